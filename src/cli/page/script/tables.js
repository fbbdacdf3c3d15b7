// Games often keep the pointers to their pictures in one table, and those to the palettes in
// another of the same length.

/** @import { Image, Stream } from "./scan.js" */

/** Shorter tables have the same length by chance. */
const LEAST_ENTRIES = 8;

/** @type {Map<Image, Map<Stream, Stream>>} */
const pairsByImage = new Map();

/**
 * The palette that has the place of `stream` in a table beside its own.
 * @param {Stream} stream
 */
export function paletteByTable(stream) {
  const pairs = pairsByImage.get(stream.image) ?? pairTables(findTables(stream.image));
  pairsByImage.set(stream.image, pairs);
  return pairs.get(stream);
}

/**
 * The runs of evenly spaced pointers that go all to palettes, or all to other streams.
 * @param {Image} image
 */
function findTables(image) {
  const entries = image.streams.flatMap((stream) => stream.pointers.map((at) => ({ at, stream })));
  entries.sort((a, b) => a.at - b.at);
  const tables = [];
  for (let first = 0, end; first + 1 < entries.length; first = end) {
    const stride = entries[first + 1].at - entries[first].at;
    const isPalettes = entries[first].stream.kind === "palette";
    for (end = first + 1; end < entries.length; end++) {
      const { at, stream } = entries[end];
      if (at - entries[end - 1].at !== stride || (stream.kind === "palette") !== isPalettes) break;
    }
    if (end - first < LEAST_ENTRIES) continue;
    tables.push({ isPalettes, streams: entries.slice(first, end).map(({ stream }) => stream) });
  }
  return tables;
}

/** @param {ReturnType<typeof findTables>} tables */
function pairTables(tables) {
  /** @type {Map<Stream, Stream>} */
  const pairs = new Map();
  tables.forEach(({ isPalettes, streams }, i) => {
    if (isPalettes) return;
    const twin = [1, -1, 2, -2]
      .map((step) => tables[i + step])
      .find((other) => other?.isPalettes && other.streams.length === streams.length);
    twin?.streams.forEach((palette, place) => pairs.set(streams[place], palette));
  });
  return pairs;
}
