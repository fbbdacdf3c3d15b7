//! The 3DO's LZSS tokens: three ways to find them, and the ring that decodes them.
//!
//! A format supplies only the packing, as a [`Pack`] and an [`Unpack`].

mod bit_packer;
mod bit_unpacker;
mod decoder;
mod encoder;
mod greedy;
mod optimal;
mod sdk;
mod window;

pub use bit_packer::BitPacker;
pub use bit_unpacker::BitUnpacker;
pub use decoder::{Decoder, Rules, Unpack, token_table};
pub use encoder::{Encoder, Pack};
pub use window::Window;

use super::bits::load;

/// The size of the ring, and the longest distance.
const RING: usize = 4096;
const MIN_MATCH: usize = 3;
const MAX_MATCH: usize = 18;

/// What a literal costs in either packing, flag included.
pub const LITERAL_BITS: u32 = 9;
/// What a match costs in either packing, flag included.
pub const MATCH_BITS: u32 = 17;
/// The bits of the bit stream's end token: a match's flag and slot, all zeros.
pub const END_BITS: u32 = 13;

/// A literal or a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token(u32);

impl Token {
    const LITERAL: u32 = 1 << 16;

    /// The end token: a match at slot 0.
    pub const END: Self = Self(0);

    pub fn literal(byte: u8) -> Self {
        Self(Self::LITERAL | u32::from(byte))
    }

    /// A copy of `length` bytes from ring slot `slot`, which is never 0.
    pub fn copy(slot: usize, length: usize) -> Self {
        Self((slot << 4 | (length - MIN_MATCH)) as u32)
    }

    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    /// A literal's byte, or a match's `slot << 4 | length - 3`.
    pub fn payload(self) -> u16 {
        self.0 as u16
    }
}

/// The ring slot of the byte at `position`.
fn slot(position: usize) -> usize {
    (position + 1) % RING
}

/// How many bytes are equal from `a` and from `b` on, up to 16.
#[inline(always)]
fn equal_bytes(data: &[u8], a: usize, b: usize) -> usize {
    let difference = u128::from_le_bytes(load(data, a)) ^ u128::from_le_bytes(load(data, b));
    difference.trailing_zeros() as usize / 8
}

/// Carries a result of [`equal_bytes`] on to [`MAX_MATCH`].
#[inline(always)]
fn extend_match(data: &[u8], a: usize, b: usize, equal: usize) -> usize {
    if equal < 16 {
        return equal;
    }
    let tail = |at| u16::from_le_bytes(load(data, at + 16));
    16 + (tail(a) ^ tail(b)).trailing_zeros() as usize / 8
}

const HASH_BITS: u32 = 14;

/// A hash of the [`MIN_MATCH`] bytes from `at` on.
#[inline(always)]
fn hash(data: &[u8], at: usize) -> usize {
    let bytes = u32::from_le_bytes(load(data, at)) << 8;
    (bytes.wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS)) as usize
}
