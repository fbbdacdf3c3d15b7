// The open stream's URL, such as `#0x00e9d8cc`. From the second image on it is `#2/0x00e9d8cc`.

import { parseOffset } from "./scan.js";
import { hex } from "./wording.js";

/** @import { Image, Stream } from "./scan.js" */

export class Route {
  #images;
  #onChange;

  /**
   * @param {Image[]} images
   * @param {(stream: Stream | undefined) => void} onChange
   */
  constructor(images, onChange) {
    this.#images = images;
    this.#onChange = onChange;
    // Closing a stream shows its card, and the browser must not scroll away from that.
    history.scrollRestoration = "manual";
    addEventListener("popstate", () => this.follow());
  }

  follow() {
    const [offset, number = 1] = location.hash.slice(1).split("/").reverse();
    const image = this.#images[Number(number) - 1];
    this.#onChange(image?.byOffset.get(parseOffset(offset, image) ?? -1));
  }

  /** @param {Stream} stream Going from one open stream to another adds no step for Back. */
  open(stream) {
    const number = this.#images.indexOf(stream.image) + 1;
    const url = `#${number > 1 ? `${number}/` : ""}${hex(stream.offset)}`;
    if (document.querySelector("dialog[open]")) history.replaceState(history.state, "", url);
    else history.pushState("opened here", "", url);
    this.#onChange(stream);
  }

  close() {
    if (history.state) return history.back();
    history.replaceState(null, "", location.pathname + location.search);
    this.#onChange(undefined);
  }
}
