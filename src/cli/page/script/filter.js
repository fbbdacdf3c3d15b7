// The bar that filters and sorts the streams.

import { byId, make } from "./dom.js";
import { parseOffset } from "./scan.js";
import { decodeText } from "./text.js";
import { KIND_NAMES, counted, grouped, hex } from "./wording.js";

/** @import { Kind, Stream } from "./scan.js" */

/** @type {Record<string, (a: Stream, b: Stream) => number>} Ties stay in the order of offsets. */
const ORDERS = {
  "By offset": () => 0,
  "Largest first": (a, b) => b.plain - a.plain,
  "Smallest first": (a, b) => a.plain - b.plain,
  "Largest packed": (a, b) => b.packed - a.packed,
  "Most pointers": (a, b) => b.pointerCount - a.pointerCount,
  // This is the order of the game's own tables.
  "By pointer": (a, b) => (a.pointers[0] ?? 2 ** 53) - (b.pointers[0] ?? 2 ** 53),
  "By file": (a, b) =>
    Number((a.file ?? "") > (b.file ?? "")) - Number((a.file ?? "") < (b.file ?? "")),
};

export class Filter {
  /** Whether the cards are other than all streams in the order of their offsets. */
  isActive = false;
  #streams;
  #onChange;
  #query = byId("query", HTMLInputElement);
  #format = byId("format", HTMLSelectElement);
  #order = byId("order", HTMLSelectElement);
  /** @type {Map<Kind, HTMLButtonElement>} */
  #chips = new Map();

  /**
   * @param {Stream[]} streams
   * @param {(passed: Stream[]) => void} onChange
   */
  constructor(streams, onChange) {
    this.#streams = streams;
    this.#onChange = onChange;
    const formats = [...new Set(streams.map((stream) => stream.format))].sort();
    this.#format.append(new Option("All formats", ""), ...formats.map((name) => new Option(name)));
    const anyPointers = streams.some((stream) => stream.pointerCount > 0);
    const hasFiles = streams.some((stream) => stream.file !== null);
    for (const name of Object.keys(ORDERS)) {
      if ((/pointer/.test(name) && !anyPointers) || (/file/.test(name) && !hasFiles)) continue;
      this.#order.append(new Option(name));
    }
    for (const kind of /** @type {Kind[]} */ (Object.keys(KIND_NAMES))) {
      const chip = make("button", { ariaPressed: "false" });
      chip.dataset.kind = kind;
      chip.onclick = () => {
        chip.ariaPressed = String(chip.ariaPressed !== "true");
        this.apply();
      };
      this.#chips.set(kind, chip);
    }
    byId("kinds", HTMLElement).append(...this.#chips.values());
    byId("filters", HTMLElement).oninput = () => this.apply();
  }

  clear() {
    this.#query.value = this.#format.value = "";
    this.#order.selectedIndex = 0;
    for (const chip of this.#chips.values()) chip.ariaPressed = "false";
    this.apply();
  }

  apply() {
    const all = this.#streams;
    const kinds = new Set();
    for (const [kind, chip] of this.#chips) {
      const count = all.filter((stream) => stream.look.kind === kind).length;
      if (chip.ariaPressed === "true") kinds.add(kind);
      chip.textContent = `${KIND_NAMES[kind]} ${grouped(count)}`;
      chip.hidden = count === 0 && !kinds.has(kind);
    }
    const [format, query] = [this.#format.value, this.#query.value.trim().toLowerCase()];
    const passed = all.filter(
      (stream) =>
        (kinds.size === 0 || kinds.has(stream.look.kind)) &&
        (format === "" || stream.format === format) &&
        (query === "" || isAt(stream, query) || mentions(stream, query)),
    );
    const part = passed.length < all.length ? `${grouped(passed.length)} of ` : "";
    byId("count", HTMLElement).textContent = part + counted(all.length, "stream");
    const nothing = byId("nothing", HTMLElement);
    nothing.hidden = passed.length > 0;
    nothing.textContent = all.length > 0 ? "No stream matches." : "The scan found no streams.";
    this.isActive = passed.length < all.length || this.#order.selectedIndex > 0;
    this.#onChange(passed.sort(ORDERS[this.#order.value]));
  }
}

/**
 * Whether `query` is an offset or GBA address in the stream, or of a pointer to it.
 * @param {Stream} stream
 * @param {string} query
 */
function isAt({ offset, packed, pointers, image }, query) {
  // Without a digit or a prefix, "face" is a word.
  const at = /[\d$]/.test(query) ? parseOffset(query, image) : undefined;
  if (at === undefined) return false;
  return (at >= offset && at < offset + packed) || pointers.includes(at);
}

/**
 * @param {Stream} stream
 * @param {string} query
 */
function mentions(stream, query) {
  const texts = [
    hex(stream.offset),
    `0x${stream.offset.toString(16)}`,
    stream.format,
    stream.file ?? "",
  ];
  if (stream.look.kind === "text") texts.push(decodeText(stream.data, stream.look.encoding));
  return texts.some((text) => text.toLowerCase().includes(query));
}
