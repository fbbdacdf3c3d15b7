// The GBA's tile maps. An entry has a tile's number in bits 0..9, flips in bits 10 and 11, and a
// row of the palette in bits 12..15.

import { Picture, little16, rgb } from "./picture.js";
import { tileCount, tileIndex } from "./tiles.js";

/**
 * How many tiles a map needs.
 * @param {Uint8Array} map
 */
export function tilesNeeded(map) {
  let last = 0;
  for (let at = 0; at < map.length; at += 2) last = Math.max(last, little16(map, at) & 1023);
  return last + 1;
}

/**
 * A background is 32 entries wide, and the screen 30.
 * @param {Uint8Array} map
 */
export function guessMapColumns(map) {
  return map.length % 64 !== 0 && map.length % 60 === 0 ? 30 : 32;
}

/**
 * @param {Uint8Array} map
 * @param {number} columns
 * @param {Uint8Array | undefined} tiles Without them, each entry is a square of a colour of its own.
 * @param {number} depth
 * @param {Uint32Array} colours
 */
export function drawTilemap(map, columns, tiles, depth, colours) {
  const entries = map.length >> 1;
  const count = tiles ? tileCount(tiles, depth) : 0;
  // A game may load a short palette at any row, so the map's rows count from the lowest in use.
  let firstRow = 15;
  for (let at = 0; at < map.length; at += 2) {
    if (little16(map, at) !== 0) firstRow = Math.min(firstRow, map[at + 1] >> 4);
  }
  const rows = Math.ceil(colours.length / 16);
  if (rows === 16) firstRow = 0;
  return new Picture(8 * columns, 8 * Math.ceil(entries / columns)).fill((x, y) => {
    const place = (y >> 3) * columns + (x >> 3);
    if (place >= entries) return 0;
    const entry = little16(map, 2 * place);
    const tile = entry & 1023;
    if (!tiles) return rgb((tile * 37) & 255, 64 + ((tile * 11) & 127), 96 + (tile >> 3));
    if (tile >= count) return 0;
    const [flipX, flipY] = [entry & 0x400 ? 7 : 0, entry & 0x800 ? 7 : 0];
    const index = tileIndex(tiles, depth, tile, (x & 7) ^ flipX, (y & 7) ^ flipY);
    const row = depth === 8 || index === 0 ? 0 : Math.max(0, (entry >> 12) - firstRow) % rows;
    return colours[16 * row + index];
  });
}
