//! Telling the start of a stream from other bytes, though it has no header.

use super::layout::Layout;
use super::token::{Token, TokenReader};
use crate::base::Vetted;
use crate::coding::evidence::{Evidence, Opening};
use crate::coding::lzss_3do;

/// Blank memory reads as this literal without end.
const BLANK: u8 = 0xff;
/// A run of it is believed after this many matches, or literals with half of their bits clear.
const TOKENS_BEFORE_BLANK: u64 = 48;
/// Any other literal so many times in a row has a period of nine bits or bytes, which tables lack.
const TELLING_RUN: u32 = 16;

/// The literals so far. Runs of them are what [`fill`](super::fill) makes of padded data, so they
/// are no sign of a stranger, as they are in other formats.
#[derive(Default)]
struct Literals {
    last: u8,
    run: u32,
    dark: u64,
    has_telling_run: bool,
}

impl Literals {
    /// Takes one that comes after so many `matches`, and returns whether the tokens are still likely.
    #[inline(always)]
    fn take(&mut self, byte: u8, matches: u64) -> bool {
        self.run = if byte == self.last { self.run + 1 } else { 1 };
        self.last = byte;
        self.dark += u64::from(byte.count_ones() <= 4);
        let is_believed = byte != BLANK || self.dark + matches >= TOKENS_BEFORE_BLANK;
        self.has_telling_run |= is_believed && self.run >= TELLING_RUN;
        is_believed || self.run < 8
    }
}

/// Whether a stream could start with `bytes`, of which there must be 11 or more.
///
/// The first match can only copy from the literals before it, which are in slots 1 and up. Of
/// random bytes, about one start in fifty passes. Eight blank literals, in either layout, do not.
#[inline(always)]
pub fn could_start<L: Layout>(bytes: &[u8]) -> bool {
    let (literals, slot) = L::opening(bytes);
    // Slot 0 is the end token. It wraps round, and so fails.
    slot.unwrap_or(1).wrapping_sub(1) < literals && bytes[..9] != [BLANK; 9]
}

/// Walks the tokens in `bytes`. `length` is that of the data, if a header gives it.
pub fn vet<L: Layout>(bytes: &[u8], length: Option<u64>) -> Vetted {
    let (mut evidence, mut literals) = (Evidence::default(), Literals::default());
    let mut tokens = L::tokens(bytes);
    // The tokens also cover the padding to a word, and up to three bytes that a decoder drops.
    let most = length.map_or(u64::MAX, |length| length.next_multiple_of(4) + 3);
    let is_likely = loop {
        let goes_on = match tokens.next() {
            Some(Token::Literal(byte)) => {
                evidence.literal(byte);
                literals.take(byte, evidence.matches())
            }
            Some(Token::Match { slot, length }) => {
                literals.run = 0;
                evidence.copy(lzss_3do::distance(evidence.length() as usize, slot), length)
            }
            Some(Token::End) => {
                let end = tokens.bytes_read();
                let word_fill = bytes.get(end..end.next_multiple_of(4)).unwrap_or_default();
                let is_clean = tokens.ends_cleanly() && word_fill.iter().all(|&byte| byte == 0);
                // A length that agrees with the tokens is proof enough, even with no matches.
                let is_telling = evidence.is_telling() || literals.has_telling_run;
                break is_clean && length.map_or(is_telling, |length| evidence.length() >= length);
            }
            None => break true,
        };
        if !goes_on || evidence.length() > most {
            break false;
        }
    };
    if is_likely {
        Vetted::Likely
    } else {
        Vetted::Unlikely(tokens.bytes_read())
    }
}

/// The evidence in the first tokens of `bytes`, which have been vetted.
pub fn evidence<L: Layout>(bytes: &[u8]) -> u32 {
    let mut opening = Opening::new(lzss_3do::RING);
    L::tokens(bytes).all(|token| match token {
        Token::Match { length, .. } => opening.take(token, length),
        _ => opening.take(token, 1),
    });
    opening.bits
}
