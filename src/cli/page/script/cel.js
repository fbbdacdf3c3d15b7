// The 3DO's cels. docs/page.md lists what of the cel engine is left out.

import { greys } from "./palette.js";
import { Picture, big16, big32, bigBits, from3do, rgb, widen } from "./picture.js";

/** Flags of the control block. */
const PREAMBLE_IN_BLOCK = 1 << 22;
const IS_PACKED = 1 << 9;
const SHOWS_BLACK = 1 << 5;

/** Bits of the preamble's first word, and of its second. */
const IS_UNCODED = 1 << 4;
const REPEATS_BITS = 1 << 3;
const ROWS_IN_PAIRS = 1 << 11;

/** The types of packet in a packed row. The fourth repeats one pixel. */
const [ROW_END, LITERAL, CLEAR] = [0, 1, 2];

/** @typedef {(pixel: number) => number} Decoder Gives a pixel's colour. */

/**
 * The arguments are the bodies of chunks.
 * @param {Uint8Array} block `CCB `, the control block.
 * @param {Uint8Array} source `PDAT`
 * @param {Uint8Array | undefined} table `PLUT`
 * @returns {{picture?: Picture, caption: string}}
 */
export function drawCel(block, source, table) {
  const flags = big32(block, 4);
  const isPacked = (flags & IS_PACKED) !== 0;
  let preamble = block.subarray(56);
  if (!(flags & PREAMBLE_IN_BLOCK))
    [preamble, source] = [source, source.subarray(isPacked ? 4 : 8)];
  const [first, second] = [big32(preamble, 0), big32(preamble, 4)];
  const depth = [0, 1, 2, 4, 6, 8, 16, 0][first & 7];
  if (depth === 0) return { caption: "A cel with no valid depth" };

  const rows = ((first >> 6) & 1023) + 1;
  const isCoded = depth < 8 || !(first & IS_UNCODED);
  const decode = isCoded ? codedPixels(block, depth, table) : uncodedPixels(depth, first);
  const black = rgb(0, 0, 0);
  /** @type {Decoder} */
  const colourOf = (pixel) => {
    const colour = decode(pixel);
    return colour === black && !(flags & SHOWS_BLACK) ? 0 : colour;
  };
  const picture = isPacked
    ? drawPacked(new Picture(big32(block, 64), rows), source, depth, colourOf)
    : drawUnpacked(rows, second, source, depth, colourOf);
  const traits = [isCoded ? "coded" : "uncoded", isPacked ? "packed" : "unpacked"];
  if (isCoded && !table) traits.push("no palette of its own");
  return { picture, caption: `${depth}-bit cel, ${traits.join(", ")}` };
}

/**
 * @param {number} depth
 * @param {number} first The preamble's first word.
 * @returns {Decoder}
 */
function uncodedPixels(depth, first) {
  if (depth === 16) return from3do;
  const repeat = first & REPEATS_BITS ? 31 : 0;
  return (pixel) => {
    const [red, green, blue] = [pixel >> 5, (pixel >> 2) & 7, pixel & 3];
    return rgb(
      widen((red << 2) | ((red >> 1) & repeat)),
      widen((green << 2) | ((green >> 1) & repeat)),
      widen((blue << 3) | (((blue << 1) | (blue >> 1)) & repeat)),
    );
  };
}

/**
 * A pixel's low 5 bits are an index. With fewer, the flags' low 4 bits stand in for bits 1..4.
 * With 8 or 16, those above hold one multiplier or three, which the pixel processor may use.
 * @param {Uint8Array} block
 * @param {number} depth
 * @param {Uint8Array | undefined} table
 * @returns {Decoder}
 */
function codedPixels(block, depth, table) {
  if (!table) {
    const shades = greys(Math.min(depth, 5));
    return (pixel) => shades[pixel & 31];
  }
  const high = depth < 6 ? ((big32(block, 4) & 15) << 1) & -(1 << depth) : 0;
  const wordOf = (/** @type {number} */ pixel) => big16(table, 4 + 2 * ((pixel & 31) | high));
  const processor = big16(block, 54);
  if (depth < 8 || ((processor >> 13) & 3) !== 1) return (pixel) => from3do(wordOf(pixel));

  const divisor = [16, 2, 4, 8][(processor >> 8) & 3];
  /** @type {(part: number, by: number) => number} */
  const scaled = (part, by) => widen(Math.min(31, ((part & 31) * ((by & 7) + 1)) / divisor));
  const step = depth === 16 ? 3 : 0;
  return (pixel) => {
    const [word, by] = [wordOf(pixel), pixel >> 5];
    return rgb(
      scaled(word >> 10, by >> (2 * step)),
      scaled(word >> 5, by >> step),
      scaled(word, by),
    );
  };
}

/**
 * @param {number} rows
 * @param {number} second The preamble's second word.
 * @param {Uint8Array} source
 * @param {number} depth
 * @param {Decoder} colourOf
 */
function drawUnpacked(rows, second, source, depth, colourOf) {
  const rowBits = 32 * ((depth < 8 ? second >>> 24 : (second >> 16) & 1023) + 2);
  // In the frame buffer's layout a word holds a pixel and the one below, and rows count in pairs.
  const paired = depth === 16 && second & ROWS_IN_PAIRS ? 1 : 0;
  return new Picture((second & 2047) + 1, rows << paired).fill((x, y) => {
    const bit = (y >> paired) * rowBits + ((x << paired) + (y & paired)) * depth;
    return bit + depth <= 8 * source.length ? colourOf(bigBits(source, bit, depth)) : 0;
  });
}

/**
 * A row is its length in words less 2, and then packets: 2 bits of type, 6 of the count less 1,
 * and any pixels. Each packet moves on by a pixel or more, so the picture's size bounds the work.
 * @param {Picture} picture
 * @param {Uint8Array} source
 * @param {number} depth
 * @param {Decoder} colourOf
 */
function drawPacked(picture, source, depth, colourOf) {
  const lengthBits = depth < 8 ? 8 : 16;
  for (let y = 0, end = 0; y < picture.height && end < 8 * source.length; y++) {
    const row = picture.pixels.subarray(y * picture.width, (y + 1) * picture.width);
    let bit = end + lengthBits;
    end += 32 * ((bigBits(source, end, lengthBits) & 1023) + 2);
    for (let x = 0; x < row.length && bit < end;) {
      const type = bigBits(source, bit, 2);
      if (type === ROW_END) break;
      const stop = x + bigBits(source, bit + 2, 6) + 1;
      bit += 8;
      if (type === LITERAL) {
        for (; x < stop; x++, bit += depth) row[x] = colourOf(bigBits(source, bit, depth));
      } else if (type !== CLEAR) {
        row.fill(colourOf(bigBits(source, bit, depth)), x, stop);
        bit += depth;
      }
      x = stop;
    }
  }
  return picture;
}
