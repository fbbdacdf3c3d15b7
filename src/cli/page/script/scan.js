// Reads what the scan put into the page.

/** @import { Png } from "./picture.js" */

/**
 * @typedef {"tiles" | "tilemap" | "palette" | "bitmap" | "cel" | "text" | "bytes"} Kind
 * @typedef {"gba" | "megadrive" | "3do" | "n64"} Machine
 *
 * @typedef {object} Image A ROM, a disc or any other file that was scanned.
 * @property {string} path
 * @property {number} length
 * @property {string} kind As `scan --json` names it; empty for a plain file.
 * @property {boolean} windows Whether the scan ran there.
 * @property {Stream[]} streams By offset.
 * @property {Map<number, Stream>} byOffset
 * @property {number[]} rawPalettes The offsets of a ROM's uncompressed palettes.
 * @property {[number, Uint8Array][]} rawParts The parts of it that hold them, each with its offset.
 * @property {Uint8Array} head Its first bytes.
 *
 * @typedef {object} Stream
 * @property {Image} image
 * @property {number} index Its place in `image.streams`.
 * @property {number} offset
 * @property {number} packed
 * @property {number} plain
 * @property {string} format
 * @property {number[]} pointers The first few.
 * @property {number} pointerCount
 * @property {string | null} file The member of an archive or disc that it lies in.
 * @property {[number, boolean] | null} inMember Its offset in that file, and whether it is all of it.
 * @property {string | null} output Where `--out-dir` put its data.
 * @property {Uint8Array<ArrayBuffer>} data The start of its data, and mostly all of it.
 * @property {Look} guess How the scan would show it.
 * @property {Look} look The same, with the reader's corrections.
 *
 * @typedef {object} Scan
 * @property {Image[]} images
 * @property {Stream[]} streams
 * @property {number} share The most bytes that the page holds of a stream.
 * @property {number} leftOut The streams that have no card.
 *
 * @typedef {object} JsonRecord An object of `scan --json`.
 * @property {number} offset
 * @property {number} input_bytes
 * @property {number} output_bytes
 * @property {string} format
 * @property {boolean} raw
 * @property {string | null} output
 * @property {string | null} [image]
 * @property {string | null} [file]
 * @property {[number, boolean] | null} [in_member]
 * @property {number[] | null} [pointers]
 * @property {number} [pointer_count]
 *
 * @typedef {{offsets: number[], parts: [number, string][], head: string}} JsonRaw
 *
 * @typedef {object} JsonHead
 * @property {{path: string, length: number, raw?: JsonRaw}[]} images
 * @property {number} share
 * @property {number} left_out
 * @property {boolean} windows
 */

/**
 * How a stream is shown. Each kind has fields of its own, so a change of kind loses no correction.
 * @typedef {typeof PLAIN_LOOK} Look
 */
const PLAIN_LOOK = {
  kind: /** @type {Kind} */ ("bytes"),
  machine: /** @type {Machine} */ ("gba"),
  skip: 0,
  /** Where a DS file's pixels, colours or entries start and end. */
  body: /** @type {[number, number] | null} */ (null),
  /** Those pixels made plain, in Base64, if the game has scrambled them. */
  unscrambled: "",
  /** The offset of a stream, or else of uncompressed colours. */
  palette: /** @type {number | null} */ (null),
  /** Those colours in Base64, if the reader took them from a file. */
  loaded: /** @type {{bytes: string, isGame: boolean} | null} */ (null),
  row: 0,
  depth: 4,
  width: 16,
  column: 1,
  isInRows: false,
  /** The offset of a map's tiles. */
  tiles: /** @type {number | null} */ (null),
  mapKind: "text",
  mapWidth: 32,
  firstRow: 0,
  tileBase: 0,
  hasExtendedPalette: false,
  bitmapDepth: 8,
  bitmapWidth: 64,
  encoding: "windows-1252",
  frames: /** @type {{count: number, drawn: {caption: string, picture?: Png}[]} | null} */ (null),
  /** From 1. */
  frame: 1,
};

/**
 * @param {string} json
 * @returns {Scan}
 */
export function readScan(json) {
  /** @type {[JsonHead, ...[number, JsonRecord, Partial<Look>, string][]]} */
  const [head, ...rows] = JSON.parse(json);
  /** @type {Image[]} */
  const images = head.images.map(({ path, length, raw }) => ({
    path,
    length,
    kind: "",
    windows: head.windows,
    streams: [],
    byOffset: new Map(),
    rawPalettes: raw?.offsets ?? [],
    rawParts: raw?.parts.map(([start, bytes]) => [start, fromBase64(bytes)]) ?? [],
    head: fromBase64(raw?.head ?? ""),
  }));
  for (const [number, record, guessed, base64] of rows) {
    const guess = { ...PLAIN_LOOK, ...guessed };
    const image = images[number];
    image.kind = record.image ?? "";
    // A pipe has no known length.
    image.length = Math.max(image.length, record.offset + record.input_bytes);
    const stream = {
      image,
      index: image.streams.length,
      offset: record.offset,
      packed: record.input_bytes,
      plain: record.output_bytes,
      format: record.format + (record.raw ? " --raw" : ""),
      pointers: record.pointers ?? [],
      pointerCount: record.pointer_count ?? 0,
      file: record.file ?? null,
      inMember: record.in_member ?? null,
      output: record.output,
      data: fromBase64(base64),
      guess,
      look: guess,
    };
    image.streams.push(stream);
    image.byOffset.set(stream.offset, stream);
  }
  const streams = images.flatMap((image) => image.streams);
  return { images, streams, share: head.share, leftOut: head.left_out };
}

/** @param {Stream} stream */
export const isWhole = (stream) => stream.data.length === stream.plain;

/** @param {Image} image */
export const hasPointers = ({ kind }) => kind === "gba" || kind === "megadrive";

/** @param {Stream} stream Whether it is a DS file, and is shown as what its header says. */
export const hasHeader = ({ look, guess }) => look.body !== null && look.kind === guess.kind;

/** @param {Stream} stream The data that is shown. */
export function bodyOf(stream) {
  const { body, unscrambled, skip } = stream.look;
  if (!body || !hasHeader(stream)) return stream.data.subarray(skip);
  return unscrambled ? fromBase64(unscrambled) : stream.data.subarray(...body);
}

/**
 * The offset in `image` that `text` gives in hex, perhaps as an address of the GBA.
 * @param {string} text
 * @param {Image} image
 */
export function parseOffset(text, image) {
  const digits = /^(?:0x|\$)?([\da-f]{1,12})$/i.exec(text)?.[1];
  if (!digits) return;
  const [number, romAddress] = [parseInt(digits, 16), 0x08000000];
  return image.kind === "gba" && number >= romAddress ? number - romAddress : number;
}

/** @param {string} base64 */
export function fromBase64(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
