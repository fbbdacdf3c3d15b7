// Reads what the scan put into the page.

/**
 * @typedef {"tiles" | "tilemap" | "palette" | "bitmap" | "cel" | "text" | "bytes"} Kind
 *
 * @typedef {object} Image A ROM, a disc or any other file that was scanned.
 * @property {string} path
 * @property {number} length
 * @property {string} kind As `scan --json` names it; empty for a plain file.
 * @property {boolean} windows Whether the scan ran there.
 * @property {Stream[]} streams By offset.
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
 * @property {string | null} file The file of the disc that it lies in.
 * @property {string | null} output Where `--out-dir` put its data.
 * @property {Uint8Array<ArrayBuffer>} data The start of its data, and mostly all of it.
 * @property {Kind} kind What it is shown as.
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
 * @property {number[] | null} [pointers]
 * @property {number} [pointer_count]
 *
 * @typedef {object} JsonHead
 * @property {{path: string, length: number}[]} images
 * @property {number} share
 * @property {number} left_out
 * @property {boolean} windows
 */

/**
 * @param {string} json
 * @returns {Scan}
 */
export function readScan(json) {
  /** @type {[JsonHead, ...[number, JsonRecord, string][]]} */
  const [head, ...rows] = JSON.parse(json);
  /** @type {Image[]} */
  const images = head.images.map((image) => ({
    ...image,
    kind: "",
    windows: head.windows,
    streams: [],
  }));
  rows.sort((a, b) => a[0] - b[0] || a[1].offset - b[1].offset);
  for (const [number, record, base64] of rows) {
    const image = images[number];
    image.kind = record.image ?? "";
    // A pipe has no known length.
    image.length = Math.max(image.length, record.offset + record.input_bytes);
    image.streams.push({
      image,
      index: image.streams.length,
      offset: record.offset,
      packed: record.input_bytes,
      plain: record.output_bytes,
      format: record.format + (record.raw ? " --raw" : ""),
      pointers: record.pointers ?? [],
      pointerCount: record.pointer_count ?? 0,
      file: record.file ?? null,
      output: record.output,
      data: fromBase64(base64),
      kind: "bytes",
    });
  }
  const streams = images.flatMap((image) => image.streams);
  return { images, streams, share: head.share, leftOut: head.left_out };
}

/** @param {Stream} stream */
export const isWhole = (stream) => stream.data.length === stream.plain;

/** @param {string} base64 */
function fromBase64(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
