//! One interface to the 3DO's two token layouts: the bit stream of `lzss3do`, and the groups of
//! `comp3do`.

use super::token::{Token, TokenReader, Tokens};
use crate::coding::bits::load;
use crate::coding::lzss_3do::{END_BITS, LITERAL_BITS, MATCH_BITS, SIX_LITERALS};

/// A way to lay out tokens, with no header.
pub trait Layout {
    /// The whole tokens at the start of `bytes`, as far as the end token, which is the last item.
    fn tokens(bytes: &[u8]) -> impl TokenReader;

    /// The bytes of a stream of so many tokens, with its end token and the rest of its last word.
    fn size(literals: u64, matches: u64) -> u64;

    /// Of a stream that starts with `bytes`: how many literals come first, and the slot of the match
    /// after them. The slot is `None` if that lies too far in to see.
    fn opening(bytes: &[u8]) -> (u32, Option<u32>);
}

/// The 3DO's bit stream.
pub struct Bits;

impl Layout for Bits {
    fn tokens(bytes: &[u8]) -> impl TokenReader {
        Tokens::new(bytes, 0)
    }

    fn size(literals: u64, matches: u64) -> u64 {
        let bits = literals * u64::from(LITERAL_BITS) + matches * u64::from(MATCH_BITS);
        (bits + u64::from(END_BITS)).div_ceil(32) * 4
    }

    #[inline(always)]
    fn opening(bytes: &[u8]) -> (u32, Option<u32>) {
        let word = u64::from_be_bytes(load(bytes, 0));
        let first_zero = (!word & SIX_LITERALS | 1 << 9).leading_zeros();
        let slot = (word << first_zero >> (64 - END_BITS)) as u32;
        let literals = first_zero / LITERAL_BITS;
        (literals, (literals < 6).then_some(slot))
    }
}

/// The M2's groups: a flag byte and up to eight tokens.
pub struct Groups;

impl Layout for Groups {
    fn tokens(bytes: &[u8]) -> impl TokenReader {
        GroupTokens {
            bytes,
            position: 0,
            flags: 0,
            left: 0,
            ended: false,
        }
    }

    fn size(literals: u64, matches: u64) -> u64 {
        let flag_bytes = (literals + matches + 1).div_ceil(8);
        (flag_bytes + literals + 2 * matches + 2).next_multiple_of(4)
    }

    #[inline(always)]
    fn opening(bytes: &[u8]) -> (u32, Option<u32>) {
        let literals = bytes[0].leading_ones();
        let link = u16::from_be_bytes(load(bytes, 1 + literals as usize));
        (literals, (literals < 8).then_some((link >> 4).into()))
    }
}

struct GroupTokens<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The flags of the group that are left, in the high bits, and their number.
    flags: u8,
    left: u32,
    ended: bool,
}

impl GroupTokens<'_> {
    #[inline(always)]
    fn byte(&mut self) -> Option<u8> {
        let byte = *self.bytes.get(self.position)?;
        self.position += 1;
        Some(byte)
    }
}

impl Iterator for GroupTokens<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        if self.ended {
            return None;
        }
        if self.left == 0 {
            (self.flags, self.left) = (self.byte()?, 8);
        }
        let is_literal = self.flags >= 0x80;
        (self.flags, self.left) = (self.flags << 1, self.left - 1);
        if is_literal {
            return self.byte().map(Token::Literal);
        }
        let token = Token::from_link(u16::from_be_bytes([self.byte()?, self.byte()?]));
        self.ended = token == Token::End;
        Some(token)
    }
}

impl TokenReader for GroupTokens<'_> {
    fn bytes_read(&self) -> usize {
        self.position
    }

    fn ends_cleanly(&self) -> bool {
        // A decoder ignores the length in the end token, but an encoder writes 0 there.
        self.flags == 0 && self.bytes[self.position - 1] == 0
    }
}
