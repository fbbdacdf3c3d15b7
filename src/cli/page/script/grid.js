// The grid of cards. Only the rows in and near the window exist, so their number costs nothing.

/** @import { Stream } from "./scan.js" */

/** Rows to keep beyond each edge of the window, where the Tab key finds its next card. */
const SPARE_ROWS = 2;

export class Grid {
  /** @type {Stream[]} */
  streams = [];
  /** @type {Map<Stream, HTMLElement>} */
  #cards = new Map();
  #element;
  #makeCard;

  /**
   * @param {HTMLElement} element
   * @param {(stream: Stream) => HTMLElement} makeCard
   */
  constructor(element, makeCard) {
    this.#element = element;
    this.#makeCard = makeCard;
    addEventListener("scroll", () => this.#update());
    addEventListener("resize", () => this.#update());
    element.addEventListener("keydown", (event) => this.#onKey(event));
  }

  /** @param {Stream[]} streams */
  show(streams) {
    this.streams = streams;
    this.#cards.clear();
    this.#element.replaceChildren();
    this.#update();
  }

  /**
   * @param {Stream} stream
   * @param {ScrollLogicalPosition} block
   */
  focus(stream, block = "nearest") {
    const index = this.streams.indexOf(stream);
    if (index < 0) return;
    if (!this.#cards.has(stream)) {
      const { columns, pitch, top } = this.#measure();
      scrollBy(0, top + Math.floor(index / columns) * pitch - innerHeight / 3);
      this.#update();
    }
    const card = this.#cards.get(stream);
    card?.querySelector("button")?.focus({ preventScroll: true });
    card?.scrollIntoView({ block });
  }

  #measure() {
    const style = getComputedStyle(this.#element);
    return {
      columns: style.gridTemplateColumns.split(" ").length,
      pitch: parseFloat(style.gridAutoRows) + parseFloat(style.rowGap),
      top: this.#element.getBoundingClientRect().top,
    };
  }

  #update() {
    const { style } = this.#element;
    const { columns, pitch } = this.#measure();
    const rows = Math.ceil(this.streams.length / columns);
    // A lower grid may move the window, so its place is measured after this.
    style.paddingTop = "0";
    style.height = `${rows * pitch}px`;
    const { top } = this.#measure();
    const first = Math.max(0, Math.floor(-top / pitch) - SPARE_ROWS);
    const end = Math.max(1, Math.ceil((innerHeight - top) / pitch) + SPARE_ROWS);
    style.paddingTop = `${first * pitch}px`;

    const hadFocus = this.#element.contains(document.activeElement);
    const wanted = this.streams.slice(first * columns, end * columns);
    for (const [stream, card] of this.#cards) {
      if (wanted.includes(stream)) continue;
      card.remove();
      this.#cards.delete(stream);
    }
    // Cards that stay are not moved, which would take the focus from them.
    wanted.forEach((stream, i) => {
      if (this.#cards.has(stream)) return;
      const card = this.#makeCard(stream);
      card.ariaPosInSet = String(first * columns + i + 1);
      card.ariaSetSize = String(this.streams.length);
      this.#cards.set(stream, card);
      this.#element.insertBefore(card, this.#element.children[i] ?? null);
    });
    // If the card with the focus has scrolled far away, the first one in the window takes it.
    if (hadFocus && !this.#element.contains(document.activeElement)) {
      const index = Math.min(
        Math.max(0, Math.ceil(-top / pitch)) * columns,
        this.streams.length - 1,
      );
      this.#cards.get(this.streams[index])?.querySelector("button")?.focus({ preventScroll: true });
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const from = [...this.#cards].find(([, card]) => card.contains(document.activeElement));
    if (!from || event.altKey || event.metaKey) return;
    const index = this.streams.indexOf(from[0]);
    const { columns, pitch } = this.#measure();
    const page = columns * Math.max(1, Math.floor(innerHeight / pitch) - 1);
    const to = {
      PageUp: Math.max(index - page, index % columns),
      PageDown: Math.min(index + page, this.streams.length - 1),
      ArrowLeft: index - 1,
      ArrowRight: index + 1,
      ArrowUp: index - columns,
      ArrowDown: index + columns,
      Home: 0,
      End: this.streams.length - 1,
    }[event.key];
    if (to === undefined || !this.streams[to]) return;
    event.preventDefault();
    this.focus(this.streams[to]);
  }
}
