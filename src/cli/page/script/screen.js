// The 3DO's images, which are copies of the screen.

import { Picture, big16, big32, rgb, widen } from "./picture.js";

/** The bytes of a display list's entry: 4 words of control, and then colours. */
const ENTRY_BYTES = 160;

/**
 * The arguments are the bodies of chunks.
 * @param {Uint8Array} header `IMAG`
 * @param {Uint8Array} source `PDAT`
 * @param {Uint8Array | undefined} list `VDL `, with a table of colours for all rows or for each.
 * @returns {{picture?: Picture, caption: string}}
 */
export function drawScreen(header, source, list) {
  const [width, height] = [big32(header, 0), big32(header, 4)];
  const [depth, compression, order] = [header[12], header[16], header[18]];
  if (!(depth === 16 || depth === 24 || (depth === 32 && order === 3)) || compression !== 0) {
    return { caption: "An image of a kind that this page cannot draw" };
  }
  const entries = list ? Math.min(Math.floor((list.length - 4) / ENTRY_BYTES), 1024) : 0;
  const tables = Array.from({ length: Math.max(entries, 1) }, (_, i) =>
    levels(list?.subarray(4 + i * ENTRY_BYTES + 16, 4 + (i + 1) * ENTRY_BYTES)),
  );
  // Orders 1 and 2 put a pixel and the one below into a word: the upper first, or the lower.
  const isPaired = depth === 16 && (order === 1 || order === 2);
  const picture = new Picture(width, height).fill((x, y) => {
    const place = isPaired ? (y & ~1) * width + 2 * x + ((y & 1) ^ (order - 1)) : y * width + x;
    const at = (place * depth) / 8;
    if (at + depth / 8 > source.length) return 0;
    if (depth === 24) return rgb(source[at], source[at + 1], source[at + 2]);
    const word = big16(source, at);
    if (depth === 32) {
      const fine = big16(source, at + 2);
      return rgb(joined(word >> 10, fine >> 10), joined(word >> 5, fine >> 5), joined(word, fine));
    }
    const [red, green, blue] = tables[Math.min(y, tables.length - 1)];
    return rgb(red[(word >> 10) & 31], green[(word >> 5) & 31], blue[word & 31]);
  });
  return {
    picture,
    caption: `${depth}-bit image${entries > 0 ? ", with its own colour tables" : ""}`,
  };
}

/**
 * A 32-bit pixel is two of 16, which the console blends. Each level is split between them: `coarse`
 * counts down from 31 in steps of 8, and `fine` adds its bits 0..2, and 120 for its bit 3.
 * @type {(coarse: number, fine: number) => number}
 */
const joined = (coarse, fine) => Math.min(255, 8 * (~coarse & 31) + (fine & 7) + (fine & 8) * 15);

/**
 * The 32 levels of red, green and blue. A word that sets one has its number, and then those three.
 * @param {Uint8Array} words
 */
function levels(words = new Uint8Array()) {
  const parts = [0, 1, 2].map(() => Uint8Array.from({ length: 32 }, (_, i) => widen(i)));
  for (let at = 0; at + 4 <= words.length; at += 4) {
    if (words[at] < 32) parts.forEach((part, i) => (part[words[at]] = words[at + 1 + i]));
  }
  return parts;
}
