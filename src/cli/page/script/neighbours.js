// Finds the streams that belong with another. Games keep a picture's parts close together, and
// the pointers to them closer still.

import { paletteByTable } from "./tables.js";

/** @import { Kind, Stream } from "./scan.js" */

/** How many streams to either side count as near. */
const REACH = 12;
/** Pointers within this many bytes are taken for fields of one record. */
const RECORD_BYTES = 16;

/**
 * The streams of a kind that may belong with `stream`, the likeliest first.
 * @param {Stream} stream
 * @param {Kind} kind
 */
export function neighbours(stream, kind) {
  const listed = paletteByTable(stream);
  // A palette more often follows its tiles, or their map, and tiles more often lead their map.
  const hasMap =
    stream.kind === "tiles" && stream.image.streams[stream.index + 1]?.kind === "tilemap";
  const middle = stream.index + (kind === "palette" ? 0.25 + Number(hasMap) / 2 : -0.25);
  const scored = [];
  for (const other of stream.image.streams) {
    if (other.kind !== kind || other === stream) continue;
    const distance = Math.abs(other.index - middle);
    if (other === listed) scored.push({ other, distance: 0 });
    else if (distance <= REACH) scored.push({ other, distance });
    else if (sharesRecord(stream, other)) scored.push({ other, distance: 2 });
  }
  return scored.sort((a, b) => a.distance - b.distance).map(({ other }) => other);
}

/**
 * @param {Stream} a
 * @param {Stream} b
 */
function sharesRecord(a, b) {
  return a.pointers.some((p) => b.pointers.some((q) => Math.abs(p - q) <= RECORD_BYTES));
}
