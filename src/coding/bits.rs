//! Bit input and output, most significant bit first.

use crate::base::{Result, allocation};

/// The most bits that one call may write or read.
pub const MAX_BITS: u32 = 56;

/// Collects bits into bytes.
#[derive(Default)]
pub struct BitWriter {
    /// Holds `filled` whole bytes. The rest is room, so that a write can store a whole word.
    buffer: Vec<u8>,
    filled: usize,
    /// Its low `pending` bits, fewer than 8, are the start of the next byte.
    bits: u64,
    pending: u32,
    /// The bytes that `take` has handed out.
    taken: u64,
}

impl BitWriter {
    /// Makes room for `bytes` more, so that writing those cannot run short of memory.
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        let length = self.buffer.len().max(self.filled + bytes + 8);
        allocation::resize(&mut self.buffer, length, 0)
    }

    /// Writes `value`, which must fit in `count` bits.
    #[inline]
    pub fn put(&mut self, value: u64, count: u32) {
        self.extend([(value, count)]);
    }

    /// Writes each `(value, count)`. The state stays in registers, so hot loops use this.
    #[inline]
    pub fn extend(&mut self, fields: impl IntoIterator<Item = (u64, u32)>) {
        let (mut filled, mut bits, mut pending) = (self.filled, self.bits, self.pending);
        let mut buffer = &mut self.buffer[..];
        for (value, count) in fields {
            debug_assert!(count <= MAX_BITS && value >> count == 0);
            bits = bits << count | value;
            pending += count;
            let word = bits.rotate_right(pending);
            if let Some(room) = buffer.get_mut(filled..filled + 8) {
                room.copy_from_slice(&word.to_be_bytes());
            } else {
                buffer = grow(&mut self.buffer);
                buffer[filled..filled + 8].copy_from_slice(&word.to_be_bytes());
            }
            filled += pending as usize / 8;
            pending %= 8;
        }
        (self.filled, self.bits, self.pending) = (filled, bits, pending);
    }

    /// Moves all the bits of `other` to the end of this one.
    pub fn append(&mut self, other: &mut Self) {
        let bytes = &other.buffer[..other.filled];
        let (words, rest) = bytes.as_chunks::<8>();
        while self.buffer.len() < self.filled + bytes.len() {
            grow(&mut self.buffer);
        }
        let room = self.buffer[self.filled..].as_chunks_mut::<8>().0;
        let (mut bits, pending) = (self.bits, self.pending);
        for (to, from) in room.iter_mut().zip(words) {
            let word = u64::from_be_bytes(*from);
            *to = (((u128::from(bits) << 64 | u128::from(word)) >> (pending % 8)) as u64)
                .to_be_bytes();
            bits = word;
        }
        (self.filled, self.bits) = (self.filled + 8 * words.len(), bits);
        self.extend(rest.iter().map(|&byte| (byte.into(), 8)));
        self.put(other.bits & ((1 << other.pending) - 1), other.pending);
        (other.filled, other.pending) = (0, 0);
    }

    /// The number of bits written, including those taken.
    pub fn position(&self) -> u64 {
        (self.taken + self.filled as u64) * 8 + u64::from(self.pending)
    }

    /// Writes zeros up to a multiple of `bits`.
    pub fn align(&mut self, bits: u32) {
        let position = self.position();
        self.put(
            0,
            (position.next_multiple_of(bits.into()) - position) as u32,
        );
    }

    /// Hands out the whole bytes written since the last call.
    pub fn take(&mut self) -> &[u8] {
        let filled = std::mem::take(&mut self.filled);
        self.taken += filled as u64;
        &self.buffer[..filled]
    }
}

#[cold]
fn grow(buffer: &mut Vec<u8>) -> &mut [u8] {
    buffer.resize(buffer.len() + buffer.len() / 2 + 256, 0);
    buffer
}

/// Reads bits from a slice. Past its end come zeros, so a caller can check once, afterwards.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    /// A reader that starts at bit `position`.
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    /// The next [`MAX_BITS`] bits, in the high end of a word.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        peek(self.bytes, self.position)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Reads 1 to [`MAX_BITS`] bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u64 {
        let value = self.peek() >> (64 - count);
        self.skip(count);
        value
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Whether more bits have been read than there are.
    pub fn has_overrun(&self) -> bool {
        self.position > self.bytes.len() * 8
    }

    /// Whether all that is left is the zeros that fill the last byte.
    pub fn is_at_padding(&self) -> bool {
        self.position.div_ceil(8) == self.bytes.len() && self.peek() == 0
    }
}

/// At least [`MAX_BITS`] bits of `bytes` from bit `position` on, in the high end of a word.
/// Bits past the end read as zeros.
#[inline(always)]
pub fn peek(bytes: &[u8], position: usize) -> u64 {
    let start = position / 8;
    let word = match bytes.get(start..start + 8) {
        Some(word) => u64::from_be_bytes(word.try_into().expect("8 bytes")),
        None => last_word(bytes.get(start..).unwrap_or_default()),
    };
    word << (position % 8)
}

#[cold]
fn last_word(tail: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..tail.len()].copy_from_slice(tail);
    u64::from_be_bytes(word)
}

/// The `N` bytes of `bytes` from `at` on, for `from_be_bytes` and its kin.
#[inline(always)]
pub fn load<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes[at..at + N].try_into().expect("N bytes")
}
