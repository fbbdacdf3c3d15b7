// A stream's entry for retropack.toml, by which `extract` and `rebuild` know its file.

import { paletteOf } from "./palette.js";
import { hasHeader, isWhole } from "./scan.js";
import { mapDepth, tilesOf } from "./views.js";
import { hexDigits } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/** @typedef {Record<string, string | number | undefined>} Keys Each value is as TOML writes it. */

/** @param {number} offset */
const tomlHex = (offset) => `0x${offset.toString(16)}`;

/** @param {string | null} text */
const tomlString = (text) => JSON.stringify(text);

/** @param {Stream} stream Whether it is shown from all its data, as the game has it. */
const isAsStored = (stream) =>
  isWhole(stream) &&
  stream.look.machine === stream.guess.machine &&
  (stream.look.body ? hasHeader(stream) : stream.look.skip === 0);

/**
 * @param {Stream} stream
 * @returns {Keys}
 */
function locationKeys({ offset, file, inMember }) {
  if (!inMember) return { at: tomlHex(offset) };
  return { member: tomlString(file), at: inMember[1] ? undefined : tomlHex(inMember[0]) };
}

/**
 * How the entry for `tiles` names another part: as a whole member, or by an offset beside them.
 * @param {Stream} part
 * @param {Stream} tiles
 */
function partValue(part, tiles) {
  const { member, at } = locationKeys(part);
  return at === undefined ? member : part.file === tiles.file ? at : undefined;
}

/**
 * The keys for the picture that `stream` is shown as, or else what `rebuild` cannot take.
 * @param {Stream} stream
 * @returns {Keys | string}
 */
function pictureKeys(stream) {
  const { image, look } = stream;
  if (look.kind === "cel") {
    const count = look.frames?.count ?? 0;
    if (count === 0) return "this";
    return { ...locationKeys(stream), frame: count > 1 ? look.frame - 1 : undefined };
  }
  if (look.kind === "bitmap") return "a bitmap";
  const isMap = look.kind === "tilemap";
  const [tiles, colours] = [
    isMap ? tilesOf(stream) : stream,
    image.byOffset.get(look.palette ?? -1),
  ];
  const depth = isMap ? mapDepth(stream) : look.depth;
  if (!tiles) return "a map without its tiles";
  if (look.loaded?.isGame === false) return "colours from another file";
  if (![stream, tiles, colours ?? stream].every(isAsStored)) return "data that is read this way";
  if (!{ gba: [4, 8], megadrive: [4], "3do": [0], n64: [0] }[look.machine].includes(depth)) {
    return "tiles of this depth or console";
  }

  const raw = look.palette === null || tiles.inMember ? undefined : tomlHex(look.palette);
  const palette = colours && !look.loaded ? partValue(colours, tiles) : raw;
  const map = isMap ? partValue(stream, tiles) : undefined;
  if ((look.palette !== null && !palette) || (isMap && !map)) return "parts inside different files";
  const reach = isMap ? Infinity : (look.row + 1) << (depth + 1);
  const isRaw = palette && (look.loaded || !colours);
  const common = {
    ...locationKeys(tiles),
    depth,
    width: isMap ? look.mapWidth : look.width,
    palette,
    palette_bytes: isRaw ? Math.min(reach, paletteOf(image, look).length) : undefined,
  };
  if (!isMap) {
    return {
      ...common,
      row: look.row || undefined,
      column: look.column > 1 ? look.column : undefined,
    };
  }
  return {
    ...common,
    map,
    map_kind: look.mapKind === "text" ? undefined : tomlString(look.mapKind),
    first_row: look.firstRow || undefined,
    tile_base: look.tileBase || undefined,
  };
}

/**
 * The name for the stream's PNG, which is the one that `extract --png` gives it; its entry, if it
 * can have one; and what the reader should know of that.
 * @param {Stream} stream
 */
export function entryOf(stream) {
  const { offset, look, file, inMember } = stream;
  const stem = inMember?.[1] ? `${file}` : hexDigits(offset, 8);
  const last = look.kind === "cel" ? (look.frames?.count ?? 1) - 1 : 0;
  const frame = `${look.frame - 1}`.padStart(Math.max(3, `${last}`.length), "0");
  const path = last > 0 ? `${stem}.${frame}.png` : `${stem}.png`;
  const png = path.slice(path.lastIndexOf("/") + 1);
  const written = (/** @type {string} */ name, /** @type {Keys} */ keys) => {
    const pairs = Object.entries(keys).filter(([, value]) => value !== undefined);
    const lines = pairs.map(([key, value]) => `${key} = ${value}`);
    return ["[[item]]", `file = ${tomlString(name)}`, ...lines].join("\n");
  };

  if (!inMember && stream.image.streams.some((other) => other.file !== null)) {
    return { png, entry: "", note: "No file of the game holds this stream, so it has no entry." };
  }
  const keys = ["palette", "text", "bytes"].includes(look.kind) ? "" : pictureKeys(stream);
  if (typeof keys !== "string") return { png, entry: written(path, keys), note: "", isPng: true };
  const note = keys && `rebuild takes no PNG of ${keys}, so edit the data. `;
  if (inMember?.[1])
    return { png, entry: "", note: `${note}extract unpacks this file as ${file}.` };
  return { png, entry: written(`${stem}.bin`, locationKeys(stream)), note };
}
