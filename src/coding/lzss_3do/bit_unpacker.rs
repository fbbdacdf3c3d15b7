//! Reads tokens from the bit stream of the 3DO's Compression Folio.

use std::hint::select_unpredictable;

use super::{Decoder, END_BITS, LITERAL_BITS, MATCH_BITS, RingWindow, Rules, Unpack};
use crate::coding::bits::peek;

#[derive(Default)]
pub struct BitUnpacker {
    /// The bits of the next input byte that are already decoded.
    skip: usize,
    ending: Option<bool>,
}

/// The flags of six literals in a row, as in sampled sound.
pub const SIX_LITERALS: u64 = 1 << 63 | 1 << 54 | 1 << 45 | 1 << 36 | 1 << 27 | 1 << 18;

/// Splits off the token at the top of `word`: whether it is a literal, its payload, and its size.
#[inline(always)]
fn token(word: u64) -> (bool, u16, u32) {
    let is_literal = word >> 63 == 1;
    let bits = select_unpredictable(is_literal, LITERAL_BITS, MATCH_BITS);
    (is_literal, (word >> 47) as u16, bits)
}

#[inline(always)]
fn is_end(word: u64) -> bool {
    word >> (64 - END_BITS) == 0
}

impl Unpack for BitUnpacker {
    fn unpack(&mut self, input: &[u8], window: &mut RingWindow) -> usize {
        let mut at = self.skip;
        loop {
            if let Some(mut burst) = window.burst() {
                // While a whole word of input remains, one load holds three tokens.
                'fast: while burst.has_room() && at / 8 + 8 <= input.len() {
                    let mut word = peek(input, at);
                    if word & SIX_LITERALS == SIX_LITERALS {
                        let bytes = std::array::from_fn(|i| (word << (9 * i) >> 55) as u8);
                        burst.push_literals(bytes, 6);
                        at += 6 * LITERAL_BITS as usize;
                        continue;
                    }
                    for _ in 0..3 {
                        if is_end(word) {
                            break 'fast;
                        }
                        let (is_literal, payload, bits) = token(word);
                        burst.push(is_literal, payload);
                        word <<= bits;
                        at += bits as usize;
                    }
                }
            }
            let word = peek(input, at);
            let (is_literal, payload, bits) = token(word);
            let bits = if is_end(word) { END_BITS } else { bits } as usize;
            if window.is_full() || at + bits > input.len() * 8 {
                self.skip = at % 8;
                return at / 8;
            }
            at += bits;
            if is_end(word) {
                let spare = at.next_multiple_of(8) - at;
                self.ending = Some(word.leading_zeros() as usize >= bits + spare);
                return at.div_ceil(8);
            }
            window.push(is_literal, payload);
        }
    }

    fn ending(&self) -> Option<bool> {
        self.ending
    }
}

impl BitUnpacker {
    /// A decoder that reads this packing.
    pub fn decoder(rules: Rules) -> Decoder<Self> {
        Decoder::new(Self::default(), rules)
    }
}
