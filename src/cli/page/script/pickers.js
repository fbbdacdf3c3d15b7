// Choosing a picture's palette and a map's tiles: by sight among the nearest, or by offset.

import { thumbnail } from "./card.js";
import { make } from "./dom.js";
import { PALETTE_BYTES, paletteAt, palettePicture, readColours } from "./palette.js";
import { pictureElement } from "./picture.js";
import { parseOffset } from "./scan.js";
import { hex, visible } from "./wording.js";

/** @import { Look, Stream } from "./scan.js" */

/** @typedef {(changes: Partial<Look>) => void} Setter */

/** How many choices a picker shows at first, and adds for each "More". */
const BATCH = 8;

/** @type {File | undefined} A file of colours, or the ROM. It stays chosen from stream to stream. */
let chosenFile;
/** How many choices each picker shows, until another stream is opened. */
const shown = { offset: -1, Palette: BATCH, Tiles: BATCH };

/**
 * A box for an offset, above the choices that lie nearest to `stream`.
 * @param {"Palette" | "Tiles"} name
 * @param {Stream} stream
 * @param {number[]} offsets The choices.
 * @param {(offset: number) => HTMLElement} sight
 * @param {(offset: number | null) => Promise<string | void> | string | void} choose May say why not.
 */
function picker(name, stream, offsets, sight, choose) {
  const key = name === "Tiles" ? "tiles" : "palette";
  const current = stream.look[key];
  const value = current === null ? "" : hex(current);
  const input = make("input", { name, value, placeholder: "None; or type an offset" });
  const problem = make("p", { className: "problem", role: "alert" });
  input.onchange = async () => {
    const text = input.value.trim();
    const offset = text ? parseOffset(text, stream.image) : null;
    problem.textContent = offset === undefined ? "Type it in hex." : ((await choose(offset)) ?? "");
  };

  const distance = (/** @type {number} */ offset) =>
    offset === stream.guess[key] ? -1 : Math.abs(offset - stream.offset);
  offsets.sort((a, b) => distance(a) - distance(b));
  if (shown.offset !== stream.offset) {
    Object.assign(shown, { offset: stream.offset, Palette: BATCH, Tiles: BATCH });
  }
  const choices = make("div", { className: `choices ${key}`, role: "group" });
  const more = make("button", { name: `More ${key}`, className: "more" }, "More");
  const fill = () => {
    for (const offset of offsets.slice(choices.childElementCount, shown[name])) {
      const [title, ariaPressed] = [`${name} ${hex(offset)}`, String(offset === current)];
      const properties = { name: title, title, ariaLabel: title, ariaPressed };
      choices.append(
        make("button", { ...properties, onclick: () => choose(offset) }, sight(offset)),
      );
    }
    more.hidden = offsets.length <= shown[name];
  };
  more.onclick = () => {
    shown[name] += 3 * BATCH;
    fill();
  };
  fill();
  return [make("label", {}, name, input), problem, choices, more];
}

/**
 * @param {Stream} map
 * @param {Setter} set
 */
export function tilesPicker(map, set) {
  const { streams, byOffset } = map.image;
  const offsets = streams.filter(({ look }) => look.kind === "tiles").map(({ offset }) => offset);
  const sight = (/** @type {number} */ offset) => thumbnail(byOffset.get(offset) ?? map, 56, 56);
  return picker("Tiles", map, offsets, sight, (tiles) => {
    if (tiles !== null && !byOffset.has(tiles)) return `No stream starts at ${hex(tiles)}.`;
    set({ tiles });
  });
}

/**
 * @param {Stream} stream
 * @param {Setter} set
 */
export function palettePicker(stream, set) {
  const { image, look } = stream;
  const streams = image.streams.filter((other) => other.look.kind === "palette");
  const raw = image.rawPalettes.filter((offset) => !image.byOffset.has(offset));
  const sight = (/** @type {number} */ offset) => {
    const row = paletteAt(image, offset)?.subarray(0, 32) ?? new Uint8Array();
    return pictureElement(palettePicture(readColours(row, look.machine), 16), 1);
  };

  /** @type {number | undefined} An offset that was typed before the ROM was chosen. */
  let wanted;
  const load = async (/** @type {number} */ offset) => {
    const file = chosenFile;
    if (!file) return `This page lacks the bytes at ${hex(offset)}. Choose the ROM to read them.`;
    const read = (/** @type {number} */ start, /** @type {number} */ length) =>
      file.slice(start, start + length).arrayBuffer();
    try {
      const bytes = new Uint8Array(await read(offset, PALETTE_BYTES));
      if (bytes.length < 2) return `${visible(file.name)} ends before ${hex(offset)}.`;
      const head = new Uint8Array(await read(0, image.head.length));
      const isGame = file.size === image.length && head.every((byte, i) => byte === image.head[i]);
      const loaded = { bytes: btoa(String.fromCharCode(...bytes)), isGame };
      set({ palette: offset, row: 0, loaded });
    } catch {
      return `${visible(file.name)} has changed or gone. Choose it again.`;
    }
  };
  const offsets = [...streams.map(({ offset }) => offset), ...raw];
  const controls = picker("Palette", stream, offsets, sight, (palette) => {
    if (palette === null || paletteAt(image, palette))
      return set({ palette, row: 0, loaded: null });
    wanted = palette;
    return load(palette);
  });

  const input = make("input", { type: "file" });
  input.onchange = async () => {
    chosenFile = input.files?.[0];
    controls[1].textContent = (await load(wanted ?? 0)) ?? "";
  };
  const label = chosenFile ? visible(chosenFile.name) : "Choose…";
  const button = make("button", { name: "From a file", onclick: () => input.click() }, label);
  return [...controls, make("label", {}, button.name, button)];
}
