// Palettes from a file that the reader picks. Many games do not compress theirs, so no scan finds
// them; the file may then be the ROM itself.

import { make } from "./dom.js";
import { hex, visible } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/** Enough for 256 colours after any header. */
const LOADED_BYTES = 1024;

/** @type {File | undefined} It stays chosen from stream to stream. */
let chosenFile;
let chosenOffset = 0;

/**
 * @param {Stream} stream
 * @param {(palette: Stream) => void} choose Gets the bytes as if they were a stream.
 */
export function loadControls(stream, choose) {
  const load = async () => {
    const slice = chosenFile?.slice(chosenOffset, chosenOffset + LOADED_BYTES);
    // A file that has changed since it was picked cannot be read.
    const buffer = await slice?.arrayBuffer().catch(() => (chosenFile = undefined));
    const data = new Uint8Array(buffer ?? new ArrayBuffer(0));
    choose({ ...stream, kind: "palette", offset: chosenOffset, plain: data.length, data });
  };
  const picker = make("input", { type: "file" });
  picker.onchange = () => {
    [chosenFile, chosenOffset] = [picker.files?.[0], 0];
    load();
  };
  const label = chosenFile ? visible(chosenFile.name) : "Choose…";
  const button = make("button", { name: "From a file", onclick: () => picker.click() }, label);
  const controls = [make("label", {}, button.name, button)];
  if (chosenFile) {
    const pattern = "(0x)?[0-9a-fA-F]{1,10}";
    const input = make("input", {
      name: "At offset",
      value: hex(chosenOffset),
      pattern,
      required: true,
    });
    input.onkeydown = ({ key }) => {
      if (key !== "Enter" || !input.reportValidity()) return;
      chosenOffset = parseInt(input.value, 16);
      load();
    };
    input.title = "In hex. Press Enter to load the palette.";
    controls.push(make("label", {}, input.name, input));
  }
  return controls;
}
