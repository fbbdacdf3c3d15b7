// The top of the page: what was scanned, and what the page leaves out.

import { gameCommands } from "./commands.js";
import { commandRow, make } from "./dom.js";
import { isWhole } from "./scan.js";
import { counted, grouped, roughSize, visible } from "./wording.js";

/** @import { Image, Scan } from "./scan.js" */

/** @param {Image} image */
export const imageName = ({ path }) => (path === "-" ? "standard input" : visible(path));

/**
 * @param {Image} image
 * @param {HTMLElement} map
 */
export function makeSummary(image, map) {
  const { streams } = image;
  const total = (/** @type {"packed" | "plain"} */ size) =>
    roughSize(streams.reduce((sum, stream) => sum + stream[size], 0));
  const facts = [
    image.kind === "megadrive" ? "Mega Drive" : image.kind.toUpperCase(),
    roughSize(image.length),
    counted(streams.length, "stream"),
  ];
  if (streams.length > 0) facts.push(`${total("packed")} packed, ${total("plain")} unpacked`);
  const heading = make(
    "hgroup",
    {},
    make("h1", {}, imageName(image)),
    make("p", {}, facts.filter(Boolean).join(" · ")),
  );
  const section = make("section", { className: "image" }, heading);
  if (streams.length > 0) {
    const commands = gameCommands(image, true).map(commandRow);
    section.append(map, make("details", {}, make("summary", {}, "Edit this game"), ...commands));
  }
  return section;
}

/** @param {Scan} scan */
export function makeNotices({ streams, share, leftOut }) {
  const notices = [];
  const cut = streams.filter((stream) => !isWhole(stream)).length;
  if (cut > 0) {
    notices.push(
      `To stay small, this page holds only the first ${roughSize(share)} of ${counted(cut, "stream")}, marked “cut”.`,
    );
  }
  if (leftOut > 0) {
    notices.push(
      `Only the first ${grouped(streams.length)} streams are here. The scan listed ${grouped(leftOut)} more.`,
    );
  }
  return notices.map((text) => make("p", { className: "notice" }, text));
}
