//! Adds up what each token costs `rp_unpack` and the Compression Folio.

use super::{Token, Tokens};
use crate::coding::lzss_3do::{self, MAX_MATCH};

/// The cycles of `kit/3do/rp_unpack.s`, read off its instructions.
mod kit {
    pub const CALL: u64 = 45;
    /// Each word of the stream.
    pub const WORD: u64 = 5;
    pub const LITERAL: u64 = 6;
    /// The branch from a literal to a match, or back.
    pub const SWITCH: u64 = 3;
    /// A match, without its copying.
    pub const MATCH: u64 = 20;
    pub const COPIED_BYTE: u64 = 8;
    /// Copying the longest match at a distance of 1 or 2, or of a multiple of 4, or any other.
    pub const LONGEST_RUN: u64 = 41;
    pub const LONGEST_IN_WORDS: u64 = 58;
    pub const LONGEST_IN_BYTES: u64 = 149;
    /// What an odd address adds to the first two of those, on average.
    pub const ODD_START: u64 = 13;
}

/// The same for `rp_unpack_lzss`, which checks each token and copies with the same code.
mod checked {
    pub const CALL: u64 = 70;
    pub const WORD: u64 = 3;
    /// It takes literals three at a time, and a lone one along with the match after it.
    pub const LITERALS: [u64; 3] = [5, 32, 3];
    pub const MATCH: u64 = 40;
}

/// The cycles of `SimpleDecompress`, fitted to counts of Portfolio 2.5's folio on an emulator.
mod folio {
    pub const CALL: u64 = 840;
    pub const LITERAL: u64 = 153;
    pub const MATCH: u64 = 190;
    pub const COPIED_BYTE: u64 = 48;
}

/// The sums for one stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    bits: u64,
    plain_bytes: u64,
    literals: u64,
    matches: u64,
    switches: u64,
    copy_cycles: u64,
    checked_literal_cycles: u64,
    /// The literals since the last match.
    run: u64,
    /// The most by which the bytes written have been ahead of the bytes read.
    lead: u64,
    ended: bool,
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, token: Token) {
        self.bits += u64::from(token.field().1);
        let is_literal = matches!(token, Token::Literal(_));
        self.switches += u64::from(is_literal != (self.run > 0));
        match token {
            Token::Literal(_) => {
                self.checked_literal_cycles += checked::LITERALS[(self.run % 3) as usize];
                self.run += 1;
                self.literals += 1;
                self.plain_bytes += 1;
            }
            Token::Match { slot, length } => {
                self.run = 0;
                self.matches += 1;
                self.copy_cycles += copy_cycles(self.plain_bytes as usize, slot, length);
                self.plain_bytes += length as u64;
            }
            Token::End => {
                self.ended = true;
                return;
            }
        }
        // Before it writes a token's bytes, rp_unpack loads the word with the next token's flag.
        let bytes_read = (self.bits / 32 + 1) * 4;
        self.lead = self.lead.max(self.plain_bytes.saturating_sub(bytes_read));
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// The length of the stream, in whole words.
    pub fn packed_bytes(&self) -> u64 {
        self.bits.div_ceil(32) * 4
    }

    /// The bytes that the tokens give, with any partial word at the end.
    pub fn plain_bytes(&self) -> u64 {
        self.plain_bytes
    }

    /// How far beyond the start of its output the stream must start, to be unpacked in place.
    pub fn gap(&self) -> u64 {
        self.lead.next_multiple_of(4)
    }

    pub fn kit_cycles(&self) -> u64 {
        kit::CALL
            + kit::WORD * self.packed_bytes() / 4
            + kit::LITERAL * self.literals
            + kit::SWITCH * self.switches
            + kit::MATCH * self.matches
            + self.copy_cycles
    }

    /// What the stream takes as a piece of a file that `rp_load` reads.
    pub fn checked_cycles(&self) -> u64 {
        checked::CALL
            + checked::WORD * self.packed_bytes() / 4
            + self.checked_literal_cycles
            + checked::MATCH * self.matches
            + self.copy_cycles
    }

    pub fn folio_cycles(&self) -> u64 {
        folio::CALL
            + folio::LITERAL * self.literals
            + folio::MATCH * self.matches
            + folio::COPIED_BYTE * (self.plain_bytes - self.literals)
    }
}

#[inline(always)]
fn copy_cycles(position: usize, slot: usize, length: usize) -> u64 {
    if length < MAX_MATCH {
        return kit::COPIED_BYTE * length as u64;
    }
    let odd_start = kit::ODD_START * (position % 2) as u64;
    match lzss_3do::distance(position, slot) {
        1 | 2 => kit::LONGEST_RUN + odd_start,
        distance if distance.is_multiple_of(4) => kit::LONGEST_IN_WORDS + odd_start,
        _ => kit::LONGEST_IN_BYTES,
    }
}

/// Tallies a stream that comes in chunks of any size.
#[derive(Debug, Default)]
pub struct Meter {
    pub tally: Tally,
    /// The bytes that hold the start of the next token.
    pending: Vec<u8>,
}

impl Meter {
    pub fn feed(&mut self, bytes: &[u8]) {
        if self.tally.has_ended() {
            return;
        }
        self.pending.extend(bytes);
        let mut tokens = Tokens::new(&self.pending, (self.tally.bits % 8) as usize);
        for token in &mut tokens {
            self.tally.add(token);
        }
        let used = tokens.position() / 8;
        self.pending.drain(..used);
    }
}
