// Colours, and pictures made of them.

import { contextOf, make } from "./dom.js";

/** No header or setting makes a picture larger than this. */
export const MOST_WIDTH = 2048;
const MOST_HEIGHT = 8192;
const MOST_PIXELS = 1 << 22;

/** A colour is `0xAABBGGRR`, and 0 is clear. */
export class Picture {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = Math.max(1, Math.min(width, MOST_WIDTH));
    this.height = Math.max(1, Math.min(height, MOST_HEIGHT, Math.floor(MOST_PIXELS / this.width)));
    this.isCut = this.height < height;
    this.pixels = new Uint32Array(this.width * this.height);
  }

  /** @param {(x: number, y: number) => number} colourAt */
  fill(colourAt) {
    for (let y = 0, i = 0; y < this.height; y++) {
      for (let x = 0; x < this.width; x++) this.pixels[i++] = colourAt(x, y);
    }
    return this;
  }

  /** @param {number} scale */
  toCanvas(scale) {
    const { width, height } = this;
    const canvas = make("canvas", { width, height, className: scale >= 1 ? "enlarged" : "" });
    const bytes = new Uint8ClampedArray(this.pixels.buffer);
    contextOf(canvas).putImageData(new ImageData(bytes, width, height), 0, 0);
    canvas.style.width = `${width * scale}px`;
    return canvas;
  }

  /**
   * The scale at which it fits a box, whole if it enlarges. A long strip runs over the bottom.
   * @param {number} width
   * @param {number} height
   */
  scaleFor(width, height) {
    const [across, down] = [width / this.width, height / this.height];
    const scale = Math.min(across, down < 0.75 * Math.min(across, 1) ? 1 : down, 24);
    return scale >= 1 ? Math.floor(scale) : scale;
  }
}

/** @type {(red: number, green: number, blue: number) => number} */
export const rgb = (red, green, blue) => (0xff000000 | (blue << 16) | (green << 8) | red) >>> 0;

/** @param {number} value Its low 5 bits are a part of a colour. */
export const widen = (value) => Math.floor(((value & 31) * 255) / 31);

/** @param {number} word A colour of the GBA or DS. */
export const fromGba = (word) => rgb(widen(word), widen(word >> 5), widen(word >> 10));

/** @param {number} word */
export const from3do = (word) => rgb(widen(word >> 10), widen(word >> 5), widen(word));

/** @param {number} word */
export const fromN64 = (word) => (word & 1 ? from3do(word >> 1) : 0);

/**
 * The 16 bits at `at`. Like all reads here, they are zeros past the end.
 * @type {(data: Uint8Array, at: number) => number}
 */
export const little16 = (data, at) => data[at] | (data[at + 1] << 8);

/** @type {(data: Uint8Array, at: number) => number} */
export const big16 = (data, at) => (data[at] << 8) | data[at + 1];

/** @type {(data: Uint8Array, at: number) => number} */
export const big32 = (data, at) => big16(data, at) * 0x10000 + big16(data, at + 2);

/**
 * `count` bits, up to 16, from bit `at`. A byte's highest bit is its first.
 * @type {(data: Uint8Array, at: number, count: number) => number}
 */
export function bigBits(data, at, count) {
  const three = (big16(data, at >> 3) << 8) | data[(at >> 3) + 2];
  return (three >> (24 - (at & 7) - count)) & ((1 << count) - 1);
}
