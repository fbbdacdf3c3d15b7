// The commands that the reader copies into a shell.

import { HAZARDS } from "./wording.js";

/** @import { Image } from "./scan.js" */

/**
 * The commands that take a game apart, and put it together with all the edits so far.
 * @param {Image} image
 * @param {boolean} asPng
 * @returns {[string, string][]}
 */
export function gameCommands(image, asPng) {
  const path = image.path === "-" ? "GAME" : image.path;
  const name = path.split(image.windows ? /[/\\]/ : "/").at(-1);
  const [game, folder, out] = [path, `${name}-files`, `patched-${name}`].map((each) =>
    quoted(each, image),
  );
  return [
    ["Extract", `retropack extract ${asPng ? "--png " : ""}${game} ${folder}`],
    ["Rebuild", `retropack rebuild ${game} ${folder} ${out}`],
  ];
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
