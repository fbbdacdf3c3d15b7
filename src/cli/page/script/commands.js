// The commands that the reader copies into a shell.

import { HAZARDS, hex } from "./wording.js";

/** @import { Image, Stream } from "./scan.js" */

/** @param {Stream} stream */
export function extractCommand(stream) {
  const { image, offset } = stream;
  const [rom, data] = [imagePath(image), dataPath(stream)].map((path) => quoted(path, image));
  return `retropack decompress -f ${stream.format} --offset ${hex(offset)} ${rom} -o ${data}`;
}

/** @param {Stream} stream */
export function patchCommand(stream) {
  const { image, offset } = stream;
  const move = image.kind === "gba" && stream.pointerCount > 0 ? " --move" : "";
  const paths = [imagePath(image), dataPath(stream), patchedPath(image)];
  return `retropack patch --offset ${hex(offset)}${move} ${paths.map((path) => quoted(path, image)).join(" ")}`;
}

/**
 * The commands that extract every stream, unless the scan did, and put back the changed ones.
 * @param {Image} image
 * @returns {[string, string][]}
 */
export function folderCommands(image) {
  const output = image.streams[0]?.output;
  const folder = output ? splitPath(output, image)[0] || "." : "found";
  const [from, rom, out] = [folder, imagePath(image), patchedPath(image)].map((path) =>
    quoted(path, image),
  );
  const move = image.kind === "gba" ? " --move" : "";
  /** @type {[string, string]} */
  const patch = ["Put back", `retropack patch --from ${from}${move} ${rom} ${out}`];
  return output ? [patch] : [["Extract all", `retropack scan --out-dir ${from} ${rom}`], patch];
}

/** @param {Image} image */
const imagePath = (image) => (image.path === "-" ? "IMAGE" : image.path);

/** @param {Stream} stream */
function dataPath({ image, offset, output }) {
  return output ?? `${splitPath(imagePath(image), image)[1]}-${hex(offset)}.bin`;
}

/** @param {Image} image */
const patchedPath = (image) => `patched-${splitPath(imagePath(image), image)[1]}`;

/**
 * The folder, with its last separator, and the name.
 * @param {string} path
 * @param {Image} image
 */
function splitPath(path, { windows }) {
  const end = Math.max(path.lastIndexOf("/"), windows ? path.lastIndexOf("\\") : -1) + 1;
  return [path.slice(0, end), path.slice(end)];
}

/**
 * `path` as one word that is no option: for PowerShell on Windows, and else for a POSIX shell.
 * @param {string} path
 * @param {Image} image
 */
function quoted(path, { windows }) {
  if (path.startsWith("-")) path = `./${path}`;
  if (/^[\w./-]+$/.test(path)) return path;
  if (windows) {
    // PowerShell takes curly quotes for straight ones.
    if (path.search(HAZARDS) < 0) return `'${path.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
    const escape = (/** @type {string} */ unit) => `$([char]${unit.charCodeAt(0)})`;
    return `"${path.replace(/[^\w ./\\:-]/g, escape)}"`;
  }
  // Some shells give a backslash a meaning even in single quotes.
  if (path.search(HAZARDS) < 0 && !path.includes("\\")) return `'${path.replaceAll("'", "'\\''")}'`;
  const spelled = Array.from(new TextEncoder().encode(path), (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w ./-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `$'${spelled.join("")}'`;
}
