// Builds streams, and images that hold them.

import { retropack } from "./browser.js";

export const compressed = (format, data) =>
  retropack(["compress", "-q", "-f", format, "-", "-"], Buffer.from(data));

/** 32-bit numbers, high byte first. */
export function words(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32BE(value >>> 0, 4 * i));
  return bytes;
}

/** 16-bit numbers, low byte first. */
export const halves = (values) => Buffer.from(values.flatMap((value) => [value & 255, value >> 8]));

export const padded = (bytes) => Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);

/** A file of no known kind, with the streams in a row. */
export const plainImage = (streams) => Buffer.concat([Buffer.alloc(16), ...streams.map(padded)]);

export const POINTERS_AT = 0x100;

/** A GBA ROM with a table of `pointers`, which are indices of `streams`, and where these went. */
export function gbaRom(streams, pointers = [...streams.keys()]) {
  const head = Buffer.alloc(Math.ceil((POINTERS_AT + 4 * pointers.length) / 0x400) * 0x400);
  head.write("DEMO", 0xa0);
  head[0xb2] = 0x96;
  head[0xbd] = -head.subarray(0xa0, 0xbd).reduce((sum, byte) => sum + byte, 0x19) & 255;
  let end = head.length;
  const offsets = streams.map((stream) => (end += padded(stream).length) - padded(stream).length);
  pointers.forEach((n, i) => head.writeUInt32LE(0x08000000 + offsets[n], POINTERS_AT + 4 * i));
  const rom = Buffer.concat([head, ...streams.map(padded), Buffer.alloc(0x400, 0xff)]);
  return { rom, offsets };
}

/** The tiles of a picture, from the palette index at each pixel. */
export function tiles(columns, rows, depth, indexAt) {
  const bytes = Buffer.alloc(columns * rows * 8 * depth);
  for (let i = 0; i < columns * rows * 64; i++) {
    const tile = i >> 6;
    const index = indexAt(
      8 * (tile % columns) + (i & 7),
      8 * Math.floor(tile / columns) + ((i >> 3) & 7),
    );
    bytes[(i * depth) >> 3] |= index << ((i * depth) & 7);
  }
  return bytes;
}

/** A chunk of a 3DO file. */
export function chunk(tag, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(tag), words(8 + body.length), body]);
}

export const hex = (offset) => `0x${offset.toString(16).padStart(8, "0")}`;
