// A reader at work on a GBA ROM.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { ART } from "./art.js";
import { closeBrowser, closePages, pixelsOf, scanPage } from "./browser.js";
import { POINTERS_AT, compressed, gbaRom, hex, plainImage, tiles } from "./images.js";

afterEach(closePages);
after(closeBrowser);

const STREAMS = Object.entries(ART).map(([name, data]) =>
  compressed(name === "story" ? "lz11" : "lz10", data),
);
const { rom, offsets } = gbaRom(STREAMS, [...STREAMS.keys(), 6, 6]);
const AT = Object.fromEntries(Object.keys(ART).map((name, i) => [name, hex(offsets[i])]));

const gamePage = (options) => scanPage({ "game.gba": rom }, options);
const card = (page, name) => page.locator(".card", { hasText: AT[name] });
const shown = (page) => page.locator(".open").allInnerTexts();
const focused = (page) => page.evaluate(() => document.activeElement.textContent);
const size = (pixels) => [pixels[0].length, pixels.length];

test("cards give the facts, and good first guesses", async () => {
  const page = await gamePage();
  const kinds = ["Tiles", "Palette", "Tiles", "Tile map", "Palette", "Text", "Tiles", "Palette"];
  assert.deepEqual(await page.locator(".card b").allInnerTexts(), kinds);
  const facts = await card(page, "planet").innerText();
  for (const fact of [`${STREAMS[0].length} → 2,048`, "lz10", `from ${hex(POINTERS_AT)}`]) {
    assert.ok(facts.includes(fact), `${fact} in ${facts}`);
  }
  assert.match(await card(page, "potion").innerText(), /3 pointers/);
  assert.match(await card(page, "story").innerText(), /The lamp has been dark/);

  const planet = await pixelsOf(card(page, "planet").locator("canvas"));
  assert.deepEqual([size(planet), planet[0][0], planet[24][24]], [[64, 64], "-", "deffff"]);
  assert.equal((await pixelsOf(card(page, "duskTiles").locator("canvas")))[0][0], "201041");
  const dusk = await pixelsOf(card(page, "duskMap").locator("canvas"));
  assert.deepEqual([size(dusk), dusk[72][150]], [[240, 160], "ffffcd"]);
});

test("any stream can be shown as any kind", async () => {
  const page = await gamePage();
  await card(page, "story").locator(".open").click();
  const captions = {
    Tiles: /4 tiles, 4-bit/,
    "Tile map": /A map that needs/,
    Palette: /76 colours/,
    Bitmap: /-bit bitmap/,
    "3DO picture": /No 3DO cel or image/,
    Text: /Text in utf-8/,
    Bytes: /152 bytes/,
  };
  for (const [kind, caption] of Object.entries(captions)) {
    await page.getByLabel("Show as").selectOption(kind);
    assert.match(await page.innerText("#caption"), caption);
  }
  await page.getByLabel("Skip bytes").fill("8");
  assert.match(await page.innerText("#stage"), /^000008 {2}54 68 65 20 .* The lamp has bee\n/);
});

test("8-bit tiles, a Nintendo 64 texture and Japanese text are recognised", async () => {
  const smooth = tiles(6, 6, 8, (x, y) => 32 + ((3 * x) % 96) + (y >> 4));
  const texture = Buffer.alloc(2 * 48 * 32);
  for (let i = 0; i < 48 * 32; i++)
    texture.writeUInt16BE((((i % 48) >> 1) << 11) | (Math.floor(i / 48) << 6) | 0x3f, 2 * i);
  const japanese = Buffer.from("82b182f182c982bf82cd814182e482a482b582e10a".repeat(4), "hex");
  const streams = [
    compressed("lz10", smooth),
    compressed("mio0", texture),
    compressed("lz10", japanese),
  ];
  const page = await scanPage({ "data.bin": plainImage(streams) });
  const captions = await page.$$eval(".thumbnail", (all) => all.map(({ ariaLabel }) => ariaLabel));
  assert.deepEqual(captions, ["36 tiles, 8-bit", "16-bit bitmap", "Text in shift_jis"]);
  const pixels = await pixelsOf(page.locator(".card canvas").nth(1));
  assert.deepEqual([size(pixels), pixels[31][0]], [[48, 32], "00ffff"]);
  assert.match(await page.innerText(".card pre"), /^こんにちは/);
});

test("filters and orders", async () => {
  const page = await gamePage();
  const queries = {
    "TIDE turns": [AT.story],
    [hex(offsets[6] + 9)]: [AT.potion],
    [(0x08000000 + offsets[3]).toString(16)]: [AT.duskMap],
    [hex(POINTERS_AT + 4)]: [AT.planetColours],
    "no such thing": [],
  };
  for (const [query, expected] of Object.entries(queries)) {
    await page.fill("#query", query);
    assert.deepEqual(await shown(page), expected, query);
  }
  assert.equal(await page.innerText("#nothing"), "No stream matches.");
  await page.fill("#query", "");
  await page.selectOption("#format", "lz11");
  assert.deepEqual(await shown(page), [AT.story]);
  await page.selectOption("#format", "");
  await page.getByRole("button", { name: "Tiles 3" }).click();
  assert.equal(await page.innerText("#count"), "3 of 8 streams");
  await page.selectOption("#order", "Largest first");
  assert.deepEqual(await shown(page), [AT.duskTiles, AT.planet, AT.potion]);
  await page.selectOption("#order", "Most pointers");
  assert.deepEqual(await shown(page), [AT.potion, AT.planet, AT.duskTiles]);
});

test("the map shows where a stream lies, and opens it", async () => {
  const page = await gamePage();
  const map = page.locator(".map canvas");
  const starts = (await page.innerText(".map pre")).split("\n").map(Number);
  const { width, height } = await map.boundingBox();
  const at = offsets[0] + 100;
  const x = Math.floor(((at % starts[1]) / starts[1]) * width);
  const y = Math.floor(((Math.floor(at / starts[1]) + 0.5) / starts.length) * height);
  await map.click({ position: { x, y } });
  assert.equal(await page.innerText("#heading"), AT.planet);
  const pixels = await pixelsOf(map);
  assert.deepEqual([pixels[y][x], pixels[4][4]], ["1f6fd6", "e0ded6"]);
});

test("a search result leads to its neighbours, and Enter opens a single one", async () => {
  const page = await gamePage();
  await page.fill("#query", "tide turns");
  await page.keyboard.press("Enter");
  assert.equal(await page.innerText("#heading"), AT.story);
  await page.keyboard.press("]");
  assert.equal(await page.innerText("#heading"), AT.potion);
  await page.getByRole("button", { name: `${AT.duskMap}, Tile map` }).click();
  assert.equal(await page.innerText("#heading"), AT.duskMap);
  await page.keyboard.press("Escape");
  await page.locator("#query:focus").waitFor();

  await page.getByRole("button", { name: "Neighbours" }).click();
  assert.deepEqual(await shown(page), Object.values(AT));
  assert.equal(await focused(page), AT.story);
});

test("an open stream has a URL, and Back closes it", async () => {
  const page = await gamePage();
  const [list, dialog] = [page.url(), page.locator("dialog")];
  await card(page, "potion").locator(".open").click();
  await page.keyboard.press("[");
  assert.equal(page.url(), `${list}#${AT.story}`);
  await page.goBack();
  await dialog.waitFor({ state: "hidden" });
  assert.deepEqual([page.url(), await focused(page)], [list, AT.story]);
  await page.goForward();
  await page.reload();
  assert.equal(await page.innerText("#heading"), AT.story);
  await page.getByRole("button", { name: "Close" }).click();
  await page.waitForURL(list);

  // A link may give an address, and closing it must not leave the page.
  await page.goto(`${list}#${(0x08000000 + offsets[0]).toString(16)}`);
  await dialog.waitFor();
  assert.equal(await page.innerText("#heading"), AT.planet);
  await page.keyboard.press("Escape");
  await page.waitForURL(list);
});

test("the keyboard reaches each of 3,000 streams, of which few have a card at a time", async () => {
  const many = gbaRom(Array.from({ length: 3000 }, (_, i) => STREAMS[6 + (i & 1)]));
  const page = await scanPage({ "many.gba": many.rom }, { viewport: { width: 1000, height: 700 } });
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  assert.equal(await page.innerText("#count"), "3,000 streams");
  await press("/", ...Array(5).fill("Tab"));
  assert.equal(await focused(page), hex(many.offsets[0]));
  await press(...Array(10).fill("ArrowDown"), "ArrowRight");
  assert.equal(await focused(page), hex(many.offsets[41]));
  for (let i = 0; i < 12; i++) await press("PageDown");
  assert.equal(await focused(page), hex(many.offsets[41 + 12 * 4]));
  // The wheel takes the card with the focus away, and another gets it.
  await page.mouse.wheel(0, 20_000);
  await page.waitForFunction(
    (last) => document.activeElement.textContent > last,
    hex(many.offsets[200]),
  );
  assert.match(await focused(page), /^0x\w{8}$/);
  await press("End", "Enter", "[", "[", "]");
  assert.equal(await page.innerText("#heading"), hex(many.offsets[2998]));

  // A control keeps the focus when a change remakes it.
  await page.getByLabel("Depth").focus();
  await press("ArrowUp", "ArrowUp");
  assert.match(await page.innerText("#caption"), /1-bit/);
  await press("Escape");
  await page.locator(".open:focus", { hasText: hex(many.offsets[2998]) }).waitFor();
  assert.ok((await page.locator(".card").count()) < 50);

  await page.selectOption("#order", "Largest first");
  await page.locator(".open", { hasText: hex(many.offsets[0]) }).waitFor();
});

test("on a phone, the search box and Close stay in view", async () => {
  const page = await gamePage({ viewport: { width: 320, height: 480 } });
  const top = async (selector) => (await page.locator(selector).boundingBox()).y;
  await page.evaluate(() => scrollTo(0, 1200));
  assert.ok((await top("#cards")) < -500 && (await top("#query")) >= 0);
  await page.goto(`${page.url()}#${AT.duskMap}`);
  await page.locator("#facts").scrollIntoViewIfNeeded();
  assert.ok((await top("#stage")) < -300 && (await top("#close")) >= 0);
});

test("a narrow window does not scroll sideways, in light or dark", async () => {
  const page = await gamePage({ viewport: { width: 320, height: 600 } });
  const overflows = (selector) =>
    page.$eval(selector, (element) => element.scrollWidth > element.clientWidth);
  await page.getByText("Edit this game").click();
  assert.equal(await overflows("html"), false);
  await card(page, "duskMap").locator(".open").click();
  assert.equal(await overflows("dialog"), false);
  for (const [colorScheme, isDark] of [
    ["light", false],
    ["dark", true],
  ]) {
    await page.emulateMedia({ colorScheme });
    const [ink, paper] = await page.$eval("dialog", (element) => {
      const { color, backgroundColor } = getComputedStyle(element);
      return [color, backgroundColor].map((colour) => parseInt(colour.slice(4)));
    });
    assert.ok((isDark ? ink - paper : paper - ink) > 150, colorScheme);
  }
});
