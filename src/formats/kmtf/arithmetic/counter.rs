//! An adaptive estimate of the probability that a bit is 1, and hash tables of such estimates.

use bytemuck::{Pod, Zeroable};

use crate::base::Result;
use crate::coding::pages::Pages;
use crate::formats::kmtf::contexts::hash;

/// A 13-bit chance and, in the low 3 bits, how often it has been used, up to 7. The top bit is
/// stored flipped, so that zeroed memory reads as even odds.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct Counter(u16);

const FLIP: u16 = 0x8000;

/// How far a counter moves towards what happened, in 256ths, by its use count.
const RATES: [i32; 8] = [150, 90, 64, 48, 36, 26, 18, 12];

impl Counter {
    /// In 8,192ths.
    #[inline(always)]
    pub fn chance(self) -> i32 {
        i32::from((self.0 ^ FLIP) >> 3)
    }

    #[inline(always)]
    pub fn uses(self) -> usize {
        usize::from(self.0 & 7)
    }

    /// The counter once it has learned from `bit`.
    #[inline(always)]
    pub fn after(self, bit: bool) -> Self {
        let error = i32::from(bit) * 8191 - self.chance();
        let rounded_step = (error * RATES[self.uses()] + 128) >> 8;
        let chance = (self.chance() + rounded_step) as u16;
        let uses = (self.uses() as u16 + 1).min(7);
        Self((chance << 3 | uses) ^ FLIP)
    }
}

/// Counters by hashed context. Contexts that collide share them.
pub struct Counters {
    pub cells: Pages<Counter>,
    /// Turns a hash into an index.
    shift: u32,
}

impl Counters {
    /// A table for a block of `length` bytes, with at most `max_bits` bits of index.
    pub fn new(length: usize, max_bits: u32) -> Result<Self> {
        let bits = (length.next_power_of_two().ilog2() + 6).min(max_bits);
        Ok(Self {
            cells: Pages::new((1 << bits) + 256)?,
            shift: 64 - bits,
        })
    }

    /// The first of 256 counters that `context` may use.
    #[inline(always)]
    pub fn place(&self, context: u64, salt: usize) -> usize {
        (hash(context, salt as u64) >> self.shift) as usize
    }
}
