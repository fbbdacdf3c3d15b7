// Data as text, and as a hex dump.

import { likeness } from "./tiles.js";
import { hexDigits } from "./wording.js";

export const ENCODINGS = ["utf-8", "shift_jis", "windows-1252", "utf-16le", "utf-16be"];

/** @type {Map<string, TextDecoder>} */
const decoders = new Map(ENCODINGS.map((name) => [name, new TextDecoder(name)]));

/**
 * @param {Uint8Array} data
 * @param {string} encoding
 */
export const decodeText = (data, encoding) => decoders.get(encoding)?.decode(data) ?? "";

/**
 * The encoding in which `data` reads as text, if there is one.
 * @param {Uint8Array} data
 */
export function guessEncoding(data) {
  const sample = data.subarray(0, 512);
  let [controls, letters, zeros] = [0, 0, 0];
  for (const byte of sample) {
    if (byte === 0) zeros++;
    else if (byte < 32 && byte !== 9 && byte !== 10 && byte !== 13) controls++;
    else if (byte < 127) letters++;
  }
  const filled = sample.length - zeros;
  // Tiles can be all letters too, but have few different ones, in long runs.
  if (controls > filled / 16 || new Set(sample).size < Math.min(12, sample.length / 2)) return;
  if (likeness(sample, 1) > 0.3 && !sample.includes(10)) return;
  return ENCODINGS.find((encoding) => {
    if (encoding === "windows-1252" && letters < 0.85 * filled) return false;
    const text = decodeText(sample, encoding).replace(/\0{2,}/g, "\0");
    const wordy =
      text.match(/[a-zA-Z]{3,}[\s\0.,:;!?=(<>"']|[\u3041-\u30ff]{2,}|[\u0410-\u044f]{3,}/g) ?? [];
    const broken = text.split("\ufffd").length - 1;
    return broken <= 1 && wordy.join("").length > text.length / 4;
  });
}

/**
 * @param {Uint8Array} data
 * @param {number} columns
 * @param {number} [start] With this, each line begins with its position.
 */
export function hexDump(data, columns, start) {
  const lines = [];
  for (let at = 0; at < data.length; at += columns) {
    const row = Array.from(data.subarray(at, at + columns));
    const digits = row.map((byte) => hexDigits(byte, 2)).join(" ");
    const letters = String.fromCharCode(...row).replace(/[^ -~]/g, ".");
    const position = start === undefined ? "" : `${hexDigits(start + at, 6)}  `;
    lines.push(`${position}${digits.padEnd(3 * columns)} ${letters}`);
  }
  return lines.join("\n");
}
