// Tiles of 8 by 8 palette indices, with the left pixel in a byte's low bits.

import { Picture } from "./picture.js";

/** Guesses look at no more tiles than this. */
const SAMPLE_TILES = 512;

/**
 * @param {Uint8Array} data
 * @param {number} depth
 */
export const tileCount = (data, depth) => Math.ceil(data.length / (8 * depth));

/** @type {(data: Uint8Array, depth: number, tile: number, x: number, y: number) => number} */
export function tileIndex(data, depth, tile, x, y) {
  const bit = (tile * 64 + y * 8 + x) * depth;
  return (data[bit >> 3] >> (bit & 7)) & ((1 << depth) - 1);
}

/**
 * @param {Uint8Array} data
 * @param {number} depth
 * @param {number} columns
 * @param {Uint32Array} colours
 */
export function drawTiles(data, depth, columns, colours) {
  const count = tileCount(data, depth);
  return new Picture(8 * columns, 8 * Math.ceil(count / columns)).fill((x, y) => {
    const tile = (y >> 3) * columns + (x >> 3);
    return tile < count ? colours[tileIndex(data, depth, tile, x & 7, y & 7)] : 0;
  });
}

/**
 * How often a byte is the same as the one `distance` before it.
 * @param {Uint8Array} data
 * @param {number} distance
 */
export function likeness(data, distance) {
  let [same, count] = [0, 0];
  for (let i = distance; i < data.length; i++) {
    // Blank areas are alike at any distance.
    if ((data[i] | data[i - distance]) === 0) continue;
    count++;
    if (data[i] === data[i - distance]) same++;
  }
  return count && same / count;
}

/**
 * A pixel is much like the one above it, which is as many bytes back as it has bits.
 * @param {Uint8Array} data
 */
export function guessDepth(data) {
  const sample = data.subarray(0, SAMPLE_TILES * 32);
  if (data.length % 64 !== 0) return 4;
  let doubled = 0;
  let filled = 0;
  for (const byte of sample) {
    if (byte === 0) continue;
    filled++;
    if (byte >> 4 === (byte & 15)) doubled++;
  }
  // At 4 bits, a flat area has the same value in both halves of a byte.
  return doubled < filled / 5 && likeness(sample, 8) > likeness(sample, 4) ? 8 : 4;
}

/**
 * The width in tiles at which each tile's bottom edge best continues in the tile below.
 * @param {Uint8Array} data
 * @param {number} depth
 */
export function guessColumns(data, depth) {
  const count = tileCount(data, depth);
  const sampled = Math.min(count, SAMPLE_TILES);
  // Without evidence: as square as the count allows, or else the usual width of a sheet.
  let square = Math.max(1, Math.floor(Math.sqrt(count)));
  while (count % square !== 0) square--;
  let best = { columns: count <= 64 && square ** 2 * 4 >= count ? square : 16, score: 0.15 };
  // A long thin strip shows little, even where it is right.
  const least = Math.max(1, Math.ceil(Math.sqrt(sampled / 16)));
  for (let columns = least; columns <= Math.min(32, count / 2); columns++) {
    let [same, pairs] = [0, 8];
    for (let tile = columns; tile < sampled; tile++) {
      for (let x = 0; x < 8; x++) {
        const above = tileIndex(data, depth, tile - columns, x, 7);
        const below = tileIndex(data, depth, tile, x, 0);
        if ((above | below) === 0) continue;
        pairs++;
        if (above === below) same++;
      }
    }
    const isUsual = (columns & (columns - 1)) === 0 && columns > 1;
    const score = (same / pairs) * (count % columns === 0 ? 1 : 0.8) * (isUsual ? 1 : 0.85);
    if (score > best.score) best = { columns, score };
  }
  return best.columns;
}
