// A stream's card.

import { make } from "./dom.js";
import { pictureElement, scaleFor } from "./picture.js";
import { hasPointers, isWhole } from "./scan.js";
import { previewOf } from "./views.js";
import { KIND_NAMES, counted, grouped, hex, visible } from "./wording.js";

/** @import { Stream } from "./scan.js" */

/**
 * A preview that fits a box of this size.
 * @param {Stream} stream
 * @param {number} width
 * @param {number} height
 */
export function thumbnail(stream, width, height) {
  const { picture, text, caption } = previewOf(stream, true);
  const preview = picture
    ? pictureElement(picture, scaleFor(picture, width, height))
    : make("pre", { className: stream.look.kind === "bytes" ? "bytes" : "text" }, text ?? caption);
  return make("div", { className: "thumbnail", role: "img", ariaLabel: caption }, preview);
}

/**
 * @param {Stream} stream
 * @param {boolean} namesImage Whether the page has several.
 * @param {() => void} onOpen
 * @param {(() => void) | undefined} onLocate Given while other streams are hidden.
 */
export function makeCard(stream, namesImage, onOpen, onLocate) {
  const place = [namesImage ? visible(stream.image.path) : "", whereFrom(stream)]
    .filter(Boolean)
    .join(": ");
  const title = "Show this stream among all the others";
  const locate = make("button", { className: "locate", onclick: () => onLocate?.(), title });
  locate.append("Neighbours");
  const card = make(
    "div",
    { className: "card", role: "listitem" },
    // This is the room on the narrowest card.
    thumbnail(stream, innerWidth < 480 ? 144 : 212, 166),
    make(
      "p",
      {},
      make("button", { className: "open", onclick: onOpen, title: place }, hex(stream.offset)),
      make("b", {}, KIND_NAMES[stream.look.kind] + (isWhole(stream) ? "" : ", cut")),
    ),
    make(
      "p",
      {},
      make("span", {}, `${grouped(stream.packed)} → ${grouped(stream.plain)}`),
      make("span", {}, stream.format),
    ),
    make("p", {}, make("span", {}, place), onLocate ? locate : ""),
  );
  card.dataset.kind = stream.look.kind;
  return card;
}

/** @param {Stream} stream */
function whereFrom({ file, image, pointers, pointerCount }) {
  if (file !== null) return visible(file);
  if (pointerCount === 1) return `from ${hex(pointers[0])}`;
  if (pointerCount > 1) return counted(pointerCount, "pointer");
  return hasPointers(image) ? "no pointer" : "";
}
