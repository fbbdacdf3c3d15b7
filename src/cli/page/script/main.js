// Puts the page together.

import { makeCard } from "./card.js";
import { restoreCorrections } from "./corrections.js";
import { byId } from "./dom.js";
import { Filter } from "./filter.js";
import { Grid } from "./grid.js";
import { Inspector } from "./inspector.js";
import { ImageMap } from "./map.js";
import { Route } from "./route.js";
import { readScan } from "./scan.js";
import { imageName, makeNotices, makeSummary } from "./summary.js";

/** @import { Stream } from "./scan.js" */

function start() {
  const source = byId("data", HTMLScriptElement);
  const scan = readScan(source.text);
  source.remove();
  restoreCorrections(scan.streams);

  const route = new Route(scan.images, (stream) => {
    const last = inspector.stream;
    // With one match, or a stream that is no match, Previous and Next lead to its neighbours.
    const isListed = stream && grid.streams.length > 1 && grid.streams.includes(stream);
    inspector.show(stream, isListed ? grid.streams : scan.streams);
    if (stream || !last) return;
    // A correction may have changed any card.
    filter.apply();
    grid.focus(last);
    if (!grid.streams.includes(last)) query.focus();
  });
  const open = (/** @type {Stream} */ stream) => route.open(stream);
  const locate = (/** @type {Stream} */ stream) => {
    filter.clear();
    grid.focus(stream, "center");
  };
  const maps = scan.images.map((image) => new ImageMap(image, open));
  /** @type {Grid} */
  const grid = new Grid(byId("cards", HTMLElement), (stream) => {
    const onLocate = filter.isActive ? () => locate(stream) : undefined;
    return makeCard(stream, scan.images.length > 1, () => open(stream), onLocate);
  });
  const filter = new Filter(scan.streams, (passed) => {
    grid.show(passed);
    for (const map of maps) map.light(passed);
  });
  const inspector = new Inspector(open, () => route.close());
  const query = byId("query", HTMLInputElement);
  query.onkeydown = (event) => {
    if (event.key !== "Enter" || grid.streams.length === 0) return;
    // Otherwise the key would go on to press the button that gets the focus.
    event.preventDefault();
    if (grid.streams.length === 1) open(grid.streams[0]);
    else grid.focus(grid.streams[0]);
  };

  document.title = `${scan.images.slice(0, 3).map(imageName).join(", ")} · retropack`;
  const header = byId("images", HTMLElement);
  scan.images.forEach((image, i) => header.append(makeSummary(image, maps[i].element)));
  byId("notices", HTMLElement).append(...makeNotices(scan));
  filter.apply();
  route.follow();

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
    query.focus();
  });
}

start();
