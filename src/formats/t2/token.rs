//! The kinds of token, and counts of them. Text is held as one hex digit's value a byte.

use crate::base::{Table, Value};

/// The first digit of a raw token, and of a repeat.
pub const RAW: u8 = 0;
pub const REPEAT: u8 = 1;

pub const MAX_RAW: usize = 15;
pub const MAX_WIDTH: usize = 4;
pub const MAX_COUNT: usize = 15;
/// The encoder writes no repeat of fewer digits.
pub const MIN_REPEAT: usize = 5;

/// How a token uses a dictionary entry. The value is the digit in front of its address, if any.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Plain = 4,
    Reversed = 2,
    Inverted = 3,
}

impl Reading {
    /// What an entry's sequence of `depth` digits expands to. It is its own inverse.
    #[inline(always)]
    pub fn apply(self, sequence: u64, depth: usize) -> u64 {
        match self {
            Self::Plain => sequence,
            Self::Inverted => !sequence & mask(depth),
            Self::Reversed => {
                const LOW: u64 = 0x0f0f_0f0f_0f0f_0f0f;
                let bytes = sequence.swap_bytes();
                ((bytes & LOW) << 4 | bytes >> 4 & LOW) >> (64 - 4 * depth)
            }
        }
    }
}

/// The bits of a number of up to 15 digits.
#[inline(always)]
pub const fn mask(digits: usize) -> u64 {
    (1 << (4 * digits)) - 1
}

pub fn number(digits: &[u8]) -> u64 {
    digits
        .iter()
        .fold(0, |value, &digit| value << 4 | u64::from(digit))
}

pub fn digits(value: u64, count: usize) -> impl Iterator<Item = u8> {
    (0..count)
        .rev()
        .map(move |place| (value >> (4 * place)) as u8 & 15)
}

/// What one cycle's tokens are.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The digits that they take.
    pub digits: u64,
    /// By first digit, with all plain entries under [`Reading::Plain`].
    pub tokens: [u64; 5],
}

impl Tally {
    /// `cycles` are in the order of compression.
    pub fn table(cycles: impl Iterator<Item = Self>) -> Table {
        let row = |(cycle, tally): (u64, Self)| {
            let numbers = [cycle, tally.digits].into_iter().chain(tally.tokens);
            numbers.map(Value::from).collect()
        };
        let columns = &[
            "cycle", "digits", "raw", "repeat", "reversed", "inverted", "entry",
        ];
        Table::new("cycles", columns, (1..).zip(cycles).map(row))
    }
}
