// Remakes docs/pictures/page.png.

import { fileURLToPath } from "node:url";
import { ART } from "./art.js";
import { closeBrowser, scanPage } from "./browser.js";
import { compressed, gbaRom, hex } from "./images.js";

const { rom, offsets } = gbaRom(Object.values(ART).map((data) => compressed("lz10", data)));
const viewport = { width: 1200, height: 800 };
const page = await scanPage({ "lighthouse.gba": rom }, { viewport, colorScheme: "dark" });
await page.goto(`${page.url()}#${hex(offsets[3])}`);
await page.locator("#stage canvas").waitFor();
await page.screenshot({
  path: fileURLToPath(new URL("../../docs/pictures/page.png", import.meta.url)),
});
await closeBrowser();
