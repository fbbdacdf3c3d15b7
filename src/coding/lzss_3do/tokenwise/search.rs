//! Telling the start of a stream from other bytes, though it has no header.

use super::layout::Layout;
use super::token::{Token, TokenReader};
use crate::base::Vetted;
use crate::coding::evidence::Evidence;
use crate::coding::lzss_3do;

/// Whether a stream could start with `bytes`, of which there must be 11 or more.
///
/// The first match can only copy from the literals before it, which are in slots 1 and up. Of
/// random bytes, about one start in fifty passes.
#[inline(always)]
pub fn could_start<L: Layout>(bytes: &[u8]) -> bool {
    let (literals, slot) = L::opening(bytes);
    // Slot 0 is the end token. It wraps round, and so fails.
    slot.unwrap_or(1).wrapping_sub(1) < literals
}

/// Walks the tokens in `bytes`. `length` is that of the data, if a header gives it.
pub fn vet<L: Layout>(bytes: &[u8], length: Option<u64>) -> Vetted {
    let mut evidence = Evidence::default();
    let mut tokens = L::tokens(bytes);
    // The tokens also cover the padding to a word, and up to three bytes that a decoder drops.
    let most = length.map_or(u64::MAX, |length| length.next_multiple_of(4) + 3);
    let is_likely = loop {
        let goes_on = match tokens.next() {
            Some(Token::Literal(byte)) => evidence.literal(byte),
            Some(Token::Match { slot, length }) => {
                evidence.copy(lzss_3do::distance(evidence.length() as usize, slot), length)
            }
            Some(Token::End) => {
                let end = tokens.bytes_read();
                let word_fill = bytes.get(end..end.next_multiple_of(4)).unwrap_or_default();
                let is_clean = tokens.ends_cleanly() && word_fill.iter().all(|&byte| byte == 0);
                // A length that agrees with the tokens is proof enough, even with no matches.
                break is_clean
                    && length.map_or(evidence.is_telling(), |length| evidence.length() >= length);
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
