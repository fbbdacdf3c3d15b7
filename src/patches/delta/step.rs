//! The steps that build a result, and comparing and copying their bytes.

use std::ops::Range;

use wide::u8x16;

/// Where a step's bytes come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The patch holds them.
    Literals,
    /// From this offset in the base.
    Base(u64),
    /// From this earlier offset in the result. They may overlap the step's own bytes.
    Result(u64),
}

/// The base or the result, as an index into anything that there is one of for each.
pub type Side = usize;
pub const BASE: Side = 0;
pub const RESULT: Side = 1;

impl Source {
    pub fn copy(side: Side, from: u64) -> Self {
        if side == BASE {
            Self::Base(from)
        } else {
            Self::Result(from)
        }
    }

    /// Where a copy reads.
    pub fn origin(self) -> Option<(Side, u64)> {
        match self {
            Self::Literals => None,
            Self::Base(from) => Some((BASE, from)),
            Self::Result(from) => Some((RESULT, from)),
        }
    }

    /// Where the bytes after the first `count` come from.
    pub fn after(self, count: u64) -> Self {
        match self {
            Self::Literals => self,
            Self::Base(from) => Self::Base(from + count),
            Self::Result(from) => Self::Result(from + count),
        }
    }
}

/// The `length` bytes of the result from `at` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub at: u64,
    pub length: u64,
    pub source: Source,
}

impl Step {
    pub fn end(self) -> u64 {
        self.at + self.length
    }

    /// The part of the step that lies within `range` of the result, which it must touch.
    pub fn within(self, range: Range<u64>) -> Self {
        let at = self.at.max(range.start);
        Self {
            at,
            length: self.end().min(range.end) - at,
            source: self.source.after(at - self.at),
        }
    }

    /// Takes in the `next` step, if that only carries this one on. Returns whether it did.
    pub fn absorb(&mut self, next: Self) -> bool {
        let carries_on = self.source.after(self.length) == next.source;
        if carries_on {
            self.length += next.length;
        }
        carries_on
    }
}

/// How many bytes at the start of `a` and `b` are equal.
#[inline]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let equal = u8x16::from_array(*a).simd_eq(u8x16::from_array(*b));
        let same = equal.to_bitmask().trailing_ones() as usize;
        if same < 16 {
            return length + same;
        }
        length += 16;
    }
    let rest = a[length..].iter().zip(&b[length..]);
    length + rest.take_while(|(a, b)| a == b).count()
}

/// How many bytes at the end of `a` and `b` are equal.
pub fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let pairs = a.iter().rev().zip(b.iter().rev());
    pairs.take_while(|(a, b)| a == b).count()
}

/// Fills `to` as if by copying a byte at a time, starting at `from`, which lies before it.
pub fn copy_overlapping(bytes: &mut [u8], from: usize, mut to: Range<usize>) {
    while !to.is_empty() {
        // All since `from` repeats, so each round can copy twice as much as the last.
        let count = to.len().min(to.start - from);
        bytes.copy_within(from..from + count, to.start);
        to.start += count;
    }
}
