// Numbers and names as the reader sees them.

/** @import { Kind } from "./scan.js" */

/** @type {Record<Kind, string>} */
export const KIND_NAMES = {
  tiles: "Tiles",
  tilemap: "Tile map",
  palette: "Palette",
  bitmap: "Bitmap",
  cel: "3DO picture",
  text: "Text",
  bytes: "Bytes",
};

/** Characters that are unseen, break a line or reorder their neighbours. */
export const HAZARDS = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/**
 * @param {number} value
 * @param {number} digits
 */
export const hexDigits = (value, digits) => value.toString(16).padStart(digits, "0");

/** @param {number} offset As `scan` prints it. */
export const hex = (offset) => `0x${hexDigits(offset, 8)}`;

export const grouped = new Intl.NumberFormat("en").format;

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} bytes */
export function roughSize(bytes) {
  if (bytes < 1024) return counted(bytes, "byte");
  const power = Math.min(3, Math.floor(Math.log2(bytes) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${"KMG"[power - 1]}iB`;
}

/**
 * `text` with its hazards spelled out.
 * @param {string} text
 * @param {string} kept Hazards to leave as they are.
 */
export function visible(text, kept = "") {
  return text.replace(HAZARDS, (character) => {
    if (kept.includes(character)) return character;
    const code = character.codePointAt(0) ?? 0;
    // Unicode has a picture for each of ASCII's controls.
    return code < 32 ? String.fromCharCode(0x2400 + code) : `\\u{${code.toString(16)}}`;
  });
}
