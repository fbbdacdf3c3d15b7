// The 3DO's pictures, which the scan draws for the page.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { closeBrowser, closePages, pixelsOf, savedPng, scanPage } from "./browser.js";
import { chunk, compressed, plainImage, words } from "./images.js";

afterEach(closePages);
after(closeBrowser);

const [RED, GREEN, BLUE] = ["ff0000", "00ff00", "0000ff"];
const PREAMBLE_IN_BLOCK = 1 << 22;

const block = (first, second, flags = PREAMBLE_IN_BLOCK, width = second + 1) =>
  chunk("CCB ", words(0, flags, ...Array(11).fill(0), 0x1f001f00, first, second, width, 1));

const header = (width, height, depth) =>
  chunk("IMAG", words(width, height, 2 * width), Buffer.from([depth, 3, 1, 0, 0, 0, 0, 0]));

/** A cel of 1 bit and one row, whose pixels are 1 and 0. */
const [CONTROL, PIXELS] = [block(1, 1), chunk("PDAT", words(0x80000000, 0))];

function pageOf(files) {
  const streams = files.map((chunks) => compressed("yaz0", Buffer.concat(chunks)));
  const options = { args: ["--min-size", "1"], viewport: { width: 1900, height: 1000 } };
  return scanPage({ "disc.iso": plainImage(streams) }, options);
}

test("an image is drawn, and each frame of an animation in its own colours", async () => {
  const [redOnGreen, blueOnClear] = [0x03e07c00, 0x001f].map((two) => chunk("PLUT", words(2, two)));
  const page = await pageOf([
    [chunk("ANIM", words(0, 1, 2, 0)), CONTROL, PIXELS, redOnGreen, CONTROL, blueOnClear, PIXELS],
    [header(2, 1, 16), chunk("PDAT", words(0x001f03e0))],
  ]);
  const cards = await Promise.all((await page.locator(".card img").all()).map(pixelsOf));
  assert.deepEqual(cards, [[[RED, GREEN]], [[BLUE, GREEN]]]);
  await page.locator(".open").first().click();
  await page.locator("#controls").getByLabel("Frame").fill("2");
  assert.deepEqual(await pixelsOf(page.locator("#stage img")), [[BLUE, "-"]]);
  assert.match(await page.innerText("#caption"), /1-bit cel, coded, unpacked, frame 2 of 2/);
  const { bytes } = await savedPng(page);
  const shown = await page.getAttribute("#stage img", "src");
  assert.equal(shown, `data:image/png;base64,${bytes.toString("base64")}`);
});

test("a damaged cel says so, and a very long animation is cut short", async () => {
  const ones = chunk("PDAT", Buffer.alloc(4096, 0xff));
  const damaged = [
    [block(0xfffffffe, -1, -1, -1), ones],
    [block(7, 0), ones],
    [header(-1, -1, 16), ones],
    [header(1, 1, 0), ones],
  ];
  const page = await pageOf([[CONTROL, ...Array(50_000).fill(PIXELS)], ...damaged]);
  const captions = await page.$$eval(".card .thumbnail", (all) => all.map((e) => e.ariaLabel));
  assert.match(captions.shift(), /frame 1 of 50000/);
  assert.equal(captions.filter((text) => text.startsWith("Not drawn: ")).length, damaged.length);
  await page.locator(".open").first().click();
  await page.locator("#controls").getByLabel("Frame").fill("101");
  assert.match(await page.innerText("#caption"), /Left out of this page/);
});
