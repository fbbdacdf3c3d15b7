// The 3DO's picture files: chunks, each with four letters and a length that includes these 8 bytes.

import { drawCel } from "./cel.js";
import { big32 } from "./picture.js";
import { drawScreen } from "./screen.js";

/**
 * @typedef {object} Frame
 * @property {boolean} isCel
 * @property {Uint8Array} header
 * @property {Uint8Array} source
 * @property {Uint8Array | undefined} colours
 */

/**
 * The pictures in `data`; none if it is no such file.
 * @param {Uint8Array} data
 * @param {number} most
 */
export function readFrames(data, most = Infinity) {
  /** @type {Frame[]} */
  const frames = [];
  /** @type {Uint8Array | undefined} */
  let header, colours;
  let isCel = false;
  /** @type {Frame | undefined} The last frame, while it may still get colours that follow it. */
  let waiting;
  let hasColours = false;
  for (let at = 0; at + 8 <= data.length && frames.length < most;) {
    const tag = String.fromCharCode(...data.subarray(at, at + 4));
    // A wrapper holds all the other chunks.
    const length = tag === "3DO " ? 8 : big32(data, at + 4);
    if (length < 8 || !/^[ -~]{4}$/.test(tag)) break;
    const body = data.subarray(at + 8, at + length);
    at += Math.ceil(length / 4) * 4;
    if (tag === "CCB " || tag === "IMAG") {
      if (header && isCel !== (tag === "CCB ")) colours = undefined;
      [header, isCel, waiting, hasColours] = [body, tag === "CCB ", undefined, false];
    } else if (tag === "PLUT" || tag === "VDL ") {
      colours = body;
      if (waiting) waiting.colours = body;
      [hasColours, waiting] = [!waiting, undefined];
    } else if (tag === "PDAT" && header) {
      frames.push({ isCel, header, source: body, colours });
      [waiting, hasColours] = [hasColours ? undefined : frames.at(-1), false];
    }
  }
  return frames;
}

/** @param {Frame} frame */
export function drawFrame({ isCel, header, source, colours }) {
  return (isCel ? drawCel : drawScreen)(header, source, colours);
}
