// A small game's worth of made-up art, for the tests and for the picture in the README.

import { halves, tiles } from "./images.js";

/** 16 colours for the GBA, from `#rgb` digits. */
function palette(text) {
  const colours = text.split(" ").map((rgb) => {
    const [red, green, blue] = [...rgb].map((digit) => Math.round((parseInt(digit, 16) * 31) / 15));
    return red | (green << 5) | (blue << 10);
  });
  return halves(Array.from({ length: 16 }, (_, i) => colours[i] ?? 0));
}

/** One of `count` shades from `first` on, for a `level` from 0 to 1, with a dither between them. */
function shade(level, first, count, x, y) {
  return first + Math.max(0, Math.min(count - 1, Math.floor(level * count + ((x + y) & 1) * 0.4)));
}

function planet(x, y) {
  const [dx, dy] = [x - 31.5, y - 31.5];
  const [along, across] = [dx * 0.94 - dy * 0.34, dx * 0.34 + dy * 0.94];
  const ring = Math.hypot(along, across * 3.6);
  const isGlobe = Math.hypot(dx, dy) < 19;
  if (ring > 23 && ring < 32 && (across > 0 || !isGlobe)) return 9 + Math.floor((ring - 23) / 3);
  if (!isGlobe) return (x * x * 7 + y * y * y) % 211 === 5 ? 12 : 0;
  return shade(1 - Math.hypot(dx + 8, dy + 8) / 32 + Math.sin(across / 1.7) / 14, 1, 8, x, y);
}

function potion(x, y) {
  const [dx, dy] = [x - 15.5, y - 19.5];
  const edge = Math.min(Math.hypot(dx, dy) - 10.5, Math.max(Math.abs(dx) - 4, Math.abs(y - 9) - 4));
  if (y > 1 && y < 6 && Math.abs(dx) < 3) return dx < 0 ? 10 : 9;
  if (edge > 0) return 0;
  if (edge > -1.2) return 7;
  if (Math.hypot(dx + 4, dy + 1) < 1.5) return 8;
  return dy < -3 ? 6 : shade(1 - Math.hypot(dx + 3, dy + 1) / 14, 1, 5, x, y);
}

function dusk(x, y) {
  const ridge = (height, length, phase) =>
    height - 9 * Math.abs(Math.sin(x / length + phase)) - 3 * Math.sin((3.1 * x) / length);
  if (y > 116) {
    const isGlint = y % 4 === 0 && Math.abs(x - 150 + 6 * Math.sin(y)) < 50 - y / 4;
    return isGlint ? 7 : shade((160 - y) / 44, 12, 3, x, y);
  }
  if (y > ridge(112, 19, 1)) return 11;
  if (y > ridge(98, 27, 0)) return 10;
  if (Math.hypot(x - 150, y - 72) < 26) return 9;
  return shade(y / 100, 1, 8, x, y);
}

/** Splits a picture's tiles into the different ones, and a map of them. */
function mapped(all) {
  const numbers = new Map();
  const map = [];
  for (let at = 0; at < all.length; at += 32) {
    const key = all.toString("hex", at, at + 32);
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    map.push(numbers.get(key));
  }
  return [Buffer.from([...numbers.keys()].join(""), "hex"), halves(map)];
}

const [duskTiles, duskMap] = mapped(tiles(30, 20, 4, dusk));

export const ART = {
  planet: tiles(8, 8, 4, planet),
  planetColours: palette("113 225 247 269 28b 3ac 6cd 9ee dff a65 fc8 d96 fff"),
  duskTiles,
  duskMap,
  duskColours: palette("000 214 326 537 838 b47 e66 f96 fc7 ffc 536 324 113 225 437"),
  story: Buffer.from(
    "KEEPER: The lamp has been dark for three nights.\n\n" +
      "KEEPER: Take this potion, and the boat. The tide turns at dusk.\n\n" +
      "> Take the boat\n> Ask about the lamp\n",
  ),
  potion: tiles(4, 4, 4, potion),
  potionColours: palette("234 613 925 c36 e58 f9b 467 bde fff 852 b84"),
};
