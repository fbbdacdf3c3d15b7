// The inspector's controls, which correct how a stream is shown.

import { correct } from "./corrections.js";
import { choiceField, numberField } from "./fields.js";
import { palettePicker, tilesPicker } from "./pickers.js";
import { MOST_WIDTH } from "./picture.js";
import { hasHeader } from "./scan.js";
import { ENCODINGS } from "./text.js";
import { KIND_NAMES, counted } from "./wording.js";

/** @import { Look, Stream } from "./scan.js" */

const MACHINE_NAMES = {
  gba: "GBA and DS",
  megadrive: "Mega Drive",
  "3do": "3DO",
  n64: "Nintendo 64",
};
const MAP_NAMES = { text: "Text", rows: "Text, in plain rows", affine: "Affine" };

/** @type {(depths: number[]) => [number, string][]} */
const depthNames = (depths) => depths.map((depth) => [depth, `${counted(depth, "bit")} a pixel`]);

/**
 * @param {Stream} stream
 * @param {() => void} redraw Called when the preview changes.
 * @param {() => void} rebuild Called when the controls change too.
 */
export function makeControls(stream, redraw, rebuild) {
  const { look, data } = stream;
  const set = (/** @type {Partial<Look>} */ changes) => {
    correct(stream, changes);
    rebuild();
  };
  /** @type {(name: string, key: keyof Look, choices: [unknown, string][]) => HTMLElement} */
  const choice = (name, key, choices) =>
    choiceField(name, choices, look[key], (value) => set({ [key]: value }));
  /** @type {(name: string, key: keyof Look, least: number, most: number) => HTMLElement} */
  const number = (name, key, least, most) =>
    numberField(name, [least, most], Number(look[key]), (value) => {
      correct(stream, { [key]: value });
      redraw();
    });
  // What a header says is no guess.
  const unlessStated = (/** @type {HTMLElement[]} */ ...fields) =>
    hasHeader(stream) ? [] : fields;
  const machine = choice("Console", "machine", Object.entries(MACHINE_NAMES));
  const palette = () => [...palettePicker(stream, set), number("Palette row", "row", 0, 15)];

  const ofKind = {
    tiles: () => [
      ...unlessStated(choice("Depth", "depth", depthNames([1, 2, 4, 8]))),
      number("Tiles wide", "width", 1, MOST_WIDTH / 8),
      ...(look.machine === "megadrive" ? [number("Sprite height", "column", 1, 32)] : []),
      ...palette(),
      ...unlessStated(machine),
    ],
    tilemap: () => [
      ...unlessStated(
        choice("Kind of map", "mapKind", Object.entries(MAP_NAMES)),
        number("Tiles wide", "mapWidth", 1, MOST_WIDTH / 8),
      ),
      ...tilesPicker(stream, set),
      number("First tile is", "tileBase", 0, 2047),
      ...palettePicker(stream, set),
      number("First row is", "firstRow", 0, 15),
      ...unlessStated(machine),
    ],
    bitmap: () => [
      choice("Depth", "bitmapDepth", depthNames([1, 2, 4, 8, 16, 24, 32])),
      number("Pixels wide", "bitmapWidth", 1, MOST_WIDTH),
      ...(look.bitmapDepth <= 8 ? palette() : []),
      machine,
    ],
    palette: () => unlessStated(machine),
    text: () => [
      choice(
        "Encoding",
        "encoding",
        ENCODINGS.map((name) => [name, name]),
      ),
    ],
    cel: () => (frames > 1 ? [number("Frame", "frame", 1, frames)] : []),
    bytes: () => [],
  };
  const frames = look.frames?.count ?? 0;
  const skip = number("Skip bytes", "skip", 0, Math.max(0, data.length - 1));
  return [
    choice("Show as", "kind", Object.entries(KIND_NAMES)),
    ...ofKind[look.kind](),
    ...(look.kind === "cel" ? [] : unlessStated(skip)),
  ];
}
