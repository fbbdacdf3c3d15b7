// Each console's 16-bit colours, and where a picture's palette comes from.

import { Picture, rgb } from "./picture.js";
import { bodyOf, fromBase64 } from "./scan.js";

/** @import { Image, Look, Machine } from "./scan.js" */

/** The most bytes of colours that one picture can reach. */
export const PALETTE_BYTES = 512;

/**
 * The 16 bits at `at`, or zeros past the end.
 * @type {(data: Uint8Array, at: number, machine: Machine) => number}
 */
export const wordAt = (data, at, machine) =>
  machine === "gba" ? data[at] | (data[at + 1] << 8) : (data[at] << 8) | data[at + 1];

/** The highest level of red, green and blue, and then where each starts. */
const FIELDS = {
  gba: [31, 0, 5, 10],
  megadrive: [7, 1, 5, 9],
  "3do": [31, 10, 5, 0],
  n64: [31, 11, 6, 1],
};

/** @type {(data: Uint8Array, at: number, machine: Machine) => number} */
export function colourAt(data, at, machine) {
  const [word, [most, red, green, blue]] = [wordAt(data, at, machine), FIELDS[machine]];
  const level = (/** @type {number} */ shift) =>
    Math.floor((((word >> shift) & most) * 255) / most);
  return machine === "n64" && !(word & 1) ? 0 : rgb(level(red), level(green), level(blue));
}

/**
 * @param {Uint8Array} data
 * @param {Machine} machine
 */
export const readColours = (data, machine) =>
  Uint32Array.from({ length: data.length >> 1 }, (_, i) => colourAt(data, 2 * i, machine));

/**
 * The colours at an offset: a stream's, or else uncompressed ones, if the page has enough of them.
 * @param {Image} image
 * @param {number} offset
 */
export function paletteAt(image, offset) {
  const stream = image.byOffset.get(offset);
  if (stream) return bodyOf(stream);
  const [start, bytes] = image.rawParts.findLast(([start]) => start <= offset) ?? [];
  if (start === undefined || !bytes) return;
  const end = start + bytes.length;
  const isEnough = offset + PALETTE_BYTES <= end || (end === image.length && offset < end);
  return isEnough ? bytes.subarray(offset - start).subarray(0, PALETTE_BYTES) : undefined;
}

/**
 * @param {Image} image
 * @param {Look} look
 */
export function paletteOf(image, { palette, loaded }) {
  if (palette === null) return new Uint8Array();
  const bytes = loaded ? fromBase64(loaded.bytes) : (paletteAt(image, palette) ?? new Uint8Array());
  if (loaded ? !loaded.isGame : image.byOffset.has(palette)) return bytes;
  // Uncompressed colours end at the next stream, as they do for `rebuild`.
  const next = image.streams.find(({ offset }) => offset > palette)?.offset ?? Infinity;
  return bytes.subarray(0, next - palette);
}

/**
 * Gives tiles the palette that `extract --png` does: greys stand in for missing colours, and the
 * first index of each row is clear.
 * @param {Picture} picture
 * @param {Uint32Array} stored
 * @param {number} first The index that shows the first of `stored`.
 * @param {number} row The colours in a row.
 * @param {number} rows How many rows the picture can reach.
 */
export function colourTiles(picture, stored, first, row, rows) {
  const used = 1 + picture.pixels.reduce((most, index) => Math.max(most, index), 0);
  const known = stored.length ? first + stored.length : Math.ceil(used / row) * row;
  const length = Math.max(used, Math.min(known, rows * row));
  picture.palette = Uint32Array.from({ length }, (_, i) => {
    const level = 255 - Math.floor(((i % row) * 255) / (row - 1));
    return (stored[i - first] ?? rgb(level, level, level)) & (i % row ? -1 : 0xffffff);
  });
  return picture;
}

/**
 * @param {Uint32Array} colours
 * @param {number} columns
 */
export function palettePicture(colours, columns) {
  const picture = new Picture(columns, Math.ceil(colours.length / columns));
  picture.pixels.set(colours);
  return picture;
}
