// Names, text and sizes that could break the page.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, afterEach, test } from "node:test";
import {
  closeBrowser,
  closePages,
  copied,
  load,
  openPage,
  retropack,
  save,
  scanPage,
  scratch,
  shell,
} from "./browser.js";
import { compressed, gbaRom, plainImage } from "./images.js";

afterEach(closePages);
after(closeBrowser);

const MARKUP = `</script><script>alert("one")</script> <!--<script> <img src=x onerror='alert(2)'> &amp; /* script */`;
const WORDS = "The quick brown fox jumps over the lazy dog. ".repeat(4);
const IMAGE = plainImage([compressed("yaz0", WORDS)]);

/** The page of files with `names`, changed into one that is slow or impossible to make here. */
function editedPage(names, from, to) {
  for (const name of names) save(name, IMAGE);
  retropack(["scan", "--html", "edited.html", ...names]);
  save("edited.html", load("edited.html").toString().replace(from, to));
  return openPage("edited.html");
}

test("text and file names stay text", async () => {
  fs.mkdirSync(`${scratch}/<`);
  const name = `</script><img src=x onerror="alert('3')"><!--\u202egnp.gba`;
  const text = `${WORDS}${MARKUP} \u202eover\u2066\x1b`;
  const page = await scanPage({ [name]: plainImage([compressed("yaz0", text)]) });
  const spelled = name.replace("\u202e", "\\u{202e}");
  assert.equal(await page.innerText("h1"), spelled);
  assert.equal(await page.title(), `${spelled} · retropack`);
  await page.locator(".open").click();
  assert.equal(await page.innerText("#stage"), `${WORDS}${MARKUP} \\u{202e}over\\u{2066}␛`);
  assert.equal(await page.locator("img").count(), 0);
  assert.doesNotMatch(await page.textContent("body"), /[\u202e\u2066]/);
});

const NAMES = [
  'it\'s a $(touch ran) `touch ran` "game"; touch ran & *.iso',
  "-f.iso",
  "~",
  "a\\'; touch ran #\n\u202eゲーム!.iso",
];

test("a shell takes any name in a copied command for that name", async () => {
  const page = await scanPage(Object.fromEntries(NAMES.map((name) => [name, IMAGE])));
  await page.locator(".open").first().click();
  for (const name of NAMES) {
    const [, extract, rebuild] = await page.locator("#commands .copy").all();
    for (const button of [extract, rebuild]) shell(await copied(button));
    assert.equal(load(`${name}-files/00000010.bin`).toString(), WORDS);
    assert.deepEqual(load(`patched-${name}`), IMAGE);
    await page.keyboard.press("]");
  }
  assert.ok(!fs.existsSync(`${scratch}/ran`));
});

test("a page from Windows quotes for PowerShell", async () => {
  const names = ["roms\\it's ‘$x’.iso", "\u202e$x.iso"];
  const page = await editedPage(names, '"windows":false', '"windows":true');
  const [, first, , second] = await page.locator("details code").allTextContents();
  assert.match(first, / 'roms\\it''s ‘‘\$x’’\.iso' .* 'patched-it''s ‘‘\$x’’\.iso'$/);
  assert.match(second, / "\$\(\[char\]8238\)\$\(\[char\]36\)x\.iso" /);
});

test("a stream on a 3DO disc names its file", async () => {
  const disc = fs.readFileSync(new URL("../../testdata/images/opera.iso", import.meta.url));
  const page = await scanPage({ "opera.iso": disc });
  const { file } = JSON.parse(retropack(["scan", "--json", "opera.iso"]).toString().split("\n")[0]);
  assert.ok((await page.locator(".card").first().innerText()).includes(file));
  await page.fill("#query", file);
  assert.ok((await page.locator(".card").count()) > 0);
});

test("an empty file and a pipe each give a page", async () => {
  const empty = await scanPage({ "empty.bin": "" });
  assert.equal(await empty.innerText("#nothing"), "The scan found no streams.");
  retropack(["scan", "--html", "pipe.html", "-"], IMAGE);
  const piped = await openPage("pipe.html");
  assert.equal(await piped.innerText("h1"), "standard input");
  assert.match(await piped.textContent("details code"), / GAME /);
});

test("large streams give way when the page is full, and it says so", async () => {
  const large = compressed("yaz0", Buffer.alloc(3 << 20, WORDS));
  save("large.bin", Buffer.concat([plainImage(Array(40).fill(large)), IMAGE]));
  retropack(["scan", "--html", "large.html", "large.bin"]);
  assert.ok(load("large.html").length < (4 / 3) * (32 << 20));
  const page = await openPage("large.html");
  assert.match(await page.innerText(".notice"), /only the first 784 KiB of 40 streams/);
  await page.selectOption("#order", "Smallest first");
  assert.deepEqual((await page.locator(".card b").allInnerTexts()).slice(0, 2), [
    "Text",
    "Text, cut",
  ]);
});

test("streams and pointers beyond the limits are counted", async () => {
  const page = await editedPage(["a.iso"], '"left_out":0', '"left_out":2000');
  assert.match(await page.innerText(".notice"), /The scan listed 2,000 more/);
  const { rom } = gbaRom([compressed("lz10", WORDS)], Array(40).fill(0));
  const pointed = await scanPage({ "pointed.gba": rom });
  await pointed.locator(".open").click();
  assert.match(await pointed.innerText("#facts"), /0x0000017c and 8 more/);
});
