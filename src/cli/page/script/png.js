// Saves a picture as a PNG. A canvas could do that, but would lose the indices.

import { make } from "./dom.js";
import { fromBase64 } from "./scan.js";

/** @import { Picture, Png } from "./picture.js" */

/** @param {number} value */
const bigEndian = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

/** @param {Iterable<number>} bytes */
function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

/**
 * @param {string} name
 * @param {Iterable<number>} body
 */
function chunk(name, body) {
  const bytes = [...new TextEncoder().encode(name), ...body];
  return new Uint8Array([...bigEndian(bytes.length - 4), ...bytes, ...bigEndian(crc32(bytes))]);
}

/** @param {Picture} picture */
async function encodePng(picture) {
  const { width, height } = picture;
  const palette = picture.palette && picture.palette.length <= 256 ? [...picture.palette] : null;
  const [pixels, step] = palette ? [picture.pixels, width] : [picture.toRgba(), 4 * width];
  // Each row starts with a 0, for no filter.
  const rows = new Uint8Array((1 + step) * height);
  for (let y = 0; y < height; y++) {
    rows.set(pixels.subarray(y * step, (y + 1) * step), y * (1 + step) + 1);
  }
  const packed = new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"));
  const colours = palette?.flatMap((colour) => bigEndian(colour).reverse().slice(0, 3));
  const alphas = palette?.map((colour) => colour >>> 24);
  return [
    new Uint8Array([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]),
    chunk("IHDR", [...bigEndian(width), ...bigEndian(height), 8, palette ? 3 : 6, 0, 0, 0]),
    ...(colours && alphas ? [chunk("PLTE", colours), chunk("tRNS", alphas)] : []),
    chunk("IDAT", new Uint8Array(await new Response(packed).arrayBuffer())),
    chunk("IEND", []),
  ];
}

/**
 * @param {Picture | Png} picture
 * @param {string} name
 */
export async function savePng(picture, name) {
  const parts = "png" in picture ? [fromBase64(picture.png)] : await encodePng(picture);
  const href = URL.createObjectURL(new Blob(parts, { type: "image/png" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
