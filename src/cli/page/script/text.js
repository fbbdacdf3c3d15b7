// Data as text, and as a hex dump.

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
