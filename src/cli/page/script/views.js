// A stream's preview, as its look describes it.

import { drawBitmap } from "./bitmap.js";
import { palettePicture, paletteOf, readColours } from "./palette.js";
import { bodyOf } from "./scan.js";
import { decodeText, hexDump } from "./text.js";
import { drawMap, drawSheet, readCells, tileCount } from "./tiles.js";
import { counted, visible } from "./wording.js";

/** @import { Picture, Png } from "./picture.js" */
/** @import { Stream } from "./scan.js" */

/**
 * @typedef {object} Preview
 * @property {string} caption
 * @property {Picture | Png} [picture]
 * @property {Uint32Array} [colours] Those of a palette.
 * @property {string} [text]
 * @property {boolean} [isCut] Whether it stops before the data does.
 */

/** The bytes that a preview as text shows: on a card, and in the inspector. */
const [CARD_TEXT, FULL_TEXT] = [512, 65536];
/** The DS's extended palettes have 16 rows of 256 colours. */
const MOST_COLOURS = 4096;

/** @param {Stream} map */
export const tilesOf = ({ image, look }) => image.byOffset.get(look.tiles ?? -1);

/** @param {Stream} map An affine map's tiles have 8 bits, whatever they are shown as. */
export const mapDepth = (map) =>
  map.look.mapKind === "affine" || tilesOf(map)?.look.depth === 8 ? 8 : 4;

/**
 * @param {Stream} stream
 * @param {boolean} isSmall Whether it is for a card.
 * @returns {Preview}
 */
export function previewOf(stream, isSmall) {
  const { image, look } = stream;
  const data = bodyOf(stream);
  const start = data.subarray(0, isSmall ? CARD_TEXT : FULL_TEXT);
  const isCut = start.length < data.length;
  const palette = readColours(paletteOf(image, look).subarray(0, 2 * MOST_COLOURS), look.machine);
  /** @type {(caption: string, picture: Picture) => Preview} */
  const drawn = (caption, picture) => ({ caption, picture, isCut: picture.isCut });
  switch (look.kind) {
    case "tiles": {
      const caption = `${counted(tileCount(data, look.depth), "tile")}, ${look.depth}-bit`;
      return drawn(caption, drawSheet(data, look, palette));
    }
    case "tilemap": {
      const [cells, tiles] = [readCells(data, look), tilesOf(stream)];
      const needed = cells.reduce((most, { tile }) => Math.max(most, tile + 1), 0);
      const picture = drawMap(cells, look, tiles && bodyOf(tiles), mapDepth(stream), palette);
      return drawn(`A map that needs ${counted(needed, "tile")}`, picture);
    }
    case "bitmap":
      return drawn(`${look.bitmapDepth}-bit bitmap`, drawBitmap(data, look, palette));
    case "palette": {
      const colours = readColours(data.subarray(0, 512), look.machine);
      const picture = palettePicture(colours, colours.length > 32 ? 16 : 8);
      const caption = counted(colours.length, "colour");
      return { caption, picture, colours, isCut: data.length > 512 };
    }
    case "cel": {
      const { count, drawn } = look.frames ?? { count: 0, drawn: [] };
      if (count === 0) return { caption: "No 3DO cel or image starts here" };
      const { picture, caption } = drawn[look.frame - 1] ?? { caption: "Left out of this page" };
      const place = count > 1 ? `, frame ${look.frame} of ${count}` : "";
      return { picture, caption: caption + place };
    }
    case "text": {
      const text = decodeText(start, look.encoding).replace(/\r\n?/g, "\n");
      return { caption: `Text in ${look.encoding}`, text: visible(text, "\n\t"), isCut };
    }
    case "bytes": {
      const text = isSmall ? hexDump(start.subarray(0, 72), 6) : hexDump(start, 16, look.skip);
      return { caption: counted(data.length, "byte"), text, isCut };
    }
  }
}
