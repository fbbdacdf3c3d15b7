// Pictures, and how they go on the screen.

import { contextOf, make } from "./dom.js";

/** @typedef {{width: number, height: number, png: string}} Png One that the scan drew, in Base64. */

/** No header or setting makes a picture larger than this. */
export const MOST_WIDTH = 2048;
const MOST_HEIGHT = 16384;
const MOST_PIXELS = 1 << 22;

/** A colour is `0xAABBGGRR`. */
export class Picture {
  /** @type {Uint32Array | undefined} With a palette, the pixels are indices; without, colours. */
  palette;

  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = Math.max(1, Math.min(width, MOST_WIDTH));
    this.height = Math.max(1, Math.min(height, MOST_HEIGHT, Math.floor(MOST_PIXELS / this.width)));
    this.isCut = this.height < height || this.width < width;
    this.pixels = new Uint32Array(this.width * this.height);
  }

  /** @param {(x: number, y: number) => number} pixelAt */
  fill(pixelAt) {
    for (let y = 0, i = 0; y < this.height; y++) {
      for (let x = 0; x < this.width; x++) this.pixels[i++] = pixelAt(x, y);
    }
    return this;
  }

  toRgba() {
    const { pixels, palette } = this;
    return new Uint8ClampedArray((palette ? pixels.map((i) => palette[i]) : pixels).buffer);
  }
}

/**
 * @param {Picture | Png} picture
 * @param {number} scale
 */
export function pictureElement(picture, scale) {
  const { width, height } = picture;
  const element = make("png" in picture ? "img" : "canvas", { width, height });
  if (element instanceof HTMLImageElement && "png" in picture) {
    Object.assign(element, { alt: "", src: `data:image/png;base64,${picture.png}` });
  } else if (element instanceof HTMLCanvasElement && picture instanceof Picture) {
    contextOf(element).putImageData(new ImageData(picture.toRgba(), width, height), 0, 0);
  }
  element.className = scale >= 1 ? "picture enlarged" : "picture";
  element.style.width = `${width * scale}px`;
  return element;
}

/**
 * The scale at which a picture fits a box, whole if it enlarges. A long strip runs over the bottom.
 * @param {Picture | Png} picture
 * @param {number} width
 * @param {number} height
 */
export function scaleFor(picture, width, height) {
  const [across, down] = [width / picture.width, height / picture.height];
  const scale = Math.min(across, down < 0.5 * Math.min(across, 1) ? 1 : down, 24);
  return scale >= 1 ? Math.floor(scale) : scale;
}

/** @type {(red: number, green: number, blue: number) => number} */
export const rgb = (red, green, blue) => (0xff000000 | (blue << 16) | (green << 8) | red) >>> 0;
