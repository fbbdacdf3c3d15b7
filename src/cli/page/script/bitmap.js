// Pixels in plain rows, with no header.

import { colourAt } from "./palette.js";
import { Picture, rgb } from "./picture.js";
import { indexAt } from "./tiles.js";

/** @import { Look } from "./scan.js" */

/**
 * @param {Uint8Array} data
 * @param {Look} look
 * @param {Uint32Array} colours For a depth of 8 or less. Beyond them an index is a brightness.
 */
export function drawBitmap(
  data,
  { bitmapDepth: depth, bitmapWidth: width, row, machine },
  colours,
) {
  const count = Math.floor((8 * data.length) / depth);
  return new Picture(width, Math.ceil(count / width)).fill((x, y) => {
    const i = y * width + x;
    const at = (i * depth) >> 3;
    if (i >= count) return 0;
    if (depth === 16) return colourAt(data, at, machine);
    if (depth > 16) return rgb(data[at], data[at + 1], data[at + 2]);
    const index = indexAt(data, i, depth, machine === "gba");
    const level = Math.floor((index * 255) / ((1 << depth) - 1));
    return colours[(row << depth) + index] ?? rgb(level, level, level);
  });
}
