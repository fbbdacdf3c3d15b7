//! The LZSS that the 3DO's formats share: its tokens, an encoder with three levels, and a decoder.
//!
//! A format supplies only the packing, as a [`Pack`] and an [`Unpack`].

mod bit_packer;
mod bit_unpacker;
mod decoder;
mod encoder;
mod parse;
mod sdk;
mod shortcuts;
pub mod tokenwise;
mod window;

pub use bit_packer::BitPacker;
pub use bit_unpacker::{BitUnpacker, SIX_LITERALS};
pub use decoder::{Decoder, Rules, Unpack};
pub use encoder::{Encoder, Pack};
pub use window::RingWindow;

use super::matching::WINDOW;
pub use super::matching::{LITERAL_BITS, MIN_MATCH, token_table};

/// The size of the ring that a match's slot points into.
pub const RING: usize = WINDOW;
pub const MAX_MATCH: usize = 18;

/// What a match costs in either packing, flag included.
pub const MATCH_BITS: u32 = 17;
/// The bits of the bit stream's end token: a match's flag and slot, all zeros.
pub const END_BITS: u32 = 13;

/// A literal or a match, held as the bits that a packing writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
pub struct PackedToken(u32);

impl PackedToken {
    const LITERAL: u32 = 1 << 16;

    /// The end token: a match at slot 0.
    pub const END: Self = Self(0);

    pub fn literal(byte: u8) -> Self {
        Self(Self::LITERAL | u32::from(byte))
    }

    /// A copy of `length` bytes from ring slot `slot`, which is never 0.
    pub fn copy(slot: usize, length: usize) -> Self {
        Self((slot << 4 | length.wrapping_sub(MIN_MATCH)) as u32)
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

/// How far back a match at `position` finds `slot`. The position counts only modulo the ring.
#[inline(always)]
pub fn distance(position: usize, slot: usize) -> usize {
    position.wrapping_sub(slot) % RING + 1
}
