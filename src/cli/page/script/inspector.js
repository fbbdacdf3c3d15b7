// The dialog that shows one stream large, with its controls, facts and commands.

import { thumbnail } from "./card.js";
import { gameCommands } from "./commands.js";
import { makeControls } from "./controls.js";
import { correct, correctionsOf } from "./corrections.js";
import { byId, commandRow, copy, make } from "./dom.js";
import { entryOf } from "./entry.js";
import { choiceField } from "./fields.js";
import { pictureElement, scaleFor } from "./picture.js";
import { savePng } from "./png.js";
import { hasPointers, isWhole } from "./scan.js";
import { previewOf } from "./views.js";
import { KIND_NAMES, counted, grouped, hex, hexDigits, roughSize, visible } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/** @type {[number, string][]} */
const ZOOMS = [0, 1, 2, 3, 4, 8].map((zoom) => [zoom, zoom ? `${zoom}×` : "Fit"]);

/** How many streams to either side are shown below the preview. */
const AROUND = 4;

export class Inspector {
  /** @type {Stream | undefined} The one that is open. */
  stream;
  #dialog = byId("inspector", HTMLDialogElement);
  /** @type {Stream[]} Those that Previous and Next go through. */
  #streams = [];
  #zoom = 0;
  #open;

  /**
   * @param {(stream: Stream) => void} open Asks for another stream to be shown.
   * @param {() => void} close Asks for none to be.
   */
  constructor(open, close) {
    const dialog = this.#dialog;
    this.#open = open;
    byId("previous", HTMLElement).onclick = () => this.#step(-1);
    byId("next", HTMLElement).onclick = () => this.#step(1);
    byId("close", HTMLElement).onclick = () => dialog.close();
    dialog.setAttribute("closedby", "any");
    dialog.onclose = () => this.stream && !dialog.open && close();
    dialog.onkeydown = (event) => {
      const step = { "[": -1, "]": 1 }[event.key];
      if (!step || event.metaKey) return;
      event.preventDefault();
      this.#step(step);
    };
    addEventListener("resize", () => this.stream && this.#redraw(this.stream));
  }

  /**
   * @param {Stream | undefined} stream
   * @param {Stream[]} streams
   */
  show(stream, streams) {
    [this.stream, this.#streams] = [stream, streams];
    if (!stream) return this.#dialog.close();
    if (!this.#dialog.open) this.#dialog.showModal();
    this.#rebuild(stream);
    byId("stage", HTMLElement).scrollTo(0, 0);
  }

  /** @param {number} by */
  #beside(by) {
    return this.stream && this.#streams[this.#streams.indexOf(this.stream) + by];
  }

  /** @param {number} by */
  #step(by) {
    const stream = this.#beside(by);
    if (stream) this.#open(stream);
  }

  /** @param {Stream} stream */
  #rebuild(stream) {
    const focused = document.activeElement?.getAttribute("name");
    const [redraw, rebuild] = [() => this.#redraw(stream), () => this.#rebuild(stream)];
    this.#dialog.dataset.kind = stream.look.kind;
    byId("heading", HTMLElement).textContent = hex(stream.offset);
    byId("previous", HTMLElement).ariaDisabled = String(!this.#beside(-1));
    byId("next", HTMLElement).ariaDisabled = String(!this.#beside(1));
    byId("reset", HTMLElement).onclick = () => {
      correct(stream, stream.guess);
      rebuild();
    };

    const controls = makeControls(stream, redraw, rebuild);
    if (!["palette", "text", "bytes"].includes(stream.look.kind)) {
      const setZoom = (/** @type {number} */ zoom) => {
        this.#zoom = zoom;
        redraw();
      };
      controls.push(choiceField("Zoom", ZOOMS, this.#zoom, setZoom));
    }
    byId("controls", HTMLElement).replaceChildren(...controls);
    const facts = factsOf(stream).flatMap(([name, value]) => [
      make("dt", {}, name),
      make("dd", {}, value),
    ]);
    byId("facts", HTMLElement).replaceChildren(...facts);
    const { image, index } = stream;
    const around = image.streams.slice(Math.max(0, index - AROUND), index + AROUND + 1);
    byId("around", HTMLElement).replaceChildren(
      ...around.map((other) => {
        const name = `${hex(other.offset)}, ${KIND_NAMES[other.look.kind]}`;
        const [ariaCurrent, onclick] = [String(other === stream), () => this.#open(other)];
        const properties = { name, title: name, ariaLabel: name, ariaCurrent, onclick };
        return make("button", properties, thumbnail(other, 48, 48));
      }),
    );
    redraw();

    // The control that had the focus is gone, so its successor takes it.
    if (!this.#dialog.contains(document.activeElement)) {
      (document.getElementsByName(focused ?? "")[0] ?? byId("stage", HTMLElement)).focus();
    }
  }

  /** @param {Stream} stream */
  #redraw(stream) {
    const stage = byId("stage", HTMLElement);
    const { picture, colours, text, caption, isCut } = previewOf(stream, false);
    const notes = [
      picture && !colours ? `${caption}, ${picture.width} × ${picture.height}.` : `${caption}.`,
    ];
    if (isCut) notes.push("Skip bytes to see more.");
    if (!isWhole(stream))
      notes.push(`The page holds only the first ${roughSize(stream.data.length)}.`);
    byId("caption", HTMLElement).textContent = notes.join(" ");
    byId("reset", HTMLElement).ariaDisabled = String(correctionsOf(stream).length === 0);

    const { png, entry, note, isPng = false } = entryOf(stream);
    const [save, copyEntry] = [byId("save", HTMLElement), byId("entry", HTMLElement)];
    copyEntry.hidden = !entry;
    copyEntry.onclick = () => copy(copyEntry, entry);
    save.hidden = !picture || Boolean(colours);
    save.onclick = () => picture && savePng(picture, png);
    byId("commands", HTMLElement).replaceChildren(
      entry ? commandRow(["retropack.toml", entry]) : "",
      make("p", {}, visible(note)),
      ...gameCommands(stream.image, isPng).map(commandRow),
    );

    if (colours) {
      stage.replaceChildren(make("div", { className: "swatches" }, ...Array.from(colours, swatch)));
    } else if (picture) {
      const fit = scaleFor(picture, stage.clientWidth - 16, stage.clientHeight - 16);
      stage.replaceChildren(pictureElement(picture, this.#zoom || fit));
    } else {
      const className = stream.look.kind === "bytes" ? "bytes" : "text";
      stage.replaceChildren(make("pre", { className }, text ?? ""));
    }
  }
}

/**
 * @param {number} colour
 * @param {number} index
 */
function swatch(colour, index) {
  const code = `#${[0, 8, 16].map((shift) => hexDigits((colour >> shift) & 255, 2)).join("")}`;
  const element = make("span", {}, `${index}\n${colour ? code : "clear"}`);
  element.style.borderTopColor = colour ? code : "transparent";
  return element;
}

/** @param {Stream} stream */
function factsOf(stream) {
  const { image, file, pointers, pointerCount, output } = stream;
  const facts = [
    ["Image", visible(image.path)],
    ["Format", stream.format],
    ["Packed", counted(stream.packed, "byte")],
    ["Unpacked", counted(stream.plain, "byte")],
  ];
  if (file !== null) facts.push(["File", visible(file)]);
  if (pointerCount > 0) {
    const more =
      pointerCount > pointers.length ? ` and ${grouped(pointerCount - pointers.length)} more` : "";
    facts.push(["Pointers", pointers.map(hex).join(" ") + more]);
  } else if (hasPointers(image)) {
    facts.push(["Pointers", "none, so it cannot move"]);
  }
  if (output !== null) facts.push(["Extracted", visible(output)]);
  return facts;
}
