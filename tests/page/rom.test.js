// A reader at work on a GBA ROM.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { ART } from "./art.js";
import {
  closeBrowser,
  closePages,
  copied,
  load,
  pixelsOf,
  retropack,
  save,
  scanPage,
  shell,
} from "./browser.js";
import { POINTERS_AT, compressed, gbaRom, halves, hex, plainImage, tiles } from "./images.js";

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
  assert.deepEqual([size(planet), planet[0][0]], [[64, 64], "101031"]);
  assert.equal((await pixelsOf(card(page, "duskTiles").locator("canvas")))[0][0], "201041");
  const dusk = await pixelsOf(card(page, "duskMap").locator("canvas"));
  assert.deepEqual([size(dusk), dusk[72][150]], [[240, 160], "ffffcd"]);
});

test("depth, width and palette change the preview, and the card keeps them", async () => {
  const colours = halves(
    Array.from({ length: 256 }, (_, i) => [0x7fff, 0x001f, 0x03e0][i] ?? i * 97),
  );
  const data = tiles(2, 2, 4, (x, y) => (y === 0 && x < 2 ? x + 1 : 0));
  const made = gbaRom([data, ART.potionColours, colours].map((plain) => compressed("lz10", plain)));
  const page = await scanPage({ "game.gba": made.rom });
  await page.locator(".open").first().click();
  const stage = () => pixelsOf(page.locator("#stage canvas"));
  await page.getByLabel("Show as").selectOption("Tiles");

  await page.getByRole("button", { name: `Palette ${hex(made.offsets[2])}` }).click();
  assert.deepEqual((await stage())[0].slice(0, 3), ["ff0000", "00ff00", "ffffff"]);
  await page.getByLabel("Tiles wide").fill("4");
  assert.deepEqual(size(await stage()), [32, 8]);
  await page.getByLabel("Palette row").fill("1");
  assert.equal((await stage())[0][2], "838308");

  await page.selectOption("[name=Palette]", "Greys");
  const firstPixels = {
    "1 bit": ["ffffff", "000000"],
    "2 bits": ["555555", "000000"],
    "8 bits": ["ffffff", "000000"],
  };
  for (const [depth, pixels] of Object.entries(firstPixels)) {
    await page.getByLabel("Depth").selectOption(`${depth} a pixel`);
    assert.deepEqual((await stage())[0].slice(0, 2), pixels, depth);
  }
  await page.getByLabel("Tiles wide").fill("-5");
  const last = await stage();
  assert.deepEqual(size(last), [8, 16]);
  await page.keyboard.press("Escape");
  await page.locator(".card canvas[width='8'][height='16']").waitFor();
  assert.deepEqual(await pixelsOf(page.locator(".card canvas").first()), last);
});

test("tiles take the palette at their place in a table of the same length", async () => {
  const streams = [...Array(8).fill(STREAMS[6]), ...Array(8).fill(STREAMS[7])];
  streams[8 + 2] = STREAMS[1];
  const page = await scanPage({ "tables.gba": gbaRom(streams).rom });
  const corner = async (i) => (await pixelsOf(page.locator(".card canvas").nth(i)))[0][0];
  assert.deepEqual([await corner(1), await corner(2)], ["203141", "101031"]);
});

test("a palette can come from an offset in a file", async () => {
  const page = await gamePage();
  await card(page, "potion").locator(".open").click();
  const chooser = page.waitForEvent("filechooser");
  await page.getByLabel("From a file").click();
  const buffer = Buffer.concat([halves([0x001f]), Buffer.alloc(0x1e), halves([0x7c00])]);
  await (await chooser).setFiles({ name: "raw.gba", mimeType: "text/plain", buffer });
  await page.getByLabel("At offset").fill("20");
  assert.equal((await pixelsOf(page.locator("#stage canvas")))[0][0], "ff0000");
  await page.keyboard.press("Enter");
  await page.locator("option:checked", { hasText: "0x00000020" }).waitFor({ state: "attached" });
  assert.equal((await pixelsOf(page.locator("#stage canvas")))[0][0], "0000ff");
});

test("the DS's headers give the depth, the width and the start of the data", async () => {
  const file = (magic, length, fields, data) => {
    const header = Buffer.alloc(length);
    header.write(`${magic}\xff\xfe`, "latin1");
    for (const [at, value] of fields) header.writeUInt16LE(value, at);
    return compressed("lz10", Buffer.concat([header, data]));
  };
  const streams = [
    file(
      "RGCN",
      0x30,
      [
        [0x1a, 3],
        [0x1c, 4],
      ],
      tiles(3, 1, 8, (x) => x >> 3),
    ),
    file("RCSN", 0x24, [[0x18, 16]], halves(Array(32).fill([2, 1]).flat())),
    file("RLCN", 0x28, [], halves(Array(64).fill([0x001f, 0x03e0, 0x7c00, 0]).flat())),
  ];
  const page = await scanPage({ "game.nds": plainImage(streams) });
  const [sheet, map] = await Promise.all((await page.locator(".card canvas").all()).map(pixelsOf));
  assert.deepEqual([size(sheet), sheet[0][0], sheet[0][16]], [[24, 8], "ff0000", "0000ff"]);
  assert.deepEqual([size(map), map[0][0], map[0][8]], [[16, 256], "0000ff", "00ff00"]);
});

test("any stream can be shown as any kind", async () => {
  const page = await gamePage();
  await card(page, "story").locator(".open").click();
  const captions = {
    Tiles: /5 tiles, 4-bit/,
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

test("the copied commands extract a stream, and put back a longer one", async () => {
  const page = await gamePage();
  const patch = await copied(card(page, "story").locator(".copy"));
  const file = `game.gba-${AT.story}.bin`;
  assert.equal(
    patch,
    `retropack patch --offset ${AT.story} --move game.gba ${file} patched-game.gba`,
  );
  await card(page, "story").locator(".open").click();
  shell(await copied(page.locator("#commands .copy").first()));
  assert.deepEqual(load(file), ART.story);

  const longer = Buffer.concat([ART.story, ART.planet]);
  save(file, longer);
  shell(patch);
  const moved = load("patched-game.gba").readUInt32LE(POINTERS_AT + 4 * 5) - 0x08000000;
  assert.deepEqual(
    retropack(["decompress", "--offset", `${moved}`, "patched-game.gba", "-"]),
    longer,
  );
});

test("with --out-dir, the commands name the extracted files", async () => {
  const page = await scanPage({ "other.gba": rom }, { args: ["--out-dir", "my files"] });
  assert.match(await copied(card(page, "story").locator(".copy")), / other.gba 'my files\/.+' /);
  await page.getByText("Patch many streams").click();
  shell(await copied(page.locator("details .copy")));
  assert.deepEqual(load("patched-other.gba"), rom);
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

test("a narrow window does not scroll sideways, in light or dark", async () => {
  const page = await gamePage({ viewport: { width: 320, height: 600 } });
  const overflows = (selector) =>
    page.$eval(selector, (element) => element.scrollWidth > element.clientWidth);
  await page.getByText("Patch many streams").click();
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
