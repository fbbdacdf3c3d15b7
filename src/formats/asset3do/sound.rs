//! Packs and unpacks the pieces that hold sound. Each sample is predicted from the two before it,
//! and the differences are stored in blocks of 16, with as many bits as a block's largest needs.

use super::piece::{Fault, Layout, Method, Packed, Piece};
use crate::coding::bits::{BitReader, BitWriter};

/// The samples that share an order and a width.
const BLOCK: usize = 16;
const ORDER_BITS: u32 = 2;
const WIDTH_BITS: u32 = 4;
/// A piece's output is rounded up to this, which is whole blocks in every layout.
const FRAME_BYTES: usize = 64;

/// The cycles of `kit/3do/rp_methods.s`, read off its instructions.
mod cycles {
    pub const CHANNEL: u64 = 110;
    pub const WORD: u64 = 3;
    /// A block of 8-bit samples, by its order.
    pub const BLOCK: [u64; 3] = [277, 264, 279];
    /// What 16-bit samples add.
    pub const WIDE_BLOCK: u64 = 80;
}

impl Layout {
    fn stride(self) -> usize {
        self.sample_bytes * self.channels
    }

    /// The bits below a sample that is held at the top of 16, where it wraps as an `i16` does.
    fn shift(self) -> u32 {
        16 - 8 * self.sample_bytes as u32
    }

    /// The samples of `channel`, after two more of the first, which start the predictions.
    fn samples(self, padded: &[u8], channel: usize) -> Vec<i16> {
        let (first, wide) = (channel * self.sample_bytes, self.sample_bytes == 2);
        let sample = |frame: &[u8]| {
            i16::from_be_bytes([frame[first], if wide { frame[first + 1] } else { 0 }])
        };
        let mut samples = vec![sample(padded); 2];
        samples.extend(padded.chunks_exact(self.stride()).map(sample));
        samples
    }

    /// The piece of `bits` and `block_cycles` that gives `plain_bytes`.
    fn piece(self, bits: u64, block_cycles: u64, plain_bytes: usize) -> Piece {
        let written = plain_bytes.next_multiple_of(FRAME_BYTES);
        let wide_blocks = (self.sample_bytes - 1) * written / (2 * BLOCK);
        Piece {
            plain_bytes: plain_bytes as u64,
            gap: written as u64,
            cycles: cycles::CHANNEL * self.channels as u64
                + cycles::WORD * bits / 32
                + cycles::WIDE_BLOCK * wide_blocks as u64
                + block_cycles,
            ..Piece::new(Method::Sound(self), bits as usize / 8)
        }
    }
}

#[inline(always)]
fn predict(order: usize, before_last: i16, last: i16) -> i16 {
    match order {
        0 => 0,
        1 => last,
        _ => last.wrapping_mul(2).wrapping_sub(before_last),
    }
}

/// The blocks of a channel, each after the two samples before it.
fn blocks(samples: &[i16]) -> impl Iterator<Item = &[i16]> {
    samples.windows(BLOCK + 2).step_by(BLOCK)
}

#[inline(always)]
fn residues(block: &[i16], order: usize) -> [i16; BLOCK] {
    let (block, mut residues) = (&block[..BLOCK + 2], [0; BLOCK]);
    for (at, residue) in residues.iter_mut().enumerate() {
        *residue = block[at + 2].wrapping_sub(predict(order, block[at], block[at + 1]));
    }
    residues
}

/// The least width for `block`, and the order that gives it.
fn narrowest(block: &[i16], shift: u32) -> (u32, usize) {
    let width = |residues: [i16; BLOCK]| {
        let used = residues.iter().fold(0, |used, &r| used | (r ^ r >> 15));
        17 - (used >> shift).leading_zeros()
    };
    let (none, first, second) = (residues(block, 0), residues(block, 1), residues(block, 2));
    // Of equals, the first is the quickest.
    [(width(first), 1), (width(none), 0), (width(second), 2)]
        .into_iter()
        .min_by_key(|&(width, _)| width)
        .expect("there are three")
}

/// Packs `plain` in the layout that costs least.
pub fn pack(plain: &[u8]) -> Packed {
    let mut padded = plain.to_vec();
    padded.resize(plain.len().next_multiple_of(FRAME_BYTES), 0);
    let price = |layout: &Layout| -> u64 {
        let (mut bits, mut block_cycles) = (0, 0);
        for channel in 0..layout.channels {
            for block in blocks(&layout.samples(&padded, channel)) {
                let (width, order) = narrowest(block, layout.shift());
                bits += u64::from(ORDER_BITS + WIDTH_BITS + BLOCK as u32 * width);
                block_cycles += cycles::BLOCK[order];
            }
        }
        layout.piece(bits, block_cycles, plain.len()).price()
    };
    let layout = Layout::ALL.into_iter().min_by_key(price);
    let layout = layout.expect("there are four");

    let (mut bits, mut block_cycles) = (BitWriter::default(), 0);
    let shift = layout.shift();
    let field = |value: i16, width: u32| (u64::from((value >> shift) as u16) % (1 << width), width);
    for channel in 0..layout.channels {
        let samples = layout.samples(&padded, channel);
        bits.extend([field(samples[0], 16), field(0, 16)]);
        for block in blocks(&samples) {
            let (width, order) = narrowest(block, shift);
            bits.extend([
                (order as u64, ORDER_BITS),
                (u64::from(width) - 1, WIDTH_BITS),
            ]);
            bits.extend(residues(block, order).map(|residue| field(residue, width)));
            block_cycles += cycles::BLOCK[order];
        }
        bits.align(32);
    }
    Packed {
        piece: layout.piece(bits.position(), block_cycles, plain.len()),
        bytes: bits.take().to_vec(),
    }
}

/// Adds the `length` bytes that `bytes` hold to `data`.
pub fn unpack(
    bytes: &[u8],
    layout: Layout,
    data: &mut Vec<u8>,
    length: usize,
) -> Result<Piece, Fault> {
    let start = data.len();
    data.resize(start + length.next_multiple_of(FRAME_BYTES), 0);
    let (mut bits, mut block_cycles) = (BitReader::new(bytes, 0), 0);
    for channel in 0..layout.channels {
        // Only the low byte of an 8-bit sample matters, so here it need not be at the top.
        let mut last = bits.read(16) as i16;
        let mut before_last = last.wrapping_sub(bits.read(16) as i16);
        for block in data[start..].chunks_exact_mut(BLOCK * layout.stride()) {
            let order = bits.read(ORDER_BITS) as usize;
            let width = bits.read(WIDTH_BITS) as u32 + 1;
            block_cycles += cycles::BLOCK
                .get(order)
                .ok_or("a sound piece has an order of 3")?;
            for frame in block.chunks_exact_mut(layout.stride()) {
                let residue = (bits.peek() as i64 >> (64 - width)) as i16;
                bits.skip(width);
                (before_last, last) = (
                    last,
                    predict(order, before_last, last).wrapping_add(residue),
                );
                let sample = &mut frame[channel * layout.sample_bytes..][..layout.sample_bytes];
                sample[0] = (last >> 8) as u8;
                sample[layout.sample_bytes - 1] = last as u8;
            }
        }
        bits = BitReader::new(bytes, bits.position().next_multiple_of(32));
    }
    if bits.position() != 8 * bytes.len() {
        return Err("a sound piece's samples do not end in its last word");
    }
    data.truncate(start + length);
    Ok(layout.piece(bits.position() as u64, block_cycles, length))
}
