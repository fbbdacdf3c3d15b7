// The DS's graphics files, whose headers say what would otherwise be guessed.

import { little16 } from "./picture.js";

/** @import { Kind } from "./scan.js" */

/**
 * What the header says, if `data` has one. `skip` is its length.
 * @param {Uint8Array} data
 * @returns {{kind: Kind, skip: number, depth?: number, width?: number} | undefined}
 */
export function readNitro(data) {
  const sane = (/** @type {number} */ tiles) => (tiles >= 1 && tiles <= 256 ? tiles : undefined);
  switch (String.fromCharCode(...data.subarray(0, 6))) {
    case "RGCN\xff\xfe": {
      const [width, depth] = [sane(little16(data, 0x1a)), data[0x1c] === 4 ? 8 : 4];
      if (data[0x24] === 0) return { kind: "tiles", skip: 0x30, depth, width };
      return { kind: "bitmap", skip: 0x30, depth, width: width && 8 * width };
    }
    case "RCSN\xff\xfe":
      return { kind: "tilemap", skip: 0x24, width: sane(little16(data, 0x18) >> 3) };
    case "RLCN\xff\xfe":
      return { kind: "palette", skip: 0x28 };
  }
}
