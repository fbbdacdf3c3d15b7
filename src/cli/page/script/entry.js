// A stream's entry for retropack.toml, by which `extract` and `rebuild` know its file.

import { hasHeader, isWhole } from "./scan.js";
import { mapDepth, tilesOf } from "./views.js";
import { hexDigits } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/** @param {Stream} stream Whether it is shown from all its data, as the game has it. */
const isAsStored = (stream) =>
  isWhole(stream) &&
  stream.look.machine === stream.guess.machine &&
  (stream.look.body ? hasHeader(stream) : stream.look.skip === 0);

/**
 * The keys that describe the picture that `stream` is shown as, or why `rebuild` cannot take it.
 * @param {Stream} stream
 * @returns {Record<string, string | number | undefined> | string}
 */
function pictureKeys(stream) {
  const { image, look } = stream;
  const offset = (/** @type {number | null} */ at) =>
    at === null ? undefined : `0x${at.toString(16)}`;
  const [isMap, isCel] = [look.kind === "tilemap", look.kind === "cel"];
  const tiles = isMap ? tilesOf(stream) : stream;
  if (look.kind === "bitmap") return "a bitmap";
  if (!tiles) return "a map without its tiles";
  const palette = image.byOffset.get(look.palette ?? -1);
  if (![stream, tiles, palette ?? stream].every(isAsStored)) return "a part of a stream";
  if (isCel) return { at: offset(stream.offset) };
  if (look.machine !== (image.kind === "megadrive" ? "megadrive" : "gba")) return "such tiles";
  const depth = isMap ? mapDepth(stream) : look.depth;
  if (depth < 4) return "tiles of fewer than 4 bits";
  if (look.loaded?.isGame === false) return "colours from another file";

  const common = { at: offset(tiles.offset), depth, width: isMap ? look.mapWidth : look.width };
  const ofMap = {
    map: offset(stream.offset),
    map_kind: look.mapKind === "text" ? undefined : `"${look.mapKind}"`,
    first_row: look.firstRow || undefined,
    tile_base: look.tileBase || undefined,
  };
  const ofSheet = { row: look.row || undefined, column: look.column > 1 ? look.column : undefined };
  return { ...common, palette: offset(look.palette), ...(isMap ? ofMap : ofSheet) };
}

/**
 * The name for the stream's PNG, its entry, and a note if that entry is not for the PNG.
 * @param {Stream} stream
 */
export function entryOf(stream) {
  const { offset, look } = stream;
  const stem = hexDigits(offset, 8);
  const isPicture = ["tiles", "tilemap", "bitmap", "cel"].includes(look.kind);
  const keys = isPicture ? pictureKeys(stream) : "";
  const fields =
    typeof keys === "string"
      ? { file: `"${stem}.bin"`, at: `0x${offset.toString(16)}` }
      : { file: `"${stem}.png"`, ...keys };
  const lines = Object.entries(fields).filter(([, value]) => value !== undefined);
  return {
    png: `${stem}.png`,
    entry: ["[[item]]", ...lines.map(([key, value]) => `${key} = ${value}`)].join("\n"),
    note:
      keys && typeof keys === "string"
        ? `rebuild takes no PNG of ${keys}, so this is for the data.`
        : "",
  };
}
