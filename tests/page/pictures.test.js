// Drawing tiles and maps, and correcting the guesses.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { ART } from "./art.js";
import { closeBrowser, closePages, pixelsOf, scanPage } from "./browser.js";
import { compressed, gbaRom, halves, hex, nitroFile, plainImage, tiles } from "./images.js";

afterEach(closePages);
after(closeBrowser);

const [RED, GREEN, BLUE] = ["ff0000", "00ff00", "0000ff"];
/** Its first row starts clear, red, green and blue. */
const COLOURS = halves(
  Array.from({ length: 256 }, (_, i) => [0x7fff, 0x001f, 0x03e0, 0x7c00][i] ?? i * 97),
);

const size = (pixels) => [pixels[0].length, pixels.length];
const stage = (page) => pixelsOf(page.locator("#stage canvas"));
const field = (page, name) => page.locator(`#controls [name="${name}"]`);

async function typeOffset(page, name, text) {
  await field(page, name).fill(text);
  await page.keyboard.press("Enter");
}

/** The page of a ROM of `streams`, with the first one open. */
async function firstOpen(streams, edit = () => {}) {
  const { rom, offsets } = gbaRom(streams.map((data) => compressed("lz10", data)));
  edit(rom);
  const page = await scanPage({ "game.gba": rom });
  await page.locator(".open").first().click();
  return { page, rom, offsets };
}

test("depth, width and palette change the preview, and the card keeps them", async () => {
  const data = tiles(2, 2, 4, (x, y) => (y === 0 && x < 2 ? x + 1 : 0));
  const { page, offsets } = await firstOpen([data, ART.potionColours, COLOURS]);
  await field(page, "Show as").selectOption("Tiles");
  await page.getByRole("button", { name: `Palette ${hex(offsets[2])}` }).click();
  assert.deepEqual((await stage(page))[0].slice(0, 3), [RED, GREEN, "-"]);
  await field(page, "Tiles wide").fill("4");
  assert.deepEqual(size(await stage(page)), [32, 8]);
  await field(page, "Palette row").fill("1");
  assert.equal((await stage(page))[0][0], "8b9c08");

  await typeOffset(page, "Palette", "");
  const firstPixels = { "1 bit": "000000", "2 bits": "aaaaaa", "8 bits": "dedede" };
  for (const [depth, grey] of Object.entries(firstPixels)) {
    await field(page, "Depth").selectOption(`${depth} a pixel`);
    assert.deepEqual((await stage(page))[0].slice(0, 2), [grey, "-"], depth);
  }
  await field(page, "Tiles wide").fill("-5");
  const last = await stage(page);
  assert.deepEqual(size(last), [8, 16]);
  await page.keyboard.press("Escape");
  await page.locator(".card canvas[width='8'][height='16']").waitFor();
  assert.deepEqual(await pixelsOf(page.locator(".card canvas").first()), last);
});

test("corrections outlast a reload and a change of kind, until Reset", async () => {
  const { page, offsets } = await firstOpen([ART.planet, ART.planetColours, ART.potionColours]);
  const guessed = await stage(page);
  await field(page, "Tiles wide").fill("3");
  await typeOffset(page, "Palette", hex(offsets[2]));
  const corrected = await stage(page);
  assert.notDeepEqual(corrected, guessed);
  await field(page, "Show as").selectOption("Bitmap");
  await field(page, "Pixels wide").fill("50");
  await page.reload();
  assert.equal(size(await stage(page))[0], 50);
  await field(page, "Show as").selectOption("Tiles");
  assert.deepEqual(await stage(page), corrected);
  await page.getByRole("button", { name: "Reset" }).click();
  await page.reload();
  assert.deepEqual(await stage(page), guessed);
});

test("a palette's offset may be typed as an address, and a miss says why", async () => {
  const [pointed, unpointed] = [0x200, 0x180];
  const { page, rom } = await firstOpen([tiles(8, 8, 4, () => 1)], (rom) => {
    rom.writeUInt32LE(0x08000000 + pointed, 0x104);
    COLOURS.copy(rom, pointed, 0, 64);
    rom.writeUInt16LE(0x7c00, unpointed + 2);
  });
  await typeOffset(page, "Palette", "");
  await typeOffset(page, "Palette", "08000200");
  assert.equal((await stage(page))[0][0], RED);
  const problem = (text) => page.locator(".problem", { hasText: text }).waitFor();
  await typeOffset(page, "Palette", "xyz");
  await problem("Type it in hex");
  await typeOffset(page, "Palette", "08000180");
  await problem("lacks the bytes at 0x00000180");

  const chooser = page.waitForEvent("filechooser");
  await field(page, "From a file").click();
  await (await chooser).setFiles({ name: "copy.gba", mimeType: "text/plain", buffer: rom });
  await page.locator("#commands", { hasText: "palette = 0x180" }).waitFor();
  await typeOffset(page, "Palette", "7fffff");
  await problem("copy.gba ends before");
  await page.reload();
  assert.equal((await stage(page))[0][0], BLUE);
});

test("colours from another file give no entry for a PNG", async () => {
  const { page } = await firstOpen([tiles(8, 8, 4, () => 2)]);
  const chooser = page.waitForEvent("filechooser");
  await field(page, "From a file").click();
  await (await chooser).setFiles({ name: "a.gbapal", mimeType: "text/plain", buffer: COLOURS });
  await page.locator("#commands", { hasText: "no PNG of colours from another file" }).waitFor();
  assert.equal((await stage(page))[0][0], GREEN);
  assert.match(await page.innerText("#commands code"), /\.bin"/);
});

test("maps that are 64 wide, affine, or use row 14", async () => {
  const entries = Array.from({ length: 2048 }, (_, i) => 0xe000 + [1, 2][i >> 10]);
  const solid = tiles(8, 1, 4, (x) => x >> 3);
  const deep = tiles(4, 1, 8, (x) => x >> 3);
  const { page, offsets } = await firstOpen([halves(entries), solid, COLOURS, deep]);
  await field(page, "Show as").selectOption("Tile map");
  await field(page, "Tiles wide").fill("64");
  await page.getByRole("button", { name: `Tiles ${hex(offsets[1])}` }).click();
  await typeOffset(page, "Palette", hex(offsets[2]));
  await field(page, "First row is").fill("14");
  const wide = await stage(page);
  assert.deepEqual([size(wide), wide[255][255], wide[0][256]], [[512, 256], RED, GREEN]);
  await field(page, "First tile is").fill("1");
  assert.deepEqual((await stage(page))[0].slice(255, 257), ["-", RED]);

  await page.getByRole("button", { name: "Reset" }).click();
  await field(page, "Show as").selectOption("Tile map");
  await field(page, "Kind of map").selectOption("Affine");
  await field(page, "Tiles wide").fill("64");
  await field(page, "First row is").fill("0");
  await typeOffset(page, "Tiles", hex(offsets[3]));
  await typeOffset(page, "Palette", hex(offsets[2]));
  const affine = await stage(page);
  const corners = [affine[0][0], affine[0][8], affine[511][496]];
  assert.deepEqual(
    [size(affine), corners],
    [
      [512, 512],
      [RED, "-", GREEN],
    ],
  );
});

test("the DS's headers give the depth, the width and the kind of map", async () => {
  const pixels = tiles(3, 1, 8, (x) => 1 + (x >> 3));
  const nscr = (width, kind, entries) =>
    nitroFile(
      "RCSN",
      "NRCS",
      0x24,
      { 0x18: 8 * width, 0x1c: 1, 0x1e: kind, 0x20: entries.length },
      entries,
    );
  const files = [
    nitroFile("RGCN", "RAHC", 0x30, { 0x1a: 3, 0x1c: 4, 0x28: pixels.length }, pixels),
    // A block of 32 by 2 cells, and then one of 8 by 2.
    nscr(40, 0, halves([...Array(64).fill(1), ...Array(16).fill(2)])),
    nscr(16, 1, Buffer.alloc(256, Buffer.from([2, 1]))),
    nitroFile("RLCN", "TTLP", 0x28, {}, COLOURS),
  ];
  const streams = files.map((file) => compressed("lz10", file));
  const page = await scanPage({ "game.nds": plainImage(streams) }, { args: ["--min-size", "1"] });
  const cards = await page.locator(".card canvas").all();
  const [sheet, wide, affine] = await Promise.all(cards.map(pixelsOf));
  assert.deepEqual([size(sheet), sheet[0][0], sheet[0][16]], [[24, 8], RED, BLUE]);
  assert.deepEqual([size(wide), wide[15][255], wide[0][256]], [[320, 16], GREEN, BLUE]);
  assert.deepEqual([size(affine), affine[0][0], affine[0][8]], [[128, 128], BLUE, GREEN]);
});
