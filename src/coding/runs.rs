//! Run lengths under adaptive Huffman codes: after four equal symbols, a count of the repeats.

use std::hint::select_unpredictable;

use super::adaptive::{LONGEST_CODE, Tree};
use super::bits::{BitReader, BitWriter};

/// How many equal symbols bring a count.
const THRESHOLD: u8 = 4;

/// The most bytes that one call of [`RunCoder::decode`] reads.
pub const LONGEST_STEP: usize = (2 * LONGEST_CODE).div_ceil(8) + 1;

/// One side of the coder. An instance either encodes or decodes.
pub struct RunCoder {
    symbols: Tree,
    counts: Tree,
    last: u16,
    /// How many times in a row `last` has been coded.
    streak: u8,
    /// The repeats after the threshold: gathered when encoding, still owed when decoding.
    repeats: u8,
}

impl RunCoder {
    /// A coder of symbols below `alphabet`.
    pub fn new(alphabet: usize) -> Box<Self> {
        Box::new(Self {
            symbols: Tree::new(alphabet),
            counts: Tree::new(256),
            last: 0,
            streak: 0,
            repeats: 0,
        })
    }

    #[inline(always)]
    pub fn encode(&mut self, symbol: u16, bits: &mut BitWriter) {
        if self.streak == THRESHOLD {
            if symbol == self.last && self.repeats < u8::MAX {
                self.repeats += 1;
                return;
            }
            self.flush(bits);
        }
        self.symbols.encode(symbol, bits);
        self.extend_streak(symbol);
    }

    /// Writes the count of a run that is still open.
    pub fn flush(&mut self, bits: &mut BitWriter) {
        if self.streak == THRESHOLD {
            self.counts.encode(self.repeats.into(), bits);
            (self.streak, self.repeats) = (0, 0);
        }
    }

    /// `None` if the bits cannot have come from the encoder. It is safe to go on after that.
    #[inline(always)]
    pub fn decode(&mut self, bits: &mut BitReader) -> Option<u16> {
        if self.repeats > 0 {
            self.repeats -= 1;
            return Some(self.last);
        }
        let symbol = self.symbols.decode(bits)?;
        self.extend_streak(symbol);
        if self.streak == THRESHOLD {
            self.streak = 0;
            self.repeats = self.counts.decode(bits)? as u8;
        }
        Some(symbol)
    }

    #[inline(always)]
    fn extend_streak(&mut self, symbol: u16) {
        self.streak = select_unpredictable(symbol == self.last, self.streak + 1, 1);
        self.last = symbol;
    }
}
