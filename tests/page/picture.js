// Remakes docs/pictures/page.png.

import { fileURLToPath } from "node:url";
import { ART } from "./art.js";
import { closeBrowser, scanPage } from "./browser.js";
import { compressed, gbaRom } from "./images.js";

const { rom } = gbaRom(Object.values(ART).map((data) => compressed("lz10", data)));
const viewport = { width: 1000, height: 706 };
const page = await scanPage({ "lighthouse.gba": rom }, { viewport, colorScheme: "dark" });
await page.screenshot({
  path: fileURLToPath(new URL("../../docs/pictures/page.png", import.meta.url)),
});
await closeBrowser();
