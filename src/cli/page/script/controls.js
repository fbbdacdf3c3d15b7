// The inspector's controls, which change how a stream is shown.

import { readFrames } from "./chunks.js";
import { make } from "./dom.js";
import { loadControls } from "./loaded.js";
import { neighbours } from "./neighbours.js";
import { palettePicture, readPalette } from "./palette.js";
import { MOST_WIDTH } from "./picture.js";
import { ENCODINGS } from "./text.js";
import { guessAgain, lookOf, shownData } from "./views.js";
import { KIND_NAMES, counted, hex, roughSize } from "./wording.js";

/** @import { Machine } from "./palette.js" */
/** @import { Kind, Stream } from "./scan.js" */

/** @type {[Machine, string][]} */
const MACHINE_NAMES = [
  ["gba", "GBA and DS"],
  ["3do", "3DO"],
  ["n64", "Nintendo 64"],
];

/** A list of streams offers this many to either side. */
const LIST_REACH = 2000;

/**
 * @template Value
 * @param {string} name
 * @param {[Value, string][]} choices
 * @param {Value} current
 * @param {(value: Value) => void} set
 */
export function choiceControl(name, choices, current, set) {
  const select = make("select", { name }, ...choices.map(([, label]) => new Option(label)));
  select.selectedIndex = choices.findIndex(([value]) => value === current);
  select.onchange = () => set(choices[select.selectedIndex][0]);
  return make("label", {}, name, select);
}

/**
 * @param {string} name
 * @param {[number, number]} range
 * @param {number} current
 * @param {(value: number) => void} set
 */
function numberControl(name, [least, most], current, set) {
  const input = make("input", {
    name,
    type: "number",
    min: `${least}`,
    max: `${most}`,
    value: `${current}`,
  });
  const clamped = () => Math.max(least, Math.min(most, Math.floor(input.valueAsNumber) || 0));
  input.oninput = () => set(clamped());
  input.onchange = () => (input.value = `${clamped()}`);
  return make("label", {}, name, input);
}

/**
 * @param {Stream} stream
 * @param {() => void} redraw Called when the preview changes.
 * @param {() => void} rebuild Called when the controls change too.
 */
export function makeControls(stream, redraw, rebuild) {
  const look = lookOf(stream);
  const { kind, data } = stream;
  /** @type {<Key extends keyof typeof look>(key: Key) => (value: (typeof look)[Key]) => void} */
  const setter = (key) => (value) => {
    look[key] = value;
    redraw();
  };
  const kinds = /** @type {[Kind, string][]} */ (Object.entries(KIND_NAMES));
  /** @type {HTMLElement[]} */
  const controls = [
    choiceControl("Show as", kinds, kind, (value) => {
      stream.kind = value;
      guessAgain(stream);
      rebuild();
    }),
  ];
  if (kind === "tiles" || kind === "tilemap" || kind === "bitmap") {
    const depths = { tiles: [1, 2, 4, 8], tilemap: [4, 8], bitmap: [1, 2, 4, 8, 16, 24, 32] }[kind];
    /** @type {[number, string][]} */
    const choices = depths.map((depth) => [depth, `${counted(depth, "bit")} a pixel`]);
    const [name, most] =
      kind === "bitmap" ? ["Pixels wide", MOST_WIDTH] : ["Tiles wide", MOST_WIDTH / 8];
    controls.push(
      choiceControl("Depth", choices, look.depth, (depth) => {
        if (kind === "tilemap") look.depth = depth;
        else guessAgain(stream, depth);
        rebuild();
      }),
      numberControl(name, [1, most], look.width, setter("width")),
    );
    if (kind === "tilemap") {
      controls.push(
        choiceControl("Tiles", streamChoices(stream, "tiles", "None"), look.tiles, setter("tiles")),
      );
    }
    if (look.depth <= 8) controls.push(...paletteControls(stream, redraw, rebuild));
  }
  if (kind === "palette" || kind === "bitmap") {
    controls.push(choiceControl("Console", MACHINE_NAMES, look.machine, setter("machine")));
  } else if (kind === "text") {
    /** @type {[string, string][]} */
    const choices = ENCODINGS.map((name) => [name, name]);
    controls.push(choiceControl("Encoding", choices, look.encoding, setter("encoding")));
  } else if (kind === "cel") {
    const count = readFrames(shownData(stream)).length;
    if (count > 1) controls.push(numberControl("Frame", [1, count], look.frame, setter("frame")));
  }
  controls.push(
    numberControl("Skip bytes", [0, Math.max(0, data.length - 1)], look.skip, setter("skip")),
  );
  return controls;
}

/**
 * @param {Stream} stream
 * @param {"palette" | "tiles"} kind
 * @param {string} none
 * @returns {[Stream | undefined, string][]}
 */
function streamChoices(stream, kind, none) {
  const offered = stream.image.streams.filter(
    (other) => other.kind === kind && Math.abs(other.index - stream.index) <= LIST_REACH,
  );
  const current = lookOf(stream)[kind];
  if (current && !offered.includes(current)) offered.unshift(current);
  /** @type {[Stream, string][]} */
  const choices = offered.map((other) => [
    other,
    `${hex(other.offset)}, ${roughSize(other.plain)}`,
  ]);
  return [[undefined, none], ...choices];
}

/**
 * A list of the palettes, the likeliest ones as strips of colour, and a choice of row.
 * @param {Stream} stream
 * @param {() => void} redraw
 * @param {() => void} rebuild
 */
function paletteControls(stream, redraw, rebuild) {
  const look = lookOf(stream);
  const choose = (/** @type {Stream | undefined} */ palette) => {
    Object.assign(look, { palette, row: 0 });
    rebuild();
  };
  const strips = neighbours(stream, "palette")
    .slice(0, 8)
    .map((palette) => {
      const colours = readPalette(shownData(palette).subarray(0, 32), lookOf(palette).machine);
      const canvas = palettePicture(colours, 16).toCanvas(1);
      canvas.style.width = "";
      const name = `Palette ${hex(palette.offset)}`;
      const ariaPressed = String(palette === look.palette);
      return make(
        "button",
        { name, title: name, ariaPressed, onclick: () => choose(palette) },
        canvas,
      );
    });
  /** @type {HTMLElement[]} */
  const controls = [
    choiceControl("Palette", streamChoices(stream, "palette", "Greys"), look.palette, choose),
    make("div", { className: "nearby", role: "group", ariaLabel: "Nearby palettes" }, ...strips),
  ];
  const rows = look.palette ? Math.ceil(shownData(look.palette).length / 32) : 0;
  if (rows > 1) {
    controls.push(
      numberControl("Palette row", [0, rows - 1], look.row, (row) => {
        look.row = row;
        redraw();
      }),
    );
  }
  return [...controls, ...loadControls(stream, choose)];
}
