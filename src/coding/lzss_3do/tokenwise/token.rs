//! Reads an `lzss3do` stream as a sequence of tokens, without decoding its data.

use crate::coding::bits::peek;
use crate::coding::lzss_3do::{END_BITS, LITERAL_BITS, MATCH_BITS, MIN_MATCH};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Literal(u8),
    /// `slot` is from 1 to 4095, and `length` from 3 to 18.
    Match {
        slot: usize,
        length: usize,
    },
    End,
}

impl Token {
    /// The match or end token whose slot and length are the 16 bits of `link`.
    #[inline(always)]
    pub fn from_link(link: u16) -> Self {
        match usize::from(link >> 4) {
            0 => Self::End,
            slot => Self::Match {
                slot,
                length: usize::from(link & 15) + MIN_MATCH,
            },
        }
    }

    /// Its bits, and how many they are.
    pub fn field(self) -> (u64, u32) {
        match self {
            Self::Literal(byte) => (0x100 | u64::from(byte), LITERAL_BITS),
            Self::Match { slot, length } => ((slot << 4 | (length - MIN_MATCH)) as u64, MATCH_BITS),
            Self::End => (0, END_BITS),
        }
    }
}

pub trait TokenReader: Iterator<Item = Token> {
    /// The bytes that hold the tokens so far.
    fn bytes_read(&self) -> usize;

    /// After the end token: whether the unused bits of its byte or its group are all 0.
    fn ends_cleanly(&self) -> bool;
}

/// The whole tokens in some bytes, as far as the end token, which is the last item.
pub struct Tokens<'a> {
    bytes: &'a [u8],
    position: usize,
    ended: bool,
}

impl<'a> Tokens<'a> {
    /// Starts at bit `position`.
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Self {
            bytes,
            position,
            ended: false,
        }
    }

    /// The bit at which the next token starts.
    pub fn position(&self) -> usize {
        self.position
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let bits = (peek(self.bytes, self.position) >> (64 - MATCH_BITS)) as usize;
        let token = if bits >> 16 == 1 {
            Token::Literal((bits >> 8) as u8)
        } else {
            Token::from_link(bits as u16)
        };
        let next = self.position + token.field().1 as usize;
        if self.ended || next > self.bytes.len() * 8 {
            return None;
        }
        self.position = next;
        self.ended = token == Token::End;
        Some(token)
    }
}

impl TokenReader for Tokens<'_> {
    fn bytes_read(&self) -> usize {
        self.position.div_ceil(8)
    }

    fn ends_cleanly(&self) -> bool {
        let spare = self.position.next_multiple_of(8) - self.position;
        peek(self.bytes, self.position).leading_zeros() as usize >= spare
    }
}
