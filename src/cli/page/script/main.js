// Puts the page together.

import { makeCard } from "./card.js";
import { byId } from "./dom.js";
import { Filter } from "./filter.js";
import { Grid } from "./grid.js";
import { Inspector } from "./inspector.js";
import { guessKind } from "./kind.js";
import { ImageMap } from "./map.js";
import { readScan } from "./scan.js";
import { imageName, makeNotices, makeSummary } from "./summary.js";

/** @import { Stream } from "./scan.js" */

function start() {
  const source = byId("data", HTMLScriptElement);
  const scan = readScan(source.text);
  source.remove();
  for (const stream of scan.streams) stream.kind = guessKind(stream);

  const open = (/** @type {Stream} */ stream) => inspector.open(stream, grid.streams);
  const maps = scan.images.map((image) => new ImageMap(image, open));
  /** @type {Grid} */
  const grid = new Grid(byId("cards", HTMLElement), (stream) =>
    makeCard(stream, scan.images.length > 1, () => open(stream)),
  );
  const filter = new Filter(scan.streams, (passed) => {
    grid.show(passed);
    for (const map of maps) map.light(passed);
  });
  const inspector = new Inspector((last) => {
    filter.apply();
    grid.focus(last);
  });

  document.title = `${scan.images.slice(0, 3).map(imageName).join(", ")} · retropack`;
  const header = byId("images", HTMLElement);
  scan.images.forEach((image, i) => header.append(makeSummary(image, maps[i].element)));
  byId("notices", HTMLElement).append(...makeNotices(scan));
  filter.apply();

  // A new filter or order shows its first streams.
  const filters = byId("filters", HTMLElement);
  for (const type of ["input", "click"]) {
    filters.addEventListener(type, ({ target }) => {
      if (type === "click" && !(target instanceof HTMLButtonElement)) return;
      const { top } = byId("cards", HTMLElement).getBoundingClientRect();
      scrollBy(0, Math.min(0, top - filters.offsetHeight));
    });
  }
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    byId("query", HTMLInputElement).focus();
  });
}

start();
