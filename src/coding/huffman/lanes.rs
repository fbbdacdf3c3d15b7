//! Decoding several stretches of bits at once, each from a guessed start.
//!
//! A Huffman decoder is a chain: where a code starts is known only once the one before it is
//! decoded, so a core mostly waits for its own table lookups. Several independent chains would keep
//! it busy, but nothing in these formats marks where a code starts.
//!
//! What helps is that Huffman codes resynchronise. A decoder that starts in the middle of a code
//! reads a few wrong symbols, then happens to stop on a true boundary, and is right from there on.
//! So the input is cut into stretches, called lanes, and each is decoded as if a code started at its
//! first bit. Once the lane before it is done, its true start is known. [`Lane::correct`] then
//! decodes from there until the two paths meet, and replaces the few symbols before that point. If
//! they never meet, the lane is decoded again, which is slow but still right.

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
const MAX_REPAIR: usize = 2048;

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
        let room = MAX_REPAIR + bits.len() / table.shortest + GROUP + 2;
        let lane = Self {
            at: bits.start,
            bits,
            output: offset + MAX_REPAIR..offset + MAX_REPAIR,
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
        let Some((symbol, length)) = table.code_at(data, self.at) else {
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
        let (mut wrong_count, mut right_symbols) = (0, Vec::new());
        let limit = self.at.min(self.bits.end);
        // Whichever of the two is behind takes a step, until they stand on the same bit.
        while guess != truth && guess.min(truth) < limit && right_symbols.len() < MAX_REPAIR {
            let Some((symbol, length)) = table.code_at(data, guess.min(truth)) else {
                break;
            };
            if guess < truth {
                guess += length;
                wrong_count += 1;
            } else {
                truth += length;
                right_symbols.push(symbol);
            }
        }
        if guess == truth {
            let agreed = self.output.start + wrong_count;
            self.output.start = agreed - right_symbols.len();
            output[self.output.start..agreed].copy_from_slice(&right_symbols);
        } else {
            // Some codes never fall into step, so the lane is decoded again.
            self.at = start;
            self.output.end = self.output.start;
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
    for lane in lanes {
        lane.finish(table, data, output);
    }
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
            // Each word holds a lane's next bits. Its low bit is set as a marker: after the
            // lookups have shifted the word, the zeros below the marker count the bits used.
            let mut words: [u64; N] = std::array::from_fn(|i| peek(data, lanes[i].at) | 1);
            for lookup in 0..LOOKUPS {
                for (word, end) in words.iter_mut().zip(&mut ends) {
                    let index = (*word >> (64 - INDEX_BITS)) as usize;
                    let (group, count) = (table.groups[index], table.counts[index]);
                    let group_bits = group[GROUP];
                    *word = word.wrapping_shl(group_bits.into());
                    // All four bytes are stored at once. The next group overwrites the surplus.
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
        for (lane, end) in lanes.iter_mut().zip(ends) {
            lane.output.end = end;
        }
        if stalled {
            // Some lane met a code that is too long for the table, and a single step resolves it.
            // The lanes that did not stall just get ahead by one symbol.
            for lane in lanes.iter_mut() {
                if lane.has_bits_left() && !lane.step(table, data, output) {
                    return;
                }
            }
        }
    }
}
