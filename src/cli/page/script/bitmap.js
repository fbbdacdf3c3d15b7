// Pixels in plain rows, with no header.

import { COLOUR_AT } from "./palette.js";
import { Picture, bigBits, rgb } from "./picture.js";

/** @import { Machine } from "./palette.js" */

/**
 * @param {Uint8Array} data
 * @param {number} depth
 * @param {number} width
 * @param {Machine} machine
 * @param {Uint32Array} colours For a depth of 8 or less.
 */
export function drawBitmap(data, depth, width, machine, colours) {
  const count = Math.floor((8 * data.length) / depth);
  const colourAt = COLOUR_AT[machine];
  return new Picture(width, Math.ceil(count / width)).fill((x, y) => {
    const i = y * width + x;
    if (i >= count) return 0;
    if (depth === 16) return colourAt(data, 2 * i);
    const at = (i * depth) >> 3;
    if (depth > 16) return rgb(data[at], data[at + 1], data[at + 2]);
    if (machine !== "gba") return colours[bigBits(data, i * depth, depth)];
    return colours[(data[at] >> ((i * depth) & 7)) & ((1 << depth) - 1)];
  });
}

/**
 * How much bytes differ from those `distance` before them, on average over a sample.
 * @param {Uint8Array} data
 * @param {number} distance
 */
export function roughness(data, distance) {
  // An odd step meets every byte of a pixel.
  const step = (data.length >> 11) | 1;
  let [sum, count] = [0, 0];
  for (let i = distance; i < data.length; i += step, count++) {
    sum += Math.abs(data[i] - data[i - distance]);
  }
  return count ? sum / count : Infinity;
}

/** @param {Uint8Array} data */
export function guessBitmapDepth(data) {
  const [one, two, four] = [1, 2, 4].map((distance) => roughness(data, distance));
  if (four < 0.6 * Math.min(one, two)) return 32;
  return two < one ? 16 : 8;
}

/**
 * The width at which rows are most like the rows above them.
 * @param {Uint8Array} data
 * @param {number} depth
 * @param {Machine} machine
 */
export function guessBitmapWidth(data, depth, machine) {
  if (depth === 16) {
    // The parts of such a colour straddle its bytes, so compare brightness.
    const levels = new Uint8Array(data.length >> 1);
    for (let i = 0; i < levels.length; i++) {
      const colour = COLOUR_AT[machine](data, 2 * i);
      levels[i] = ((colour & 255) + ((colour >> 8) & 255) + ((colour >> 16) & 255)) / 3;
    }
    [data, depth] = [levels, 8];
  }
  const count = (8 * data.length) / depth;
  let best = { width: 32, score: Infinity };
  for (let width = 16; width <= Math.min(640, count / 8); width += 8) {
    const score = roughness(data, (width * depth) / 8) * (count % width === 0 ? 0.9 : 1);
    if (score < best.score) best = { width, score };
  }
  return best.width;
}
