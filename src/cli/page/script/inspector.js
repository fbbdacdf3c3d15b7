// The dialog that shows one stream large, with its controls, facts and commands.

import { extractCommand, patchCommand } from "./commands.js";
import { choiceControl, makeControls } from "./controls.js";
import { byId, commandRow, make } from "./dom.js";
import { isWhole } from "./scan.js";
import { previewOf } from "./views.js";
import { counted, grouped, hex, hexDigits, roughSize, visible } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/** @type {[number, string][]} */
const ZOOMS = [0, 1, 2, 3, 4, 8].map((zoom) => [zoom, zoom ? `${zoom}×` : "Fit"]);

export class Inspector {
  #dialog = byId("inspector", HTMLDialogElement);
  /** @type {Stream[]} */
  #streams = [];
  #index = 0;
  #zoom = 0;

  /** @param {(last: Stream) => void} onClose */
  constructor(onClose) {
    const dialog = this.#dialog;
    byId("previous", HTMLElement).onclick = () => this.#step(-1);
    byId("next", HTMLElement).onclick = () => this.#step(1);
    byId("close", HTMLElement).onclick = () => dialog.close();
    dialog.setAttribute("closedby", "any");
    dialog.onclose = () => onClose(this.#stream);
    dialog.onkeydown = (event) => {
      const step = { "[": -1, "]": 1 }[event.key];
      if (!step || event.metaKey) return;
      event.preventDefault();
      this.#step(step);
    };
    addEventListener("resize", () => dialog.open && this.#redraw());
  }

  /**
   * @param {Stream} stream
   * @param {Stream[]} streams Those that Previous and Next go through.
   */
  open(stream, streams) {
    this.#streams = streams;
    this.#index = streams.indexOf(stream);
    this.#dialog.showModal();
    this.#rebuild();
  }

  get #stream() {
    return this.#streams[this.#index];
  }

  /** @param {number} by */
  #step(by) {
    if (!this.#streams[this.#index + by]) return;
    this.#index += by;
    this.#rebuild();
    byId("stage", HTMLElement).scrollTo(0, 0);
  }

  #rebuild() {
    const stream = this.#stream;
    const focused = document.activeElement?.getAttribute("name");
    this.#dialog.dataset.kind = stream.kind;
    byId("heading", HTMLElement).textContent = hex(stream.offset);
    byId("previous", HTMLElement).ariaDisabled = String(this.#index === 0);
    byId("next", HTMLElement).ariaDisabled = String(this.#index === this.#streams.length - 1);

    const controls = makeControls(
      stream,
      () => this.#redraw(),
      () => this.#rebuild(),
    );
    if (!["palette", "text", "bytes"].includes(stream.kind)) {
      controls.push(
        choiceControl("Zoom", ZOOMS, this.#zoom, (zoom) => {
          this.#zoom = zoom;
          this.#redraw();
        }),
      );
    }
    byId("controls", HTMLElement).replaceChildren(...controls);
    const facts = factsOf(stream).flatMap(([name, value]) => [
      make("dt", {}, name),
      make("dd", {}, value),
    ]);
    byId("facts", HTMLElement).replaceChildren(...facts);
    byId("commands", HTMLElement).replaceChildren(
      stream.output === null ? commandRow(["Extract", extractCommand(stream)]) : "",
      commandRow(["Patch", patchCommand(stream)]),
    );
    this.#redraw();

    // The control that had the focus is gone, so its successor takes it.
    if (!this.#dialog.contains(document.activeElement)) {
      (document.getElementsByName(focused ?? "")[0] ?? byId("stage", HTMLElement)).focus();
    }
  }

  #redraw() {
    const stream = this.#stream;
    const stage = byId("stage", HTMLElement);
    const { picture, colours, text, caption, isCut } = previewOf(stream, false);
    const notes = [
      picture && !colours ? `${caption}, ${picture.width} × ${picture.height}.` : `${caption}.`,
    ];
    if (isCut || picture?.isCut) notes.push("Skip bytes to see more.");
    if (!isWhole(stream))
      notes.push(`The page holds only the first ${roughSize(stream.data.length)}.`);
    byId("caption", HTMLElement).textContent = notes.join(" ");
    if (colours) {
      stage.replaceChildren(make("div", { className: "swatches" }, ...Array.from(colours, swatch)));
    } else if (picture) {
      const scale = this.#zoom || picture.scaleFor(stage.clientWidth - 16, stage.clientHeight - 16);
      stage.replaceChildren(picture.toCanvas(scale));
    } else {
      stage.replaceChildren(
        make("pre", { className: stream.kind === "bytes" ? "bytes" : "text" }, text ?? ""),
      );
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
  } else if (image.kind === "gba") {
    facts.push(["Pointers", "none, so it cannot move"]);
  }
  if (output !== null) facts.push(["Extracted", visible(output)]);
  return facts;
}
