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

/** A Mega Drive ROM with `parts` in a row, a table of pointers to them, and where they went. */
export function megaDriveRom(parts) {
  let end = 0x400;
  const offsets = parts.map((part) => (end += padded(part).length) - padded(part).length);
  const head = Buffer.concat([Buffer.alloc(0x200), words(...offsets)], 0x400);
  const rom = Buffer.concat([head, ...parts.map(padded), Buffer.alloc(0x400, 0xff)]);
  rom.write("SEGA MEGA DRIVE ", 0x100);
  rom.writeUInt32BE(rom.length - 1, 0x1a4);
  let sum = 0;
  for (let at = 0x200; at < rom.length; at += 2) sum += rom.readUInt16BE(at);
  rom.writeUInt16BE(sum & 0xffff, 0x18e);
  return { rom, offsets };
}

/** A NARC of `members`, which have no names. */
export function narc(members) {
  const little = (...values) => words(...values).swap32();
  const block = (tag, ...parts) => {
    const body = Buffer.concat(parts);
    return Buffer.concat([Buffer.from(tag), little(8 + body.length), body]);
  };
  let end = 0;
  const places = members.flatMap((member) => {
    const start = end;
    end += padded(member).length;
    return [start, start + member.length];
  });
  const blocks = Buffer.concat([
    block("BTAF", little(members.length, ...places)),
    block("BTNF", little(4, 0x10000)),
    block("GMIF", ...members.map(padded)),
  ]);
  return Buffer.concat([
    Buffer.from("NARC"),
    little(0x0100fffe, 16 + blocks.length, 0x30010),
    blocks,
  ]);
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

/** A file of the DS with one block. `fields` has offsets in it, each with a 16-bit number. */
export function nitroFile(magic, block, length, fields, data) {
  const header = Buffer.alloc(length);
  header.write(`${magic}\xff\xfe`, "latin1");
  header.write(block, 0x10);
  header.writeUInt32LE(length + data.length, 8);
  header.writeUInt32LE(length + data.length - 0x10, 0x14);
  for (const [at, value] of Object.entries(fields)) header.writeUInt16LE(value, Number(at));
  return Buffer.concat([header, data]);
}

export const hex = (offset) => `0x${offset.toString(16).padStart(8, "0")}`;
