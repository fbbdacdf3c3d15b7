// The map of an image: its bytes in rows, with each stream in the colour of its kind.

import { contextOf, make } from "./dom.js";
import { KIND_NAMES, grouped, hex, visible } from "./wording.js";

/** @import { Image, Kind, Stream } from "./scan.js" */

const MAP_HINT = "Point at a stream to name it, and click to open it.";
/** How many pixels a click may miss a stream by. */
const SLACK = 6;

export class ImageMap {
  #image;
  #rows;
  #rowBytes;
  #canvas = make("canvas", { role: "img", ariaLabel: "Where the streams lie in the image" });
  #readout = make("p", {}, MAP_HINT);
  /** @type {Stream[]} The streams that pass the filter. */
  #lit = [];

  /**
   * @param {Image} image
   * @param {(stream: Stream) => void} onPick
   */
  constructor(image, onPick) {
    this.#image = image;
    const mostRows = image.streams.length > 200 ? 8 : 4;
    this.#rowBytes = 2 ** Math.ceil(Math.log2(Math.max(16, image.length / mostRows)));
    this.#rows = Math.ceil(image.length / this.#rowBytes) || 1;
    const starts = Array.from({ length: this.#rows }, (_, row) => hex(row * this.#rowBytes));
    const scale = make("pre", { ariaHidden: "true" }, starts.join("\n"));
    this.element = make("div", { className: "map" }, scale, this.#canvas, this.#readout);

    this.#canvas.onpointermove = (event) => this.#describe(event);
    this.#canvas.onpointerleave = () => (this.#readout.textContent = MAP_HINT);
    this.#canvas.onclick = (event) => {
      const { stream } = this.#under(event);
      if (stream) onPick(stream);
    };
    new ResizeObserver(() => this.#draw()).observe(this.#canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw());
  }

  /** @param {Stream[]} streams */
  light(streams) {
    this.#lit = streams.filter((stream) => stream.image === this.#image);
    this.#draw();
  }

  #draw() {
    const canvas = this.#canvas;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const context = contextOf(canvas);
    const [pitch, scale] = [canvas.height / this.#rows, canvas.width / this.#rowBytes];
    /** @type {(start: number, length: number, leastWidth: number) => void} */
    const paint = (start, length, leastWidth) => {
      // A gap parts wide neighbours.
      const width = length * scale > 6 ? length * scale - 1 : Math.max(length * scale, leastWidth);
      const end = (start + length) / this.#rowBytes;
      for (let row = Math.floor(start / this.#rowBytes); row < end; row++) {
        context.fillRect((start - row * this.#rowBytes) * scale, row * pitch, width, pitch * 0.875);
      }
    };
    context.fillStyle = getComputedStyle(canvas).color;
    paint(0, this.#image.length, 0);
    context.fillStyle = "#8886";
    if (this.#lit.length < this.#image.streams.length) {
      for (const { offset, packed } of this.#image.streams) paint(offset, packed, 1);
    }
    // The first pass makes the least stream visible, and the second gives each its true share.
    for (const leastWidth of [1.5 * devicePixelRatio, 0]) {
      for (const kind of /** @type {Kind[]} */ (Object.keys(KIND_NAMES)).reverse()) {
        context.fillStyle = this.#colourOf(kind);
        for (const stream of this.#lit) {
          if (stream.look.kind === kind) paint(stream.offset, stream.packed, leastWidth);
        }
      }
    }
  }

  /** @param {Kind} kind */
  #colourOf(kind) {
    const probe = this.element.appendChild(make("span", { hidden: true }));
    probe.dataset.kind = kind;
    probe.style.color = "var(--kind)";
    const { color } = getComputedStyle(probe);
    probe.remove();
    return color;
  }

  /** @param {MouseEvent} event */
  #under({ offsetX, offsetY }) {
    const bytesPerPixel = this.#rowBytes / this.#canvas.clientWidth;
    const row = Math.floor((offsetY / this.#canvas.clientHeight) * this.#rows);
    const at = Math.max(0, Math.floor(row * this.#rowBytes + offsetX * bytesPerPixel));
    let [stream, least] = [/** @type {Stream | undefined} */ (undefined), SLACK * bytesPerPixel];
    for (const other of this.#lit) {
      const distance = Math.max(other.offset - at, at - (other.offset + other.packed - 1), 0);
      if (distance < least) [stream, least] = [other, distance];
    }
    return { at, stream };
  }

  /** @param {MouseEvent} event */
  #describe(event) {
    const { at, stream } = this.#under(event);
    const parts = stream
      ? [
          hex(stream.offset),
          KIND_NAMES[stream.look.kind],
          `${stream.format}, ${grouped(stream.packed)} → ${grouped(stream.plain)} bytes`,
          visible(stream.file ?? ""),
        ]
      : [at < this.#image.length ? hex(at) : MAP_HINT];
    this.#readout.textContent = parts.filter(Boolean).join(" · ");
  }
}
