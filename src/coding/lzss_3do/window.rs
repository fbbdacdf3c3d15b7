//! The shared decoder's window, addressed by ring slot as the 3DO's matches are.

use super::MIN_MATCH;
use crate::coding::matching::{self, LzToken};

/// Decoded bytes, and the history that matches copy from.
pub struct RingWindow {
    pub(super) inner: matching::OutputWindow,
    /// The tokens that took the careful path, as all do until the ring has been filled.
    pub(super) careful_tokens: u64,
    pub(super) read_before_start: bool,
    /// Whether one of those tokens was a literal other than 0.
    pub(super) has_nonzero_literal: bool,
}

impl RingWindow {
    pub(super) fn new() -> Self {
        Self {
            inner: matching::OutputWindow::new(false),
            careful_tokens: 0,
            read_before_start: false,
            has_nonzero_literal: false,
        }
    }

    /// The number of bytes decoded.
    pub(super) fn length(&self) -> u64 {
        self.inner.length()
    }

    pub fn is_full(&self) -> bool {
        self.inner.is_full()
    }

    /// The careful path: decodes one token, and notices a match from before the data. A literal's
    /// byte is the high byte of `payload`.
    pub fn push(&mut self, is_literal: bool, payload: u16) {
        self.careful_tokens += 1;
        if is_literal {
            self.has_nonzero_literal |= payload >> 8 != 0;
            return self.inner.push(LzToken::literal((payload >> 8) as u8));
        }
        let distance = distance(self.length() as usize, payload);
        self.read_before_start |= distance as u64 > self.length();
        self.inner.push(LzToken::copy(length(payload), distance));
    }

    /// The fast path, if it is open.
    #[inline(always)]
    pub fn burst(&mut self) -> Option<Burst<'_>> {
        if self.inner.is_young() {
            return None;
        }
        self.inner.burst(u64::MAX).map(Burst)
    }
}

/// The distance of the match with `payload` at `position`, which only counts modulo the ring.
#[inline(always)]
fn distance(position: usize, payload: u16) -> usize {
    super::distance(position, usize::from(payload >> 4))
}

#[inline(always)]
fn length(payload: u16) -> usize {
    usize::from(payload & 15) + MIN_MATCH
}

/// A run of tokens on the fast path.
pub struct Burst<'a>(matching::Burst<'a>);

impl Burst<'_> {
    /// Whether eight more tokens may be pushed.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.0.has_room(0)
    }

    /// Decodes up to eight literals at once: the first `count` of `bytes`.
    #[inline(always)]
    pub fn push_literals(&mut self, bytes: [u8; 8], count: usize) {
        self.0.push_literals(bytes, count);
    }

    /// Like [`RingWindow::push`].
    #[inline(always)]
    pub fn push(&mut self, is_literal: bool, payload: u16) {
        let (byte, distance) = ((payload >> 8) as u8, distance(self.0.phase(), payload));
        self.0.push(is_literal, byte, length(payload), distance);
    }
}
