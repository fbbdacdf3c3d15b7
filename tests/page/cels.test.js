// The 3DO's pictures. Each is written out bit by bit from the SDK's description of the format.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { closeBrowser, closePages, pixelsOf, scanPage } from "./browser.js";
import { chunk, compressed, padded, plainImage, words } from "./images.js";

afterEach(closePages);
after(closeBrowser);

const [RED, GREEN, BLUE, WHITE, BLACK] = ["ff0000", "00ff00", "0000ff", "ffffff", "000000"];
const [PREAMBLE_IN_BLOCK, PACKED, SHOWS_BLACK, UNCODED] = [1 << 22, 1 << 9, 1 << 5, 1 << 4];
const DEPTH_CODES = { 1: 1, 2: 2, 4: 3, 6: 4, 8: 5, 16: 6 };

const binary = (value, count) => value.toString(2).padStart(count, "0");

/** A string of bits as `length` words. */
function row(bits, length) {
  const bytes = bits
    .replaceAll(" ", "")
    .padEnd(32 * length, "0")
    .match(/.{8}/g);
  return Buffer.from(bytes.map((byte) => parseInt(byte, 2)));
}

const bytes = (digits) => Buffer.from(digits.replaceAll(" ", ""), "hex");
const table = (digits) => chunk("PLUT", words(bytes(digits).length / 2), padded(bytes(digits)));
const GREEN_RED = table("03e0 7c00");

function block({
  flags = PREAMBLE_IN_BLOCK,
  processor = 0x1f001f00,
  first,
  second = 0,
  width = 0,
}) {
  return chunk("CCB ", words(0, flags, ...Array(11).fill(0), processor, first, second, width, 0));
}

/** An unpacked cel of one row. */
function strip(first, width, digits, fields = {}) {
  return [block({ first, second: width - 1, ...fields }), chunk("PDAT", bytes(digits))];
}

const header = (width, height, depth, order) =>
  chunk("IMAG", words(width, height, 0), Buffer.from([depth, 3, 1, 0, 0, 0, order, 0]));

function pageOf(files) {
  const streams = files.map((chunks) => compressed("yaz0", Buffer.concat(chunks)));
  const options = { args: ["--min-size", "1"], viewport: { width: 1900, height: 1000 } };
  return scanPage({ "disc.iso": plainImage(streams) }, options);
}

/** `cases` has a name, the chunks and the pixels of each file. */
async function check(cases) {
  const page = await pageOf(cases.map(([, chunks]) => chunks));
  for (const [i, [name, , pixels]] of cases.entries()) {
    assert.deepEqual(await pixelsOf(page.locator(".card").nth(i).locator("canvas")), pixels, name);
  }
}

test("cels of every depth, packed and unpacked", async () => {
  const kinds = [1, 2, 4, 6, 8, 16].map((depth) => [depth, 0, 1, 0]);
  kinds.push([8, UNCODED | 8, 0b11100000, 0b00011100], [16, UNCODED, 0x7c00, 0x03e0]);
  const cases = kinds.flatMap(([depth, coding, ...values]) => {
    const [red, green] = values.map((value) => binary(value, depth));
    const first = (1 << 6) | coding | DEPTH_CODES[depth];
    const colours = coding ? [] : [GREEN_RED];
    const unpacked = [
      block({ first, second: (1 << (depth < 8 ? 24 : 16)) | 2 }),
      chunk("PDAT", row(red + green + red, 3), row(green + green + red, 3)),
    ];
    const length = binary(2, depth < 8 ? 8 : 16);
    const packed = [
      block({ flags: PREAMBLE_IN_BLOCK | PACKED, first, width: 6 }),
      chunk(
        "PDAT",
        row(`${length} 01 000001 ${red} ${green} 10 000000 11 000001 ${red} 00`, 4),
        row(`${length} 11 111111 ${green}`, 4),
      ),
    ];
    const name = `${depth} bits, coding ${coding}`;
    return [
      [
        name,
        [...unpacked, ...colours],
        [
          [RED, GREEN, RED],
          [GREEN, GREEN, RED],
        ],
      ],
      [
        `${name}, packed`,
        [...colours, ...packed],
        [[RED, GREEN, "-", RED, RED, "-"], Array(6).fill(GREEN)],
      ],
    ];
  });
  await check(cases);
});

test("the flags of a cel", async () => {
  const direct = UNCODED | 6;
  const solid = { flags: PREAMBLE_IN_BLOCK | SHOWS_BLACK };
  const wrapped = [chunk("3DO ", chunk("XTRA", words(0)), ...strip(direct, 1, "001f 0000"))];
  await check([
    ["black is clear", strip(direct, 2, "0000 7fff"), [["-", WHITE]]],
    ["or not", strip(direct, 2, "0000 7fff", solid), [[BLACK, WHITE]]],
    [
      "preamble in the data",
      strip(0, 9, "00000016 00000001 001f 7c00", { flags: 0 }),
      [[BLUE, RED]],
    ],
    [
      "rows in pairs",
      strip(direct, 2, "7c00 03e0 001f 7fff", { second: 0x801 }),
      [
        [RED, BLUE],
        [GREEN, WHITE],
      ],
    ],
    ["no repeated bits", strip(UNCODED | 5, 1, "ff000000"), [["e6e6c5"]]],
    [
      "high bits of the index",
      [...strip(1, 2, "40000000", { flags: PREAMBLE_IN_BLOCK | 1 }), table("0000 0000 001f 7fff")],
      [[BLUE, WHITE]],
    ],
    [
      "multipliers",
      [...strip(5, 2, "e1 61 0000", { processor: 0x3f003f00 }), GREEN_RED],
      [[RED, "7b0000"]],
    ],
    ["no table", strip(1, 2, "40000000", solid), [[BLACK, WHITE]]],
    ["a wrapper", wrapped, [[BLUE]]],
  ]);
});

test("images", async () => {
  const four = chunk("PDAT", bytes("7c00 03e0 001f 7fff"));
  const entry = (colour) => Buffer.concat([words(0, 0, 0, 0, colour)], 160);
  const list = chunk("VDL ", words(2), entry(0x1f123456), entry(0x1fabcdef));
  await check([
    [
      "in rows",
      [header(2, 2, 16, 0), four],
      [
        [RED, GREEN],
        [BLUE, WHITE],
      ],
    ],
    [
      "in pairs",
      [header(2, 2, 16, 1), four],
      [
        [RED, BLUE],
        [GREEN, WHITE],
      ],
    ],
    [
      "lower first",
      [header(2, 2, 16, 2), four],
      [
        [GREEN, WHITE],
        [RED, BLUE],
      ],
    ],
    [
      "tables",
      [header(2, 2, 16, 0), four, list],
      [
        ["120000", "003400"],
        ["0000ef", "abcdef"],
      ],
    ],
    ["24 bits", [header(1, 1, 24, 0), chunk("PDAT", bytes("123456 00"))], [["123456"]]],
    [
      "32 bits",
      [header(2, 1, 32, 3), chunk("PDAT", bytes("7fff 0000 3def 3def"))],
      [[BLACK, WHITE]],
    ],
  ]);
});

test("an animation shows its first frame, and each frame has its own colours", async () => {
  const [control, source] = strip(1, 1, "80000000");
  const frames = [control, source, GREEN_RED, control, table("0000 001f"), source, source];
  const page = await pageOf([[chunk("ANIM", words(0, 1, 3, 0)), ...frames]]);
  assert.deepEqual(await pixelsOf(page.locator(".card canvas")), [[RED]]);
  await page.locator(".open").click();
  await page.locator("#controls").getByLabel("Frame").fill("3");
  assert.deepEqual(await pixelsOf(page.locator("#stage canvas")), [[BLUE]]);
  assert.match(await page.innerText("#caption"), /1-bit cel, coded, unpacked, frame 3 of 3/);
});

test("hostile headers give small pictures or none", async () => {
  const ones = chunk("PDAT", Buffer.alloc(4096, 0xff));
  const files = [
    [block({ flags: -1, first: 0xfffffffe, second: -1, width: -1 }), ones],
    [block({ first: 0xfffffffe, second: -1 }), ones],
    [block({ flags: -1, first: 0xffc1, width: 0 }), chunk("PDAT", Buffer.alloc(4096))],
    [block({ first: 7 }), ones],
    [chunk("CCB "), chunk("PLUT", words(-1)), chunk("PDAT")],
    [header(-1, -1, 16, 1), ones, chunk("VDL ")],
    [header(0, -1, 24, 0), ones],
    [header(1, 1, 0, 0), ones],
    [block({ first: 1 }), Buffer.from("PDAT"), words(-1)],
    [block({ first: 1 }), Buffer.from("PDAT"), words(0)],
    [block({ first: 1 }), ...Array(50_000).fill(chunk("PDAT"))],
  ];
  const page = await pageOf(files);
  assert.equal(await page.locator(".card").count(), files.length);
  await page.locator(".open").first().click();
  for (let i = 1; i < files.length; i++) await page.keyboard.press("]");
  assert.match(await page.innerText("#caption"), /frame 1 of 50000/);
  const areas = await page.$$eval("canvas", (all) =>
    all.map(({ width, height }) => width * height),
  );
  assert.ok(Math.max(...areas) <= 1 << 22);
});
