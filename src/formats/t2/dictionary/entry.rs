//! An entry of a dictionary: a sequence of hex digits, and the address by which a token names it.

use std::ops::RangeInclusive;

/// The lengths that a sequence may have.
pub const DEPTHS: RangeInclusive<usize> = 5..=15;

/// The counter of a token and its number of digits, since `511` and `5201` are different tokens.
/// A 1 stands in front of the digits, so a shorter address sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address(pub(super) u64);

impl Address {
    pub fn new(counter: u64, digits: usize) -> Self {
        Self(1 << (4 * digits) | counter)
    }

    /// A counter of at least 1, with no leading zero.
    #[inline]
    pub fn of(counter: u64) -> Self {
        Self::new(counter, counter.ilog2() as usize / 4 + 1)
    }

    /// From 1 to 15, whatever an index file holds.
    pub fn digits(self) -> usize {
        (self.0 | 16).ilog2() as usize / 4
    }

    pub fn counter(self) -> u64 {
        self.0 & crate::formats::t2::token::mask(self.digits())
    }
}

/// A sequence of hex digits, and the token that stands for it. Entries sort by depth, then sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub(super) depth: usize,
    pub(super) sequence: u64,
    pub(super) address: Address,
}

impl Entry {
    /// The number of digits in the sequence, from 5 to 15.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The sequence, as a number.
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    /// The token, in lower-case hex.
    pub fn token(&self) -> String {
        let digits = self.address.digits();
        format!(
            "{:x}{digits:x}{:0digits$x}",
            self.depth,
            self.address.counter()
        )
    }

    /// The number of digits in the token.
    pub fn token_length(&self) -> usize {
        2 + self.address.digits()
    }
}
