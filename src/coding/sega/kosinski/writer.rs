//! Writing tokens as a Kosinski stream.

use super::{MARK, MEDIUM_LENGTH, SHORT_DISTANCE, SHORT_LENGTH};
use crate::coding::matching::{LzToken, WIDE_WINDOW};

/// Adds one stream to a buffer.
pub struct Writer<'a> {
    bytes: &'a mut Vec<u8>,
    /// Where the open descriptor lies, and how many of its bits are taken.
    descriptor: usize,
    taken: usize,
}

impl<'a> Writer<'a> {
    pub fn new(bytes: &'a mut Vec<u8>) -> Self {
        let descriptor = bytes.len();
        bytes.extend([0, 0]);
        Self {
            bytes,
            descriptor,
            taken: 0,
        }
    }

    /// Writes `token` in its smallest form, but the short one only up to `short_distance`.
    #[inline(always)]
    pub fn token(&mut self, token: LzToken, short_distance: usize) {
        let (length, distance) = (token.length(), token.distance());
        if token.is_literal() {
            self.put([1], [token.byte()]);
        } else if length <= SHORT_LENGTH && distance <= short_distance {
            let count = length as u8 - 2;
            let low = (SHORT_DISTANCE - distance) as u8;
            self.put([0, 0, count >> 1, count & 1], [low]);
        } else {
            let [low, high] = ((WIDE_WINDOW - distance) as u16).to_le_bytes();
            if length <= MEDIUM_LENGTH {
                self.put([0, 1], [low, high << 3 | (length - 2) as u8]);
            } else {
                self.put([0, 1], [low, high << 3, (length - 1) as u8]);
            }
        }
    }

    /// Writes [`END`](super::END) or [`NOTHING`](super::NOTHING).
    pub fn mark(&mut self, kind: u8) {
        self.put([0, 1], [MARK[0], MARK[1], kind]);
    }

    /// A descriptor that fills up is followed at once by the next, before the token's bytes.
    #[inline(always)]
    fn put<const BITS: usize, const BYTES: usize>(&mut self, bits: [u8; BITS], bytes: [u8; BYTES]) {
        for bit in bits {
            self.bytes[self.descriptor + self.taken / 8] |= bit << (self.taken % 8);
            self.taken += 1;
            if self.taken == 16 {
                (self.descriptor, self.taken) = (self.bytes.len(), 0);
                self.bytes.extend([0, 0]);
            }
        }
        self.bytes.extend(bytes);
    }
}
