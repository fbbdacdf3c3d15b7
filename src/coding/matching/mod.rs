//! Finding and copying matches, for the LZSS formats of the 3DO, Nintendo and Sega. Their tokens are
//! literals, and matches that reach at most 8,192 bytes back.
//!
//! For encoders there is an exact [`MatchFinder`], the [`Optimal`] parse built on it, and the quick
//! [`Greedy`] parse. For decoders there is the [`OutputWindow`].

mod finder;
mod greedy;
mod links;
mod optimal;
mod query;
mod reach;
mod scan;
mod sieve;
mod window;

pub use finder::{Index, MatchFinder};
pub use greedy::{Greedy, GreedyToken};
pub use optimal::{Optimal, Price};
pub use query::Tie;
pub use reach::{Reach, Within};
pub use window::{Burst, Decoded, OutputWindow, Tally, token_table};

use wide::u8x16;

use super::bits::load;

/// The longest distance in most formats.
pub const WINDOW: usize = 4096;
/// The longest distance in any format, which is Kosinski's.
pub const WIDE_WINDOW: usize = 1 << DISTANCE_BITS;
const DISTANCE_BITS: u32 = 13;
const DISTANCE_MASK: u32 = (1 << DISTANCE_BITS) - 1;
pub const MIN_MATCH: usize = 3;
/// What a literal costs in every format, flag included.
pub const LITERAL_BITS: u32 = 9;
/// Searches compare whole vectors, so this many bytes, of any value, must follow their data.
pub const SLACK: usize = 48;

/// The matches that a format can store.
#[derive(Clone, Copy)]
pub struct Limits {
    pub max_length: usize,
    pub min_distance: usize,
}

/// A literal or a match: the length, above 13 bits that hold the byte or `distance - 1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Zeroable)]
pub struct LzToken(u32);

impl LzToken {
    #[inline(always)]
    pub fn literal(byte: u8) -> Self {
        Self(1 << DISTANCE_BITS | u32::from(byte))
    }

    #[inline(always)]
    pub fn copy(length: usize, distance: usize) -> Self {
        Self((length << DISTANCE_BITS | (distance - 1)) as u32)
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 < 2 << DISTANCE_BITS
    }

    /// The number of bytes that it stands for.
    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 >> DISTANCE_BITS) as usize
    }

    /// A match's distance.
    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0 & DISTANCE_MASK) as usize + 1
    }

    /// A literal's byte.
    #[inline(always)]
    pub fn byte(self) -> u8 {
        self.0 as u8
    }
}

#[inline(always)]
fn vector(data: &[u8], at: usize) -> u8x16 {
    u8x16::from_array(load(data, at))
}

/// How many bytes are equal from `a` and from `b` on, up to 16.
#[inline(always)]
fn equal_bytes(data: &[u8], a: usize, b: usize) -> usize {
    let equal = vector(data, a).simd_eq(vector(data, b));
    equal.to_bitmask().trailing_ones() as usize
}

/// How many bytes are equal from `a` and from `b` on, up to `limit`.
#[inline(always)]
pub fn common_length(data: &[u8], a: usize, b: usize, limit: usize) -> usize {
    let mut length = equal_bytes(data, a, b);
    let mut compared = 16;
    while length == compared && length < limit {
        length += equal_bytes(data, a + compared, b + compared);
        compared += 16;
    }
    length.min(limit)
}
