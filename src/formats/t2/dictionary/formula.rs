//! The generator's formula: the sequence of a counter is the counter times an odd number.

use std::io::Write;
use std::ops::RangeInclusive;

use super::entry::{Address, DEPTHS, Entry};
use super::{Addresses, file};
use crate::base::{Error, Result};
use crate::formats::t2::token::mask;

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Its inverse modulo 2^64, by Newton's method. Each step doubles the bits that are right.
const INVERSE: u64 = {
    let mut inverse = MULTIPLIER;
    while inverse.wrapping_mul(MULTIPLIER) != 1 {
        inverse = inverse.wrapping_mul(2u64.wrapping_sub(inverse.wrapping_mul(MULTIPLIER)));
    }
    inverse
};

/// The last counter whose token is shorter than its sequence.
const fn last_counter(depth: usize) -> u64 {
    mask(depth - 3)
}

/// The sequence of a counter, unless it has five equal digits in a row.
#[inline]
fn sequence(depth: usize, counter: u64) -> Option<u64> {
    let sequence = counter.wrapping_mul(MULTIPLIER) & mask(depth);
    let steps = sequence ^ sequence >> 4;
    let differs = steps | steps >> 1 | steps >> 2 | steps >> 3;
    // The low bit of each digit that equals the one before it.
    let same = !differs & (mask(depth - 1) / 15);
    (same & same >> 4 & same >> 8 & same >> 12 == 0).then_some(sequence)
}

/// The default dictionary, computed in both directions.
pub struct BuiltIn;

impl BuiltIn {
    pub fn sequence(&self, depth: usize, address: Address) -> Option<u64> {
        let counter = address.counter();
        let exists = self.depths().contains(&depth) && (1..=last_counter(depth)).contains(&counter);
        // A counter with leading zeros is another address, and the dictionary has none of those.
        if !exists || address != Address::of(counter) {
            return None;
        }
        sequence(depth, counter)
    }
}

impl Addresses for BuiltIn {
    #[inline(always)]
    fn depths(&self) -> &[usize] {
        &[5, 6, 7]
    }

    #[inline(always)]
    fn address(&self, depth: usize, wanted: u64) -> Option<Address> {
        let counter = wanted.wrapping_mul(INVERSE) & mask(depth);
        if counter.wrapping_sub(1) >= last_counter(depth) {
            return None;
        }
        std::hint::cold_path();
        sequence(depth, counter).map(|_| Address::of(counter))
    }
}

/// What goes into a generated dictionary. The default makes the built-in one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Recipe {
    /// The longest sequence, from 5 to 15.
    pub depth: u8,
    /// The most bytes that the file may take.
    pub size: u64,
    /// The last counter at each depth.
    pub max_counter: u64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            depth: 7,
            size: 1 << 30,
            max_counter: u64::MAX,
        }
    }
}

impl Recipe {
    fn entries(&self) -> impl Iterator<Item = Entry> {
        let at_depth = |depth| {
            (1..=last_counter(depth).min(self.max_counter)).filter_map(move |counter| {
                let (sequence, address) = (sequence(depth, counter)?, Address::of(counter));
                Some(Entry {
                    depth,
                    sequence,
                    address,
                })
            })
        };
        let mut size = file::HEADER_BYTES;
        let entries = (*DEPTHS.start()..=self.depth.into()).flat_map(at_depth);
        entries.take_while(move |entry| {
            size += file::entry_bytes(entry);
            size <= self.size
        })
    }

    /// The number of entries, and the bytes of their file.
    pub fn measure(&self) -> Result<(u64, u64)> {
        let depths = *DEPTHS.start() as u64..=*DEPTHS.end() as u64;
        check_range("--depth", self.depth.into(), depths)?;
        check_range("--size", self.size, file::HEADER_BYTES..=u64::MAX)?;
        let add = |(count, size), entry| (count + 1, size + file::entry_bytes(&entry));
        Ok(self.entries().fold((0, file::HEADER_BYTES), add))
    }

    /// Writes the `.t2db` file, in constant memory.
    pub fn generate(&self, output: &mut dyn Write) -> Result<()> {
        file::write(self.measure()?.0, self.entries(), output).map_err(Error::Write)
    }
}

fn check_range(option: &'static str, value: u64, range: RangeInclusive<u64>) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange {
        option,
        value,
        min: *range.start(),
        max: *range.end(),
    })
}
