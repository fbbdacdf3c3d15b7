//! The decoder's ring, laid out flat so that a token is one fixed-size copy.

use std::hint::{cold_path, select_unpredictable};

use super::{MAX_MATCH, MIN_MATCH, RING};
use crate::coding::bits::load;
use crate::coding::memory::zeroed;

/// The buffer starts with the 256 byte values, so that a literal is a copy like any other. Then
/// comes the ring's worth of history, then new output from here on. As a multiple of the ring,
/// this keeps an index congruent to its position in the data.
const START: usize = 2 * RING;
/// Output is handed out when it reaches this index.
const FULL: usize = START + 64 * RING;
/// A burst may start just before [`FULL`], and each copy writes 18 bytes.
const SIZE: usize = FULL + (Burst::TOKENS + 1) * MAX_MATCH;

/// For each distance under 18: the mask of that many bytes, and the factor that repeats them.
const REPEATERS: [(u128, u128); MAX_MATCH] = {
    let mut table = [(u128::MAX, 1); MAX_MATCH];
    let mut distance = 1;
    while distance < 16 {
        table[distance].0 = (1 << (8 * distance)) - 1;
        let mut at = distance;
        while at < 16 {
            table[distance].1 |= 1 << (8 * at);
            at += distance;
        }
        distance += 1;
    }
    table
};

/// Decoded bytes, and the history that matches copy from.
pub struct Window {
    buffer: Box<[u8; SIZE]>,
    end: usize,
    /// The bytes handed out before `START`.
    earlier: u64,
    pub(super) literals: u64,
    pub(super) tokens: u64,
    pub(super) read_before_start: bool,
}

impl Window {
    pub(super) fn new() -> Self {
        let mut buffer = zeroed::<u8, SIZE>();
        buffer.iter_mut().zip(0..=255).for_each(|(b, i)| *b = i);
        Self {
            buffer,
            end: START,
            earlier: 0,
            literals: 0,
            tokens: 0,
            read_before_start: false,
        }
    }

    /// The number of bytes decoded.
    pub(super) fn length(&self) -> u64 {
        self.earlier + (self.end - START) as u64
    }

    pub fn is_full(&self) -> bool {
        self.end >= FULL
    }

    /// The careful path: decodes one token, and notices a match from before the data.
    pub fn push(&mut self, is_literal: bool, payload: u16) {
        if !is_literal && distance(self.end, payload) as u64 > self.length() {
            self.read_before_start = true;
        }
        let mut burst = self.start_burst();
        burst.push(is_literal, payload);
    }

    /// The fast path. It opens once no match can reach before the data.
    #[inline(always)]
    pub fn burst(&mut self) -> Option<Burst<'_>> {
        (self.length() >= RING as u64).then(|| self.start_burst())
    }

    #[inline(always)]
    fn start_burst(&mut self) -> Burst<'_> {
        Burst {
            buffer: &mut self.buffer,
            end: self.end,
            literals: self.literals,
            tokens: self.tokens,
            home: (&mut self.end, &mut self.literals, &mut self.tokens),
        }
    }

    /// Moves the output of a full window to `output`, or all whole words if the stream has `ended`.
    pub(super) fn take(&mut self, ended: bool, output: &mut Vec<u8>) {
        if ended {
            output.extend(&self.buffer[START..self.end & !3]);
        } else if self.is_full() {
            output.extend(&self.buffer[START..FULL]);
            self.buffer.copy_within(FULL - RING..self.end, START - RING);
            self.end -= FULL - START;
            self.earlier += (FULL - START) as u64;
        }
    }
}

#[inline(always)]
fn distance(end: usize, payload: u16) -> usize {
    end.wrapping_sub(usize::from(payload >> 4)) % RING + 1
}

/// A run of tokens into a [`Window`], with the counters held in registers until it is dropped.
pub struct Burst<'a> {
    buffer: &'a mut [u8; SIZE],
    end: usize,
    literals: u64,
    tokens: u64,
    home: (&'a mut usize, &'a mut u64, &'a mut u64),
}

impl Burst<'_> {
    const TOKENS: usize = 8;

    /// Whether eight more tokens may be pushed.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.end < FULL
    }

    /// Decodes up to eight literals at once: the first `count` of `bytes`.
    #[inline(always)]
    pub fn push_literals(&mut self, bytes: [u8; 8], count: usize) {
        self.buffer[self.end..self.end + 8].copy_from_slice(&bytes);
        self.end += count;
        self.literals += count as u64;
        self.tokens += count as u64;
    }

    /// Decodes a token. A literal's byte is the high byte of `payload`.
    #[inline(always)]
    pub fn push(&mut self, is_literal: bool, payload: u16) {
        let (buffer, end) = (&mut self.buffer[..], self.end);
        let distance = distance(end, payload);
        let source = select_unpredictable(is_literal, usize::from(payload >> 8), end - distance);
        let length = select_unpredictable(is_literal, 1, usize::from(payload & 15) + MIN_MATCH);
        if source + length <= end {
            let bytes: [u8; MAX_MATCH] = load(buffer, source);
            buffer[end..end + MAX_MATCH].copy_from_slice(&bytes);
        } else {
            cold_path();
            let (mask, factor) = REPEATERS[distance];
            let repeated = (u128::from_le_bytes(load(buffer, source)) & mask).wrapping_mul(factor);
            buffer[end..end + 16].copy_from_slice(&repeated.to_le_bytes());
            buffer[end + 16] = buffer[source + 16];
            buffer[end + 17] = buffer[source + 17];
        }
        self.end += length;
        self.literals += u64::from(is_literal);
        self.tokens += 1;
    }
}

impl Drop for Burst<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        (*self.home.0, *self.home.1, *self.home.2) = (self.end, self.literals, self.tokens);
    }
}
