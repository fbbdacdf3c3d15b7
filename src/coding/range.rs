//! An arithmetic coder with 64 bits of range, which moves 32 bits at a time.
//!
//! The whole output is one long number. The encoder keeps the interval, `low` and `range`, in which
//! that number must lie. Each decision splits the interval in proportion to the chances of its
//! outcomes, and keeps the part of the one that happened. A likely outcome thus narrows it only a
//! little, and costs a fraction of a bit. The decoder makes the same splits, and sees in which part
//! the number lies.
//!
//! When `range` falls below 2^32, the top half of `low` is written out and both are scaled up. A
//! later step can still overflow `low`, and that carry is added to the bytes already written.

use std::hint::select_unpredictable;

/// The chances of a nibble's values add up to `1 << NIBBLE_BITS`.
pub const NIBBLE_BITS: u32 = 15;

/// For each value of a nibble, the chance of that value or a lower one, less 1. It must rise
/// strictly, to `(1 << NIBBLE_BITS) - 1`.
pub type Distribution = wide::i16x16;

/// A model written against this serves both directions. An encoder writes the value that it is
/// given and returns it. A decoder ignores that value and returns what it reads.
pub trait RangeCoder {
    /// `chance` is that of `true`, from 1 to 65,535 in 65,536.
    fn bit(&mut self, bit: bool, chance: u32) -> bool;

    fn nibble(&mut self, nibble: usize, distribution: Distribution) -> usize;
}

/// Where the share of `nibble` starts, and its size.
#[inline(always)]
fn share(nibble: usize, distribution: Distribution) -> (u64, u64) {
    let end = |nibble: usize| distribution.as_array()[nibble % 16] as u64 + 1;
    // Nibble 0 wraps round to the end of nibble 15, which is the total and so reduces to 0.
    let start = end(nibble.wrapping_sub(1)) % (1 << NIBBLE_BITS);
    (start, end(nibble) - start)
}

pub struct Encoder<'a> {
    low: u64,
    range: u64,
    output: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// `output` must be empty.
    pub fn new(output: &'a mut Vec<u8>) -> Self {
        Self {
            low: 0,
            range: u64::MAX,
            output,
        }
    }

    /// Writes the top half of a value in the range whose bottom half is zeros.
    pub fn finish(mut self) {
        self.narrow(u32::MAX.into(), 1);
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64) {
        let (low, carry) = self.low.overflowing_add(start);
        self.low = low;
        if carry {
            increment(self.output);
        }
        self.range = size;
        if self.range >> 32 == 0 {
            self.output.extend(((self.low >> 32) as u32).to_be_bytes());
            self.low <<= 32;
            self.range <<= 32;
        }
    }
}

/// Adds 1 to a big-endian number.
#[cold]
fn increment(number: &mut [u8]) {
    for byte in number.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

impl RangeCoder for Encoder<'_> {
    #[inline(always)]
    fn bit(&mut self, bit: bool, chance: u32) -> bool {
        let split = (self.range >> 16) * u64::from(chance);
        self.narrow(
            select_unpredictable(bit, 0, split),
            select_unpredictable(bit, split, self.range - split),
        );
        bit
    }

    #[inline(always)]
    fn nibble(&mut self, nibble: usize, distribution: Distribution) -> usize {
        let (unit, (start, size)) = (self.range >> NIBBLE_BITS, share(nibble, distribution));
        self.narrow(unit * start, unit * size);
        nibble
    }
}

pub struct Decoder<'a> {
    /// The coded value, less the start of the range.
    value: u64,
    range: u64,
    input: &'a [u8],
    /// Zeros are read past the end of `input`.
    position: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self {
            value: 0,
            range: u64::MAX,
            input,
            position: 0,
        };
        decoder.shift_in();
        decoder.shift_in();
        decoder
    }

    /// Whether the input is just as long as the encoder would have made it.
    pub fn is_at_end(&self) -> bool {
        self.position == self.input.len() + 4
    }

    #[inline(always)]
    fn shift_in(&mut self) {
        let next = self
            .input
            .get(self.position..)
            .and_then(<[u8]>::first_chunk);
        let word = next.map_or(0, |&bytes| u32::from_be_bytes(bytes));
        self.value = self.value << 32 | u64::from(word);
        self.position += 4;
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64) {
        self.value -= start;
        self.range = size;
        if self.range >> 32 == 0 {
            self.range <<= 32;
            self.shift_in();
        }
    }
}

impl RangeCoder for Decoder<'_> {
    #[inline(always)]
    fn bit(&mut self, _: bool, chance: u32) -> bool {
        let split = (self.range >> 16) * u64::from(chance);
        let bit = self.value < split;
        self.narrow(
            select_unpredictable(bit, 0, split),
            select_unpredictable(bit, split, self.range - split),
        );
        bit
    }

    #[inline(always)]
    fn nibble(&mut self, _: usize, distribution: Distribution) -> usize {
        let unit = self.range >> NIBBLE_BITS;
        let point = (self.value / unit).min((1 << NIBBLE_BITS) - 1) as i16;
        // The nibble is the number of shares that end before the point.
        let ends_before = distribution.simd_lt(Distribution::splat(point));
        let nibble = ends_before.to_bitmask().trailing_ones() as usize;
        let (start, size) = share(nibble, distribution);
        self.narrow(unit * start, unit * size);
        nibble
    }
}
