//! A decoder's output buffer, which is also the history that its matches copy from. It is flat, not
//! a ring, so that a short token is one copy of a fixed size.
//!
//! The buffer starts with the 256 byte values, which makes a literal a copy like any other and
//! spares the decoder a branch that it could not predict. Then come 8,192 bytes of history,
//! and then the new output. A full buffer is handed out whole, in exchange for an empty one.

use std::cell::RefCell;
use std::hint::{cold_path, select_unpredictable};
use std::ops::Deref;

use super::{LzToken, WIDE_WINDOW, WINDOW};
use crate::base::Table;
use crate::coding::bits::load;

/// Where new output starts. As a multiple of the window, it keeps an index congruent to its
/// position in the data.
const START: usize = WINDOW + WIDE_WINDOW;
/// Output is handed out when it reaches this index.
const FULL: usize = START + 64 * WINDOW;
/// The last token may start just before [`FULL`], and be `lz11`'s longest.
const SIZE: usize = FULL + 17 * WINDOW;

/// The longest token that [`Burst::push`] takes.
const SHORT: usize = 18;

thread_local! {
    /// Zeroing a new buffer costs far more than decoding a small stream, so a few are kept.
    static SPARE: RefCell<Vec<Box<[u8]>>> = const { RefCell::new(Vec::new()) };
}

/// A decoder of one piece uses this many buffers.
const MOST_SPARE: usize = 2;

/// The byte values, and then any bytes. It is empty only while it is being dropped.
struct Buffer(Box<[u8]>);

impl Buffer {
    fn new() -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        Self(spare.ok().flatten().unwrap_or_else(|| {
            let mut bytes = vec![0; SIZE].into_boxed_slice();
            bytes.iter_mut().zip(0..=255).for_each(|(b, i)| *b = i);
            bytes
        }))
    }

    #[inline(always)]
    fn bytes(&mut self) -> &mut [u8; SIZE] {
        self.0.first_chunk_mut().expect("SIZE bytes")
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // While the thread ends there is nowhere to keep it, and it is freed.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < MOST_SPARE {
                spare.push(std::mem::take(&mut self.0));
            }
        });
    }
}

/// For each distance under 16: the mask of that many bytes, and the factor that repeats them.
const REPEATERS: [(u128, u128); 16] = {
    let mut table = [(0, 0); 16];
    let mut distance = 1;
    while distance < 16 {
        table[distance].0 = (1 << (8 * distance)) - 1;
        let mut at = 0;
        while at < 16 {
            table[distance].1 |= 1 << (8 * at);
            at += distance;
        }
        distance += 1;
    }
    table
};

/// Bytes that an [`OutputWindow`] has handed out.
#[derive(Default)]
pub struct Decoded {
    buffer: Option<Buffer>,
    length: usize,
}

impl Decoded {
    pub fn clear(&mut self) {
        self.length = 0;
    }

    pub fn truncate(&mut self, length: u64) {
        self.length = length.min(self.length as u64) as usize;
    }
}

impl Deref for Decoded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.buffer {
            Some(buffer) => &buffer.0[START..START + self.length],
            None => &[],
        }
    }
}

/// What a stream's tokens were.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    literals: u64,
    matches: u64,
    matched_bytes: u64,
    /// The least distance of any match.
    pub min_distance: Option<usize>,
}

impl Tally {
    pub fn add(&mut self, token: LzToken) {
        if token.is_literal() {
            self.literals += 1;
        } else {
            self.matches += 1;
            self.matched_bytes += token.length() as u64;
            let least = self.min_distance.unwrap_or(WIDE_WINDOW);
            self.min_distance = Some(token.distance().min(least));
        }
    }

    pub fn table(&self) -> Table {
        token_table(
            self.literals,
            self.matches,
            self.literals + self.matched_bytes,
        )
    }
}

/// The counts of the two kinds of token, in `length` bytes of data.
pub fn token_table(literals: u64, matches: u64, length: u64) -> Table {
    let rows = [
        ("literal", literals, literals),
        ("match", matches, length - literals),
    ];
    let rows = rows.map(|(kind, count, bytes)| vec![kind.into(), count.into(), bytes.into()]);
    Table::new("tokens", &["kind", "count", "bytes"], rows).with_bars()
}

/// Decoded bytes, and the history that matches copy from. Before the data come 4,096 zeros.
pub struct OutputWindow {
    buffer: Buffer,
    end: usize,
    /// The bytes handed out before `START`.
    earlier: u64,
    /// Counts the tokens, if anyone wants to know. That closes the fast path.
    pub tally: Option<Tally>,
}

impl OutputWindow {
    pub fn new(count_tokens: bool) -> Self {
        let mut buffer = Buffer::new();
        buffer.0[START - WINDOW..START].fill(0);
        Self {
            buffer,
            end: START,
            earlier: 0,
            tally: count_tokens.then(Tally::default),
        }
    }

    /// The number of bytes decoded.
    pub fn length(&self) -> u64 {
        self.earlier + (self.end - START) as u64
    }

    pub fn is_full(&self) -> bool {
        self.end >= FULL
    }

    /// The careful path: decodes one token into a window that is not full.
    pub fn push(&mut self, token: LzToken) {
        if let Some(tally) = &mut self.tally {
            tally.add(token);
        }
        if token.is_literal() {
            self.buffer.0[self.end] = token.byte();
        } else {
            copy(
                self.buffer.bytes(),
                self.end,
                token.distance(),
                token.length(),
            );
        }
        self.end += token.length();
    }

    /// Whether a match could still reach before the data.
    pub fn is_young(&self) -> bool {
        self.length() < WINDOW as u64
    }

    /// The fast path, for up to `wanted` bytes. While the window is young, the caller must check
    /// each distance against [`Burst::young_length`].
    #[inline(always)]
    pub fn burst(&mut self, wanted: u64) -> Option<Burst<'_>> {
        let stop = (self.end + wanted.min(FULL as u64) as usize).min(FULL);
        self.tally.is_none().then_some(Burst {
            buffer: self.buffer.bytes(),
            end: self.end,
            stop,
            home: &mut self.end,
        })
    }

    /// Hands out a full buffer, or else all that there is, which ends the window's use.
    pub fn take(&mut self, decoded: &mut Decoded) {
        let mut next = decoded.buffer.take().unwrap_or_else(Buffer::new);
        decoded.length = self.end.min(FULL) - START;
        if self.is_full() {
            let kept = &self.buffer.0[FULL - WIDE_WINDOW..self.end];
            next.0[START - WIDE_WINDOW..][..kept.len()].copy_from_slice(kept);
        }
        self.end -= decoded.length;
        self.earlier += decoded.length as u64;
        decoded.buffer = Some(std::mem::replace(&mut self.buffer, next));
    }
}

/// Copies any match to `end`. It may write up to 15 bytes too many.
#[inline(always)]
fn copy(buffer: &mut [u8; SIZE], end: usize, distance: usize, length: usize) {
    let source = end - distance;
    if let Some(&(mask, factor)) = REPEATERS.get(distance) {
        let pattern = (u128::from_le_bytes(load(buffer, source)) & mask).wrapping_mul(factor);
        let stride = usize::from(STRIDES[distance]);
        let mut done = 0;
        while done < length {
            buffer[end + done..][..16].copy_from_slice(&pattern.to_le_bytes());
            done += stride;
        }
    } else {
        let mut done = 0;
        while done < length {
            buffer.copy_within(source + done..source + done + 16, end + done);
            done += 16;
        }
    }
}

/// For each distance under 16, its greatest multiple that 16 bytes hold.
const STRIDES: [u8; 16] = [0, 16, 16, 15, 16, 15, 12, 14, 16, 9, 10, 11, 12, 13, 14, 15];

/// A run of tokens into an [`OutputWindow`], whose position stays in a register until this is dropped.
pub struct Burst<'a> {
    buffer: &'a mut [u8; SIZE],
    end: usize,
    stop: usize,
    home: &'a mut usize,
}

impl Burst<'_> {
    /// Whether there is room for `length` bytes and then eight short tokens.
    #[inline(always)]
    pub fn has_room(&self, length: usize) -> bool {
        self.end + length + 8 * SHORT <= self.stop
    }

    /// The number of bytes decoded, if the window was young when this began.
    #[inline(always)]
    pub fn young_length(&self) -> usize {
        self.end - START
    }

    /// A number that is congruent to the position in the data, modulo the window.
    #[inline(always)]
    pub fn phase(&self) -> usize {
        self.end
    }

    /// Decodes up to eight literals at once: the first `count` of `bytes`.
    #[inline(always)]
    pub fn push_literals(&mut self, bytes: [u8; 8], count: usize) {
        self.buffer[self.end..self.end + 8].copy_from_slice(&bytes);
        self.end += count;
    }

    /// Decodes the literal `byte`, or else a short match, with no branch on which it is.
    #[inline(always)]
    pub fn push(&mut self, is_literal: bool, byte: u8, length: usize, distance: usize) {
        let end = self.end;
        let source = select_unpredictable(is_literal, byte.into(), end - distance);
        let length = select_unpredictable(is_literal, 1, length);
        if source + length <= end {
            let bytes: [u8; SHORT] = load(self.buffer, source);
            self.buffer[end..end + SHORT].copy_from_slice(&bytes);
        } else {
            cold_path();
            copy(self.buffer, end, distance, length);
        }
        self.end += length;
    }

    /// Decodes a match of any length for which there is room.
    #[inline(always)]
    pub fn push_long(&mut self, length: usize, distance: usize) {
        copy(self.buffer, self.end, distance, length);
        self.end += length;
    }
}

impl Drop for Burst<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.end;
    }
}
