// How each stream is shown: the first guess, which the reader may change, and the preview itself.

import { drawBitmap, guessBitmapDepth, guessBitmapWidth } from "./bitmap.js";
import { drawFrame, readFrames } from "./chunks.js";
import { neighbours } from "./neighbours.js";
import { readNitro } from "./nitro.js";
import { greys, machineOf, palettePicture, readPalette } from "./palette.js";
import { decodeText, guessEncoding, hexDump } from "./text.js";
import { drawTilemap, guessMapColumns, tilesNeeded } from "./tilemap.js";
import { drawTiles, guessColumns, guessDepth, tileCount } from "./tiles.js";
import { counted, visible } from "./wording.js";

/** @import { Machine } from "./palette.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Stream } from "./scan.js" */

/**
 * @typedef {object} Look
 * @property {number} depth Bits a pixel.
 * @property {number} width In tiles, or in pixels for a bitmap.
 * @property {Stream | undefined} palette Greys without one.
 * @property {number} row The palette's first colour, over 16.
 * @property {Stream | undefined} tiles For a tile map.
 * @property {Machine} machine
 * @property {string} encoding
 * @property {number} frame From 1.
 * @property {number} skip Bytes of the data to pass over.
 *
 * @typedef {object} Preview
 * @property {string} caption
 * @property {Picture} [picture]
 * @property {Uint32Array} [colours] Those of a palette.
 * @property {string} [text]
 * @property {boolean} [isCut] Whether the text stops before the data does.
 */

/** The bytes that a preview as text shows: on a card, and in the inspector. */
const [CARD_TEXT, FULL_TEXT] = [512, 65536];

/** @type {Map<Stream, Look>} */
const looks = new Map();

/** @param {Stream} stream */
export function lookOf(stream) {
  const look = looks.get(stream) ?? guessLook(stream);
  looks.set(stream, look);
  return look;
}

/** @param {Stream} stream */
export const shownData = (stream) => stream.data.subarray(lookOf(stream).skip);

/**
 * Guesses anew, after a change of the stream's kind or of its depth.
 * @param {Stream} stream
 * @param {number} [depth]
 */
export function guessAgain(stream, depth) {
  const { skip, palette, machine } = lookOf(stream);
  const look = guessLook(stream, depth);
  looks.set(stream, depth ? { ...look, skip, machine, palette } : look);
}

/**
 * @param {Stream} stream
 * @param {number} [depth]
 */
function guessLook(stream, depth) {
  const { kind } = stream;
  const nitro = readNitro(stream.data);
  const header = nitro?.kind === kind ? nitro : undefined;
  const data = stream.data.subarray(header?.skip);
  depth ??= header?.depth;
  /** @type {Look} */
  const look = {
    depth: 4,
    width: 16,
    palette: undefined,
    row: 0,
    tiles: undefined,
    machine: machineOf(stream),
    encoding: (kind === "text" && guessEncoding(data)) || "windows-1252",
    frame: 1,
    skip: header?.skip ?? 0,
  };
  if (kind === "tiles") {
    look.depth = depth ?? guessDepth(data);
    look.width = header?.width ?? guessColumns(data, look.depth);
    look.palette = guessPalette(stream, look.depth);
  } else if (kind === "bitmap") {
    look.depth = depth ?? guessBitmapDepth(data);
    look.width = header?.width ?? guessBitmapWidth(data, look.depth, look.machine);
    look.palette = guessPalette(stream, look.depth);
  } else if (kind === "tilemap") {
    look.width = header?.width ?? guessMapColumns(data);
    look.tiles = guessTiles(stream, tilesNeeded(data));
    look.depth = depth ?? (look.tiles ? lookOf(look.tiles).depth : 4);
    look.palette = guessPalette(stream, look.depth);
  }
  return look;
}

/**
 * @param {Stream} stream
 * @param {number} depth
 */
function guessPalette(stream, depth) {
  return neighbours(stream, "palette").find(({ plain }) => depth < 8 || plain > 32);
}

/**
 * The nearest tiles of just the number that the map needs, or else of more.
 * @param {Stream} map
 * @param {number} needed
 */
function guessTiles(map, needed) {
  const near = neighbours(map, "tiles");
  const counts = near.map((tiles) => tileCount(shownData(tiles), lookOf(tiles).depth));
  return near[counts.indexOf(needed)] ?? near[counts.findIndex((count) => count > needed)];
}

/** @param {Stream} stream */
function coloursOf(stream) {
  const { palette, row, depth, tiles = stream } = lookOf(stream);
  if (!palette && depth !== 8) return greys(depth);
  // Few pictures use all 256 indices, and the others would be nearly black.
  if (!palette)
    return greys(
      8,
      shownData(tiles).reduce((most, byte) => Math.max(most, byte), 0),
    );
  const colours = readPalette(shownData(palette).subarray(32 * row), lookOf(palette).machine);
  // Greys stand in for those that the palette lacks.
  const all = greys(depth);
  if (colours.length >= all.length) return colours;
  all.set(colours);
  return all;
}

/**
 * @param {Stream} stream
 * @param {boolean} isSmall Whether it is for a card.
 * @returns {Preview}
 */
export function previewOf(stream, isSmall) {
  const look = lookOf(stream);
  const { depth, width, skip, machine } = look;
  const data = shownData(stream);
  const start = data.subarray(0, isSmall ? CARD_TEXT : FULL_TEXT);
  const isCut = start.length < data.length;
  switch (stream.kind) {
    case "tiles": {
      const caption = `${counted(tileCount(data, depth), "tile")}, ${depth}-bit`;
      return { caption, picture: drawTiles(data, depth, width, coloursOf(stream)) };
    }
    case "tilemap": {
      const caption = `A map that needs ${counted(tilesNeeded(data), "tile")}`;
      const picture = drawTilemap(
        data,
        width,
        look.tiles && shownData(look.tiles),
        depth,
        coloursOf(stream),
      );
      return { caption, picture };
    }
    case "bitmap": {
      const picture = drawBitmap(data, depth, width, machine, coloursOf(stream));
      return { caption: `${depth}-bit bitmap`, picture };
    }
    case "palette": {
      const colours = readPalette(data, machine);
      const picture = palettePicture(colours, colours.length > 32 ? 16 : 8);
      return {
        caption: counted(colours.length, "colour"),
        picture,
        colours,
        isCut: data.length > 512,
      };
    }
    case "cel": {
      const frames = readFrames(data);
      const number = Math.min(look.frame, frames.length);
      if (number === 0) return { caption: "No 3DO cel or image starts here" };
      const { picture, caption } = drawFrame(frames[number - 1]);
      const place = frames.length > 1 ? `, frame ${number} of ${frames.length}` : "";
      return { picture, caption: caption + place };
    }
    case "text": {
      const text = decodeText(start, look.encoding).replace(/\r\n?/g, "\n");
      return { caption: `Text in ${look.encoding}`, text: visible(text, "\n\t"), isCut };
    }
    case "bytes": {
      const text = isSmall ? hexDump(start.subarray(0, 72), 6) : hexDump(start, 16, skip);
      return { caption: counted(data.length, "byte"), text, isCut };
    }
  }
}
