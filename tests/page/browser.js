// Runs retropack in a scratch folder, and opens its pages in Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const BINARY = path.resolve(
  process.env.RETROPACK ?? fileURLToPath(new URL("../../target/debug/retropack", import.meta.url)),
);

export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "retropack-page-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true }));

const RUN_OPTIONS = { cwd: scratch, stdio: "pipe", maxBuffer: 1 << 28 };

export const retropack = (args, input) => execFileSync(BINARY, args, { ...RUN_OPTIONS, input });

/** Runs `command` as a reader would after pasting it. */
export function shell(command) {
  const env = { ...process.env, PATH: path.dirname(BINARY) + path.delimiter + process.env.PATH };
  return execFileSync("bash", ["-c", command], { ...RUN_OPTIONS, env });
}

export const save = (name, bytes) => fs.writeFileSync(path.join(scratch, name), bytes);
export const load = (name) => fs.readFileSync(path.join(scratch, name));

let browser;
let pages = 0;
/** Script errors, dialogs and requests, of which there must be none. */
const faults = [];

/** Scans `files`, an object of names and contents, and opens the page. */
export function scanPage(files, { args = [], ...context } = {}) {
  for (const [name, bytes] of Object.entries(files)) save(name, bytes);
  const name = `${++pages}.html`;
  retropack(["scan", "--html", name, ...args, "--", ...Object.keys(files)]);
  return openPage(name, context);
}

export async function openPage(name, context = {}) {
  browser ??= await chromium.launch({
    executablePath: process.env.CHROMIUM ?? shell("command -v chromium").toString().trim(),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
  });
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await browser.newPage({ permissions, ...context });
  const url = pathToFileURL(path.join(scratch, name)).href;
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on(
    "request",
    (request) => request.url().split("#")[0] !== url && faults.push(request.url()),
  );
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  await page.goto(url);
  return page;
}

export async function closePages() {
  for (const context of browser?.contexts() ?? []) await context.close();
  assert.deepEqual(faults.splice(0), []);
}

export const closeBrowser = () => browser?.close();

/** A canvas or an image as rows of `rrggbb`, with `-` for a clear pixel. */
export function pixelsOf(picture) {
  return picture.evaluate(async (element) => {
    await element.decode?.();
    const bitmap = await createImageBitmap(element);
    const { width, height } = bitmap;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(bitmap, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    const view = new DataView(data.buffer);
    const colour = (at) =>
      data[at + 3] ? (view.getUint32(at) >>> 8).toString(16).padStart(6, "0") : "-";
    return Array.from({ length: height }, (_, y) =>
      Array.from({ length: width }, (_, x) => colour(4 * (y * width + x))),
    );
  });
}

/** Clicks a copy button, and returns what the clipboard then holds. */
export async function copied(button) {
  await button.click();
  await button.filter({ hasText: "Copied" }).waitFor();
  return button.evaluate(() => navigator.clipboard.readText());
}

/** Clicks "Save PNG", and returns the file's name and bytes. */
export async function savedPng(page) {
  const started = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save PNG" }).click();
  const download = await started;
  return { name: download.suggestedFilename(), bytes: fs.readFileSync(await download.path()) };
}
