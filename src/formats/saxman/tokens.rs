//! Saxman's tokens: a flag byte before each eight, and two bytes for a match.
//!
//! A match names its source by its place in a ring of 4,096 bytes, in which the data starts 18 bytes
//! before the end. A match whose source lies before the data gives zeros for its whole length.

use crate::coding::matching::{LzToken, MIN_MATCH, WINDOW};
use crate::coding::sega::Fault;

/// The bytes in the header, which counts those that follow it.
pub const HEADER: usize = 2;
/// The most data that the 68000's decoder reads rightly.
pub const MAX_LENGTH: usize = 32 << 10;
pub const MAX_MATCH: usize = 18;

/// The bytes of `tokens`, without a header.
pub fn write(tokens: &[LzToken]) -> Vec<u8> {
    let (mut body, mut length) = (Vec::new(), 0);
    for group in tokens.chunks(8) {
        let flags = group
            .iter()
            .rev()
            .fold(0, |flags, token| flags << 1 | u8::from(token.is_literal()));
        body.push(flags);
        for token in group {
            if token.is_literal() {
                body.push(token.byte());
            } else {
                let place = (length + 2 * WINDOW - MAX_MATCH - token.distance()) % WINDOW;
                body.extend([
                    place as u8,
                    (place >> 8 << 4 | (token.length() - MIN_MATCH)) as u8,
                ]);
            }
            length += token.length();
        }
    }
    body
}

/// Reads tokens until the bytes run out.
pub struct Tokens<'a> {
    bytes: &'a [u8],
    /// The offset after the last whole token.
    pub end: usize,
    /// The length of the data so far.
    pub length: usize,
    /// The unread flags, under a 1 that marks where they end.
    flags: u16,
}

impl<'a> Tokens<'a> {
    /// A reader for the tokens that start at offset `start` in `bytes`.
    pub fn new(bytes: &'a [u8], start: usize) -> Self {
        Self {
            bytes,
            end: start,
            length: 0,
            flags: 1,
        }
    }

    /// The next token, or `None` if no whole one is left.
    #[inline(always)]
    pub fn read(&mut self) -> Result<Option<LzToken>, Fault> {
        let (flags, rest) = match &self.bytes[self.end..] {
            [flags, rest @ ..] if self.flags == 1 => (0x100 | u16::from(*flags), rest),
            rest => (self.flags, rest),
        };
        let (token, rest) = match (flags & 1, rest) {
            (1, [byte, rest @ ..]) => (LzToken::literal(*byte), rest),
            (0, [low, high, rest @ ..]) => {
                let place = usize::from(high >> 4) << 8 | usize::from(*low);
                let distance = (self.length + 2 * WINDOW - MAX_MATCH - place) % WINDOW;
                if distance == 0 {
                    return Err(Fault::Broken(self.end, "a match has a distance of 0"));
                }
                (
                    LzToken::copy(usize::from(high & 15) + MIN_MATCH, distance),
                    rest,
                )
            }
            _ => return Ok(None),
        };
        (self.flags, self.end) = (flags >> 1, self.bytes.len() - rest.len());
        self.length += token.length();
        Ok(Some(token))
    }
}
