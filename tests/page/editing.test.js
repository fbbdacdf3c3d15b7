// What the page saves and copies must work with `extract` and `rebuild`.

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
  savedPng,
  scanPage,
  shell,
} from "./browser.js";
import {
  POINTERS_AT,
  compressed,
  gbaRom,
  hex,
  megaDriveRom,
  narc,
  nitroFile,
  plainImage,
} from "./images.js";

afterEach(closePages);
after(closeBrowser);

const romOf = (art) => gbaRom(Object.values(art).map((data) => compressed("lz10", data)));

/** Stream number `index` of a ROM that `romOf` made, wherever it has moved. */
function streamOf(name, index) {
  const offset = load(name).readUInt32LE(POINTERS_AT + 4 * index) - 0x08000000;
  return retropack(["decompress", "--offset", `${offset}`, name, "-"]);
}

/** Does as the open stream says: extracts, adds its entry, puts `png` there, and rebuilds. */
async function takeBack(page, game, png) {
  const [, extract, rebuild] = await page.locator("#commands code").allInnerTexts();
  const entry = await copied(page.locator("#entry"));
  shell(`rm -rf ${game}-files patched-${game}; ${extract.replace("--png ", "")}`);
  const toml = `${game}-files/retropack.toml`;
  save(toml, `${load(toml)}\n${entry}\n`);
  shell(extract);
  assert.ok(entry.includes(`file = "${png.name}"`), entry);
  save(`${game}-files/${png.name}`, png.bytes);
  shell(rebuild);
  return load(`patched-${game}`);
}

test("two edits both go back with the copied commands, and a second extract keeps them", async () => {
  const { rom, offsets } = romOf(ART);
  const page = await scanPage({ "text.gba": rom });
  await page.goto(`${page.url()}#${hex(offsets[5])}`);
  const [, ...buttons] = await page.locator("#commands .copy").all();
  const [extract, rebuild] = [await copied(buttons[0]), await copied(buttons[1])];
  assert.equal(rebuild, "retropack rebuild text.gba text.gba-files patched-text.gba");
  const edits = { 5: Buffer.concat([ART.story, ART.planet]), 7: ART.planetColours };
  for (const [index, data] of Object.entries(edits)) {
    shell(extract);
    save(`text.gba-files/${hex(offsets[index]).slice(2)}.bin`, data);
    shell(rebuild);
  }
  for (const [index, data] of Object.entries(edits)) {
    assert.deepEqual(streamOf("patched-text.gba", index), data);
  }
});

test("a saved PNG changes nothing, whatever the corrections", async () => {
  const { rom, offsets } = romOf(ART);
  rom.writeUInt32LE(0x08000200, 0x140);
  Buffer.concat([ART.duskColours, ART.potionColours]).copy(rom, 0x200);
  const page = await scanPage({ "same.gba": rom });
  const cases = [
    [0, {}],
    [0, { "Tiles wide": "5", Palette: "" }],
    [6, { Palette: "200", "Palette row": "1" }],
    [3, {}],
    [3, { "Tiles wide": "64", Palette: "200", "First tile is": "2", "First row is": "1" }],
  ];
  for (const [index, fields] of cases) {
    await page.goto(`${page.url().split("#")[0]}#${hex(offsets[index])}`);
    for (const [name, value] of Object.entries(fields)) {
      await page.locator(`[name="${name}"]`).fill(value);
      await page.keyboard.press("Enter");
    }
    assert.deepEqual(await takeBack(page, "same.gba", await savedPng(page)), rom);
  }
});

test("a PNG saved from one game puts its pixels into another", async () => {
  const mirrored = Buffer.from(ART.potion.map((byte) => (byte >> 4) | (byte << 4)));
  const source = romOf({ tiles: mirrored, colours: ART.potionColours });
  const target = romOf({ tiles: ART.potion, colours: ART.potionColours });
  const pages = [];
  for (const [name, { rom }] of Object.entries({ source, target })) {
    pages.push(await scanPage({ [`${name}.gba`]: rom }));
    await pages.at(-1).locator(".open").first().click();
    await pages.at(-1).getByLabel("Tiles wide").fill("4");
  }
  await takeBack(pages[1], "target.gba", await savedPng(pages[0]));
  assert.deepEqual(streamOf("patched-target.gba", 0), mirrored);
});

test("an entry names the members of an archive, and a stream inside one", async () => {
  const [pixels, entries] = [ART.duskTiles, ART.duskMap];
  const members = [
    nitroFile("RGCN", "RAHC", 0x30, { 0x1a: 0xffff, 0x1c: 3, 0x28: pixels.length }, pixels),
    nitroFile("RLCN", "TTLP", 0x28, { 0x18: 3 }, ART.duskColours),
    nitroFile("RCSN", "NRCS", 0x24, { 0x18: 240, 0x1a: 160, 0x20: entries.length }, entries),
  ].map((file) => compressed("lz10", file));
  const archive = narc([...members, plainImage([compressed("lz10", ART.planet)])]);
  const page = await scanPage({ "art.narc": archive });
  await page.locator(".open").nth(2).click();
  assert.match(
    await page.innerText("#commands"),
    /member = "(0+)\S*"[^]*palette = "0*1\S*"\nmap = "0*2/,
  );
  assert.deepEqual(await takeBack(page, "art.narc", await savedPng(page)), archive);
  await page.keyboard.press("]");
  await page.locator('[name="Palette"]').fill("");
  await page.keyboard.press("Enter");
  assert.match(await page.innerText("#commands"), /member = "0*3\S*"\nat = 0x10\n/);
  assert.deepEqual(await takeBack(page, "art.narc", await savedPng(page)), archive);
});

test("the Mega Drive's sprites, palettes and maps are drawn, and go back", async () => {
  const swapped = (tiles) => Buffer.from(tiles.map((byte) => (byte >> 4) | (byte << 4)));
  const inColumns = Array.from({ length: 16 }, (_, i) =>
    ART.potion.subarray(32 * (4 * (i & 3) + (i >> 2))).subarray(0, 32),
  );
  // Priority, and row 1.
  const map = Buffer.from(ART.duskMap.map((byte, i) => (i & 1 ? byte | 0xa0 : byte))).swap16();
  const streams = [
    compressed("nemesis", swapped(Buffer.concat(inColumns))),
    compressed("kosinski", swapped(ART.duskTiles)),
    compressed("enigma", map),
  ];
  const colours = Buffer.alloc(32);
  for (let i = 0; i < 16; i++) colours.writeUInt16BE(((i & 7) << 1) | (i & 8 ? 0xee0 : 0), 2 * i);
  const { rom, offsets } = megaDriveRom([...streams, colours]);
  const page = await scanPage({ "game.md": rom });
  const [sprite, , background] = await Promise.all(
    (await page.locator(".card canvas").all()).map(pixelsOf),
  );
  assert.deepEqual([sprite.length, sprite[3][15], sprite[3][16]], [32, "48ffff", "24ffff"]);
  assert.deepEqual([background.length, background[72][150]], [160, "24ffff"]);
  for (const index of [0, 2]) {
    await page.goto(`${page.url().split("#")[0]}#${hex(offsets[index])}`);
    assert.deepEqual(await takeBack(page, "game.md", await savedPng(page)), rom);
  }
});
