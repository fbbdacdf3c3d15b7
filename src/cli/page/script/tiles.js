// Tiles of 8 by 8 palette indices, as a sheet or through a map. These draw just as `extract --png`
// does, so that `rebuild` finds no change in a saved PNG.

import { colourTiles, wordAt } from "./palette.js";
import { Picture } from "./picture.js";

/** @import { Look } from "./scan.js" */

/** A wide text map is stored in square blocks of this many cells a side. */
const BLOCK = 32;

/**
 * @param {Uint8Array} data
 * @param {number} depth
 */
export const tileCount = (data, depth) => Math.floor(data.length / (8 * depth));

/**
 * The index of pixel number `pixel`, or 0 past the end.
 * @type {(data: Uint8Array, pixel: number, depth: number, isLowFirst: boolean) => number}
 */
export function indexAt(data, pixel, depth, isLowFirst) {
  const bit = (pixel * depth) & 7;
  return (data[(pixel * depth) >> 3] >> (isLowFirst ? bit : 8 - depth - bit)) & ((1 << depth) - 1);
}

/**
 * @param {Uint8Array} data
 * @param {Look} look
 * @param {Uint32Array} colours
 */
export function drawSheet(data, { depth, width, column, row, isInRows, machine }, colours) {
  const count = tileCount(data, depth);
  // Lines of 8 pixels run down a column before the next column starts.
  const lines = isInRows ? 1 : 8 * Math.max(1, Math.min(column, count));
  const picture = new Picture(8 * width, Math.ceil((8 * count) / (width * lines)) * lines);
  picture.fill((x, y) => {
    const line = (y - (y % lines)) * width + (x >> 3) * lines + (y % lines);
    return line < 8 * count ? indexAt(data, 8 * line + (x & 7), depth, machine !== "megadrive") : 0;
  });
  return colourTiles(picture, colours.subarray(row << depth), 0, 1 << depth, 1);
}

/**
 * A map's cells. An entry has a tile's number in its low bits, then two flips, then a palette row.
 * @param {Uint8Array} map
 * @param {Look} look
 */
export function readCells(map, { mapKind, machine, tileBase }) {
  const [bits, rows] = machine === "megadrive" ? [11, 4] : [10, 16];
  const pair = (/** @type {unknown} */ _, /** @type {number} */ i) => wordAt(map, 2 * i, machine);
  const entries = mapKind === "affine" ? [...map] : Array.from({ length: map.length >> 1 }, pair);
  return entries.map((entry) => ({
    tile: (entry & ((1 << bits) - 1)) - tileBase,
    // Each flip is the bits of a pixel's number in its tile that it inverts.
    flips: [0, 0o07, 0o70, 0o77][(entry >> bits) & 3],
    row: (entry >> (bits + 2)) % rows,
  }));
}

/**
 * @param {ReturnType<typeof readCells>} cells
 * @param {Look} look
 * @param {Uint8Array | undefined} tiles Without them, each cell is a square of one shade.
 * @param {number} depth
 * @param {Uint32Array} colours
 */
export function drawMap(cells, look, tiles, depth, colours) {
  const { mapWidth: width, mapKind, machine, firstRow } = look;
  const height = Math.ceil(cells.length / width);
  const isInBlocks = machine === "gba" && mapKind === "text" && (look.body || width === 2 * BLOCK);
  const block = isInBlocks ? BLOCK : width;
  const hasRows = depth === 4 || look.hasExtendedPalette;
  const count = tiles ? tileCount(tiles, depth) : Infinity;
  const picture = new Picture(8 * width, 8 * height).fill((x, y) => {
    // Blocks at the right and at the bottom may be smaller.
    const [across, down] = [(x >> 3) % block, (y >> 3) % block];
    const [left, top] = [(x >> 3) - across, (y >> 3) - down];
    const before = top * width + left * Math.min(block, height - top);
    const cell = cells[before + down * Math.min(block, width - left) + across];
    if (!cell) return 0;
    const first = hasRows ? cell.row << depth : 0;
    if (cell.tile < 0 || cell.tile >= count) return first;
    if (!tiles) return first + (cell.tile && 1 + ((7 * cell.tile) % 15));
    const pixel = 64 * cell.tile + ((8 * (y & 7) + (x & 7)) ^ cell.flips);
    return first + indexAt(tiles, pixel, depth, machine !== "megadrive");
  });
  const rows = hasRows ? (machine === "megadrive" ? 4 : 16) : 1;
  return colourTiles(picture, colours, 16 * firstRow, 1 << depth, rows);
}
