//! A cel's pixels as they are stored: plain rows, or packed ones.
//!
//! A packed row starts with its length in words, less 2. Packets follow: 2 bits of type, then 6 of
//! the count less 1, then any pixels.

use super::control::Control;
use crate::base::Result;
use crate::coding::bits::{BitReader, BitWriter, peek};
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

/// What a packer may do to save bytes.
#[derive(Clone, Copy, Default)]
pub struct Liberties {
    /// A value that shows nothing, which may stand for a skipped pixel in a literal packet.
    pub clear: Pixel,
    /// Whether a row's last packet may run on into the next row, if that starts with the same bits.
    pub may_overlap: bool,
}

/// Packs each row in the fewest words.
pub fn pack(control: &Control, pixels: &[Pixel], liberties: Liberties) -> Result<Vec<u8>> {
    // An overlap depends on the row below, so this works upwards.
    let mut rows: Vec<Vec<u8>> = Vec::new();
    for (y, pixels) in pixels.chunks(control.width).enumerate().rev() {
        let (mut bits, last_packet) = packets(control, pixels, liberties.clear);
        let used = bits.position() as usize;
        // Padding reads as the packet that ends the row, and a full row needs none.
        bits.align(32);
        let mut row = bits.take().to_vec();
        row.resize(row.len().max(8), 0);

        // Some readers go on until a row is full or ends, so the bits of its end must match too.
        let needed = used + if pixels.ends_with(&[None]) { 2 } else { 0 };
        let cut = 8 * (row.len() - 4);
        if let Some(below) = rows.last().filter(|_| liberties.may_overlap)
            && cut >= last_packet.max(64)
            && (peek(&row, cut) ^ peek(below, 0)) >> (64 - (needed - cut)) == 0
        {
            row.truncate(cut / 8);
        }
        let words = row.len() / 4;
        if words - 2 >= control.row_lengths() {
            return Err(refusal(format!(
                "the row at y {y} packs to {words} words, but the most is {}",
                control.row_lengths() + 1
            )));
        }
        let bytes = length_bits(control) as usize / 8;
        row[..bytes].copy_from_slice(&(words as u16 - 2).to_be_bytes()[2 - bytes..]);
        rows.push(row);
    }
    Ok(rows.into_iter().rev().flatten().collect())
}

/// A row with zeros for its length, and the bit at which the pixels of its last packet start.
fn packets(control: &Control, row: &[Pixel], clear: Pixel) -> (BitWriter, usize) {
    let painted = row.iter().rposition(Option::is_some);
    let row = &row[..painted.map_or(0, |last| last + 1)];
    let plan = plan(row, control.depth as usize, clear.is_some());
    let mut bits = BitWriter::default();
    bits.put(0, length_bits(control));
    let (mut x, mut last_packet) = (0, 0);
    while x < row.len() {
        let Step { packet, count, .. } = plan[x];
        bits.put(packet << 6 | (count as u64 - 1), 8);
        last_packet = bits.position() as usize;
        let stored = match packet {
            LITERAL => count,
            REPEAT => 1,
            _ => 0,
        };
        let values = row[x..x + stored].iter().filter_map(|p| p.or(clear));
        bits.extend(values.map(|value| (value.into(), control.depth)));
        x += count;
    }
    (bits, last_packet)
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
