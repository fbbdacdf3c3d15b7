//! A cel's pixels as they are stored: plain rows, or packed ones.
//!
//! A packed row starts with its length in words, less 2. Packets follow: 2 bits of type, then 6 of
//! the count less 1, then any pixels.

use super::control::Control;
use crate::base::Result;
use crate::coding::bits::{BitReader, BitWriter};
use crate::pictures::fault::refusal;

/// A pixel's bits, or `None` for one that a packed row skips.
pub type Pixel = Option<u16>;

/// The types of packet.
const END: u64 = 0;
const LITERAL: u64 = 1;
const SKIP: u64 = 2;
const REPEAT: u64 = 3;

/// The most pixels in a packet.
const LONGEST: usize = 64;

fn length_bits(control: &Control) -> u32 {
    if control.depth < 8 { 8 } else { 16 }
}

/// The pixels in `rows`, from left to right and then down.
pub fn unpack(control: &Control, rows: &[u8]) -> Result<Vec<Pixel>> {
    let (area, depth) = (control.width * control.height, control.depth);
    let cut_short = || refusal("damaged cel: its pixels are cut short");
    if !control.is_packed {
        if control.height > 1 && control.width * depth as usize > 32 * control.step {
            return Err(refusal("damaged cel: its rows overlap"));
        }
        if control.bit_of(area - 1) + depth as usize > 8 * rows.len() {
            return Err(cut_short());
        }
        let pixel = |place| Some(BitReader::new(rows, control.bit_of(place)).read(depth) as u16);
        return Ok((0..area).map(pixel).collect());
    }

    let (mut pixels, mut end) = (Vec::new(), 0);
    for y in 1..=control.height {
        let mut bits = BitReader::new(rows, end);
        end += 32 * (bits.read(length_bits(control)) as usize % control.row_lengths() + 2);
        while pixels.len() < y * control.width && bits.position() + 2 < end {
            let packet = bits.read(2);
            if packet == END {
                break;
            }
            let count = bits.read(6) as usize + 1;
            let mut pixel = || Some(bits.read(depth) as u16);
            match packet {
                LITERAL => pixels.extend((0..count).map(|_| pixel())),
                REPEAT => pixels.extend(std::iter::repeat_n(pixel(), count)),
                _ => pixels.extend(std::iter::repeat_n(None, count)),
            }
        }
        if bits.has_overrun() {
            return Err(cut_short());
        }
        pixels.resize(y * control.width, None);
    }
    Ok(pixels)
}

/// Writes `pixels` into the `rows` of a cel that is not packed, and leaves the padding as it is.
pub fn overwrite(control: &Control, rows: &mut [u8], pixels: &[Pixel]) {
    for (place, pixel) in pixels.iter().enumerate() {
        let bits = (control.bit_of(place)..).zip((0..control.depth).rev());
        for (at, bit) in bits {
            let (byte, mask) = (&mut rows[at / 8], 0x80 >> (at % 8));
            let is_set = pixel.unwrap_or(0) >> bit & 1 != 0;
            *byte = if is_set { *byte | mask } else { *byte & !mask };
        }
    }
}

/// Packs each row in the fewest words. If the value `clear` shows nothing, it may stand for a
/// skipped pixel in a literal packet.
pub fn pack(control: &Control, pixels: &[Pixel], clear: Pixel) -> Result<Vec<u8>> {
    let mut bits = BitWriter::default();
    for (y, row) in pixels.chunks(control.width).enumerate() {
        let painted = row.iter().rposition(Option::is_some);
        let mut rest = &row[..painted.map_or(0, |last| last + 1)];
        let plan = plan(rest, control.depth as usize, clear.is_some());
        // Padding reads as the packet that ends the row, and a full row needs none.
        let used = length_bits(control) as usize + plan[0].bits;
        let words = used.div_ceil(32).max(2);
        if words - 2 >= control.row_lengths() {
            return Err(refusal(format!(
                "the row at y {y} packs to {words} words, but the most is {}",
                control.row_lengths() + 1
            )));
        }
        bits.put(words as u64 - 2, length_bits(control));
        let mut x = 0;
        while !rest.is_empty() {
            let Step { packet, count, .. } = plan[x];
            bits.put(packet << 6 | (count as u64 - 1), 8);
            let stored = match packet {
                LITERAL => count,
                REPEAT => 1,
                _ => 0,
            };
            let values = rest[..stored].iter().filter_map(|pixel| pixel.or(clear));
            bits.extend(values.map(|value| (value.into(), control.depth)));
            (x, rest) = (x + count, &rest[count..]);
        }
        bits.put(0, (32 * words - used) as u32);
    }
    Ok(bits.take().to_vec())
}

/// The best packet to start at one pixel, and the bits from there to the row's end.
#[derive(Clone, Copy, Default)]
struct Step {
    packet: u64,
    count: usize,
    bits: usize,
}

/// The cheapest way on from each pixel of `row`, and from its end.
fn plan(row: &[Pixel], depth: usize, has_clear: bool) -> Vec<Step> {
    let mut plan = vec![Step::default(); row.len() + 1];
    // From `x` on, `run` pixels are equal, and `literals` can stand in a literal packet.
    let (mut run, mut literals) = (0, 0);
    for x in (0..row.len()).rev() {
        let step = |packet, count: usize, stored: usize| Step {
            packet,
            count,
            bits: 8 + stored * depth + plan[x + count].bits,
        };
        run = if row.get(x + 1) == Some(&row[x]) {
            run + 1
        } else {
            1
        };
        literals = if row[x].is_some() || has_clear {
            literals + 1
        } else {
            0
        };
        // A shorter rest never costs more, so the longest run is the best one.
        let mut best = match row[x] {
            Some(_) => step(REPEAT, run.min(LONGEST), 1),
            None => step(SKIP, run.min(LONGEST), 0),
        };
        for count in 2..=literals.min(LONGEST) {
            let literal = step(LITERAL, count, count);
            if literal.bits < best.bits {
                best = literal;
            }
        }
        plan[x] = best;
    }
    plan
}
