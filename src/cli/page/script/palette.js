// Palettes of 16-bit colours.

import { Picture, big16, from3do, fromGba, fromN64, little16, rgb } from "./picture.js";

/** @import { Image } from "./scan.js" */

/** @typedef {"gba" | "3do" | "n64"} Machine */

/** @type {Record<Machine, (data: Uint8Array, at: number) => number>} */
export const COLOUR_AT = {
  gba: (data, at) => fromGba(little16(data, at)),
  "3do": (data, at) => from3do(big16(data, at)),
  n64: (data, at) => fromN64(big16(data, at)),
};

/**
 * The console that a stream is most likely for.
 * @param {{image: Image, format: string}} stream
 * @returns {Machine}
 */
export function machineOf({ image, format }) {
  if (/3do|ggc/.test(format)) return "3do";
  return image.kind === "n64" || /^(yaz0|yay0|mio0)/.test(format) ? "n64" : "gba";
}

/**
 * Up to 256 colours.
 * @param {Uint8Array} data
 * @param {Machine} machine
 */
export function readPalette(data, machine) {
  const length = Math.min(data.length >> 1, 256);
  return Uint32Array.from({ length }, (_, i) => COLOUR_AT[machine](data, 2 * i));
}

/**
 * @param {number} depth
 * @param {number} [white] The index that is white, if not the last.
 */
export function greys(depth, white) {
  const length = 1 << Math.min(depth, 8);
  return Uint32Array.from({ length }, (_, i) => {
    const level = Math.min(255, Math.floor((i * 255) / (white || length - 1)));
    return rgb(level, level, level);
  });
}

/**
 * @param {Uint32Array} colours
 * @param {number} columns
 */
export function palettePicture(colours, columns) {
  const picture = new Picture(columns, Math.ceil(colours.length / columns));
  picture.pixels.set(colours);
  return picture;
}
