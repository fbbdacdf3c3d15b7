// The reader's corrections to the guesses. The browser keeps them, for each game apart.

/** @import { Look, Stream } from "./scan.js" */

/** @param {Stream} stream A game is known by its size and its streams, so its file may move. */
const keyOf = ({ image, offset, packed, plain }) =>
  `retropack ${image.length} ${image.streams[0].offset} ${offset} ${packed} ${plain}`;

/**
 * Uses the browser's storage. Where that is forbidden or full, corrections last until a reload.
 * @param {(storage: Storage) => void} use
 */
function withStorage(use) {
  try {
    use(localStorage);
  } catch (error) {
    console.warn("Corrections are not being kept:", error);
  }
}

/** @param {Stream[]} streams */
export function restoreCorrections(streams) {
  withStorage((storage) => {
    const keys = new Set(Object.keys(storage));
    for (const stream of streams.filter((stream) => keys.has(keyOf(stream)))) {
      stream.look = { ...stream.guess, ...JSON.parse(storage[keyOf(stream)]) };
    }
  });
}

/** @param {Stream} stream */
export function correctionsOf({ look, guess }) {
  const keys = /** @type {(keyof Look)[]} */ (Object.keys(look));
  return keys.filter((key) => look[key] !== guess[key]);
}

/**
 * @param {Stream} stream
 * @param {Partial<Look>} changes
 */
export function correct(stream, changes) {
  stream.look = { ...stream.look, ...changes };
  const kept = correctionsOf(stream).map((key) => [key, stream.look[key]]);
  withStorage((storage) => {
    if (kept.length === 0) storage.removeItem(keyOf(stream));
    else storage.setItem(keyOf(stream), JSON.stringify(Object.fromEntries(kept)));
  });
}
