//! Writing a Nemesis stream, in whichever of the two modes is smaller.

use super::codes::{
    ByRun, COLOUR_FLAG, Code, INLINE, INLINE_BITS, MAX_RUN, Stretch, TABLE_END, TILE, XOR_MODE,
};
use super::{fano, fewest};
use crate::base::Level;
use crate::coding::bits::BitWriter;

/// The stream for `data`, which is 1 to 8,192 whole tiles, and how many zeros Sega's encoder adds.
pub fn compress(data: &[u8], level: Level) -> (Vec<u8>, usize) {
    let [plain, xor] = [0, XOR_MODE].map(|mode| {
        let stretches = stretches(data, mode == XOR_MODE);
        let header = mode | (data.len() / TILE) as u16;
        let codes = fano::codes(&stretches);
        if level == Level::Best {
            let codes = fewest::codes(&stretches, &codes);
            let splits = codes.map(|codes| fewest::Splits::new(codes.map(|code| code.length)));
            write(header, &codes, &stretches, |colour, left| {
                splits[colour].first_run(left)
            })
        } else {
            write(header, &codes, &stretches, |_, left| left.min(MAX_RUN))
        }
    });
    if xor.0.len() < plain.0.len() {
        xor
    } else {
        plain
    }
}

fn stretches(data: &[u8], is_xor: bool) -> Vec<Stretch> {
    let mut stretches = Vec::with_capacity(data.len());
    let mut open = Stretch {
        colour: data[0] >> 4,
        pixels: 0,
    };
    let mut above = 0;
    for &row in data.as_chunks().0 {
        let row = u32::from_be_bytes(row);
        let coded = row ^ above;
        above = if is_xor { row } else { 0 };
        // A nibble of this is not 0 where a pixel differs from the one on its left.
        let mut edges = coded ^ (coded >> 4 | u32::from(open.colour) << 28);
        let mut start = 0;
        while edges != 0 {
            let column = edges.leading_zeros() / 4;
            let shift = 28 - 4 * column;
            open.pixels += column - start;
            stretches.push(open);
            open = Stretch {
                colour: (coded >> shift & 15) as u8,
                pixels: 0,
            };
            (start, edges) = (column, edges & !(15 << shift));
        }
        open.pixels += 8 - start;
    }
    stretches.push(open);
    stretches
}

/// `first_run` says how many pixels to take next from a stretch, given its colour and what is left.
fn write(
    header: u16,
    codes: &ByRun<Code>,
    stretches: &[Stretch],
    first_run: impl Fn(usize, usize) -> usize,
) -> (Vec<u8>, usize) {
    let mut writer = BitWriter::default();
    writer.put(header.into(), 16);
    let mut fields: ByRun<(u64, u32)> = Default::default();
    for (colour, codes) in codes.iter().enumerate() {
        if codes.iter().any(|code| code.length != 0) {
            writer.put(u64::from(COLOUR_FLAG) | colour as u64, 8);
        }
        for (run, code) in codes.iter().enumerate() {
            fields[colour][run] = if code.length == 0 {
                (INLINE << 7 | (run << 4 | colour) as u64, INLINE_BITS)
            } else {
                writer.extend([
                    (run as u64, 4),
                    (code.length.into(), 4),
                    (code.bits.into(), 8),
                ]);
                (code.bits.into(), code.length.into())
            };
        }
    }
    writer.put(TABLE_END.into(), 8);
    for stretch in stretches {
        let (colour, mut left) = (usize::from(stretch.colour), stretch.pixels as usize);
        while left > 0 {
            let run = first_run(colour, left);
            writer.extend([fields[colour][run - 1]]);
            left -= run;
        }
    }
    let padding = usize::from(writer.position().is_multiple_of(8));
    writer.align(8);
    (writer.take().to_vec(), padding)
}
