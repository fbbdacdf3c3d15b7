// A stream's card.

import { patchCommand } from "./commands.js";
import { copyButton, make } from "./dom.js";
import { isWhole } from "./scan.js";
import { previewOf } from "./views.js";
import { KIND_NAMES, counted, grouped, hex, visible } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/** The room for a preview on the narrowest card. */
const [THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT] = [212, 166];

/**
 * @param {Stream} stream
 * @param {boolean} namesImage Whether the page has several.
 * @param {() => void} onOpen
 */
export function makeCard(stream, namesImage, onOpen) {
  const { picture, text, caption } = previewOf(stream, true);
  const preview = picture
    ? picture.toCanvas(picture.scaleFor(THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT))
    : make("pre", { className: stream.kind === "bytes" ? "bytes" : "text" }, text ?? caption);
  const place = [namesImage ? visible(stream.image.path) : "", whereabouts(stream)]
    .filter(Boolean)
    .join(": ");
  const copy = copyButton("Copy patch", () => patchCommand(stream));
  copy.title = "Copy the command that patches this stream";
  const card = make(
    "div",
    { className: "card", role: "listitem" },
    make("div", { className: "thumbnail", role: "img", ariaLabel: caption }, preview),
    make(
      "p",
      {},
      make("button", { className: "open", onclick: onOpen, title: place }, hex(stream.offset)),
      make("b", {}, KIND_NAMES[stream.kind] + (isWhole(stream) ? "" : ", cut")),
    ),
    make(
      "p",
      {},
      make("span", {}, `${grouped(stream.packed)} → ${grouped(stream.plain)}`),
      make("span", {}, stream.format),
    ),
    make("p", {}, make("span", {}, place), copy),
  );
  card.dataset.kind = stream.kind;
  return card;
}

/** @param {Stream} stream */
function whereabouts({ file, image, pointers, pointerCount }) {
  if (file !== null) return visible(file);
  if (pointerCount === 1) return `from ${hex(pointers[0])}`;
  if (pointerCount > 1) return counted(pointerCount, "pointer");
  return image.kind === "gba" ? "no pointer" : "";
}
