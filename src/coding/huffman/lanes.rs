//! Decoding a stretch of bits from a guessed start.
//!
//! Nothing marks where a code starts, but a Huffman decoder that starts in the wrong place soon
//! falls into step with the right one. So stretches are decoded at once, each from its first bit,
//! and [`Lane::correct`] repairs the first few symbols when the true start is known.

use std::hint::cold_path;
use std::ops::Range;

use super::table::{GROUP, INDEX_BITS, Table};
use crate::coding::bits::peek;

/// Table lookups for each load of input.
const LOOKUPS: usize = 4;
const ROUND_BITS: usize = LOOKUPS * INDEX_BITS;

/// The symbols that the lanes of a chunk can hold. Indices are masked with it, not checked.
pub const CAPACITY: usize = 1 << 21;

/// The lanes' output, with room for the last group's surplus bytes.
pub type Buffer = [u8; CAPACITY + GROUP];

/// The symbols to try before giving up on falling into step. A lane's output has this much room
/// in front of it, for the repair.
const PATIENCE: usize = 2048;

/// A stretch of bits, and its part of the output buffer.
#[derive(Clone, Default)]
pub struct Lane {
    /// The codes that start in this range are the lane's.
    bits: Range<usize>,
    /// The next bit to decode. If it stays inside the range, no code matches there.
    at: usize,
    /// The symbols so far.
    output: Range<usize>,
}

impl Lane {
    /// A lane whose output starts at `offset`, and the room that it needs there.
    pub fn new(table: &Table, bits: Range<usize>, offset: usize) -> (Self, usize) {
        let room = PATIENCE + bits.len() / table.shortest + GROUP + 2;
        let lane = Self {
            at: bits.start,
            bits,
            output: offset + PATIENCE..offset + PATIENCE,
        };
        (lane, room)
    }

    /// The bit after the last code decoded.
    pub fn position(&self) -> usize {
        self.at
    }

    pub fn has_bits_left(&self) -> bool {
        self.at < self.bits.end
    }

    pub fn output(&self) -> Range<usize> {
        self.output.clone()
    }

    /// Decodes one code, unless none matches.
    fn step(&mut self, table: &Table, data: &[u8], output: &mut Buffer) -> bool {
        let Some((symbol, length)) = table.one(data, self.at) else {
            return false;
        };
        output[self.output.end] = symbol;
        self.output.end += 1;
        self.at += length;
        true
    }

    fn finish(&mut self, table: &Table, data: &[u8], output: &mut Buffer) {
        interleave(std::array::from_mut(self), table, data, output);
        while self.has_bits_left() && self.step(table, data, output) {}
    }

    /// Makes the output what it would be had decoding begun at bit `start`.
    pub fn correct(&mut self, start: usize, table: &Table, data: &[u8], output: &mut Buffer) {
        let (mut guess, mut truth) = (self.bits.start, start);
        let (mut wrong, mut right) = (0, Vec::new());
        let limit = self.at.min(self.bits.end);
        // Whichever of the two is behind takes a step, until they stand on the same bit.
        while guess != truth && guess.min(truth) < limit && right.len() < PATIENCE {
            let Some((symbol, length)) = table.one(data, guess.min(truth)) else {
                break;
            };
            if guess < truth {
                (guess, wrong) = (guess + length, wrong + 1);
            } else {
                truth += length;
                right.push(symbol);
            }
        }
        if guess == truth {
            let agreed = self.output.start + wrong;
            self.output.start = agreed - right.len();
            output[self.output.start..agreed].copy_from_slice(&right);
        } else {
            // Some codes never fall into step, so the lane is decoded again.
            (self.at, self.output.end) = (start, self.output.start);
            self.finish(table, data, output);
        }
    }
}

/// Decodes each lane to its end, or until no code matches.
pub fn decode<const N: usize>(
    lanes: &mut [Lane; N],
    table: &Table,
    data: &[u8],
    output: &mut Buffer,
) {
    interleave(lanes, table, data, output);
    lanes
        .iter_mut()
        .for_each(|lane| lane.finish(table, data, output));
}

/// The fast path, for as long as every lane has a whole round of bits left. A lookup depends on
/// the one before it, so taking turns between lanes keeps the core busy.
#[inline(always)]
fn interleave<const N: usize>(
    lanes: &mut [Lane; N],
    table: &Table,
    data: &[u8],
    output: &mut Buffer,
) {
    loop {
        let rounds_left = |lane: &Lane| lane.bits.end.saturating_sub(lane.at) / ROUND_BITS;
        let rounds = lanes.iter().map(rounds_left).min().unwrap_or(0);
        if rounds == 0 {
            return;
        }
        let mut ends: [usize; N] = std::array::from_fn(|i| lanes[i].output.end);
        let mut stalled = false;
        for _ in 0..rounds {
            // The low bit marks a word, so that its position tells how far the word has shifted.
            let mut words: [u64; N] = std::array::from_fn(|i| peek(data, lanes[i].at) | 1);
            for lookup in 0..LOOKUPS {
                for (word, end) in words.iter_mut().zip(&mut ends) {
                    let index = (*word >> (64 - INDEX_BITS)) as usize;
                    let (group, count) = (table.groups[index], table.counts[index]);
                    *word = word.wrapping_shl(group[GROUP].into());
                    output[*end % CAPACITY..][..=GROUP].copy_from_slice(&group);
                    *end += usize::from(count);
                    // An empty group moves nothing, so it is still there at the last lookup.
                    stalled |= lookup == LOOKUPS - 1 && count == 0;
                }
            }
            for (lane, word) in lanes.iter_mut().zip(words) {
                lane.at += word.trailing_zeros() as usize;
            }
            if stalled {
                cold_path();
                break;
            }
        }
        lanes
            .iter_mut()
            .zip(ends)
            .for_each(|(lane, end)| lane.output.end = end);
        // The map resolves a long code. Lanes that have not stalled just get ahead by one.
        let mut going = lanes
            .iter_mut()
            .filter(|lane| stalled && lane.has_bits_left());
        if going.any(|lane| !lane.step(table, data, output)) {
            return;
        }
    }
}
