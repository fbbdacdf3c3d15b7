// Guesses what a stream holds. This runs for every stream as the page opens, so it reads little.

import { roughness } from "./bitmap.js";
import { readFrames } from "./chunks.js";
import { readNitro } from "./nitro.js";
import { machineOf } from "./palette.js";
import { big16, little16 } from "./picture.js";
import { guessEncoding } from "./text.js";
import { likeness } from "./tiles.js";

/** @import { Kind, Stream } from "./scan.js" */

/**
 * @param {Stream} stream
 * @returns {Kind}
 */
export function guessKind(stream) {
  const { data, plain } = stream;
  const machine = machineOf(stream);
  if (readFrames(data, 1).length > 0) return "cel";
  const header = readNitro(data);
  if (header) return header.kind;
  if (guessEncoding(data)) return "text";
  const sample = data.subarray(0, 4096);
  if (machine !== "gba") {
    if (plain % 32 === 0 && plain <= 512 && isPalette(sample, big16, machine === "n64"))
      return "palette";
    const isSound = String.fromCharCode(...data.subarray(0, 4)) === "FORM";
    const isSmooth = [1, 2, 4].some((distance) => roughness(sample, distance) < 32);
    return plain >= 256 && isSmooth && !isSound ? "bitmap" : "bytes";
  }
  if (plain % 2 === 0 && plain <= 512 && isPalette(sample, little16, false)) return "palette";
  if (plain % 2 === 0 && isTilemap(sample)) return "tilemap";
  // The sizes of the screen in the GBA's modes 3 and 4.
  if (plain === 240 * 160 * 2 || plain === 240 * 160) return "bitmap";
  return plain % 32 === 0 ? "tiles" : "bytes";
}

/**
 * A palette's colours are mostly different, use all their parts, and agree in the spare bit.
 * @param {Uint8Array} data
 * @param {(data: Uint8Array, at: number) => number} read
 * @param {boolean} hasAlpha Whether the spare bit is the lowest and is set.
 */
function isPalette(data, read, hasAlpha) {
  const words = Array.from({ length: data.length >> 1 }, (_, i) => read(data, 2 * i));
  const used = words.filter((word) => word !== 0);
  const stray = used.filter((word) => (hasAlpha ? !(word & 1) : word >> 15)).length;
  if (used.length === 0 || stray > (hasAlpha ? used.length / 8 : 0)) return false;
  if (data.length === 32) return true;
  // Tiles of a few colours pass for a palette, but repeat the halves of their bytes.
  if (new Set(data.map((byte) => byte & 15)).size < 12 && used.length > 16) return false;
  const highs = new Set(used.map((word) => word >> 8));
  return new Set(used).size > used.length / 4 && highs.size > Math.min(16, used.length / 4);
}

/**
 * In a tile map the high bytes change seldom, and have little to do with the low ones.
 * @param {Uint8Array} data
 */
function isTilemap(data) {
  let [lowChanges, highChanges] = [0, 0];
  for (let at = 2; at + 1 < data.length; at += 2) {
    if (data[at] !== data[at - 2]) lowChanges++;
    // Flips come and go.
    if ((data[at + 1] ^ data[at - 1]) & 0xf3) highChanges++;
  }
  return highChanges < lowChanges / 2 && likeness(data, 1) < 0.15;
}
