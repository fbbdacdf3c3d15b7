//! A place on its way to being listed as a stream.

use std::ops::Range;

use super::stream::Embedded;

/// Why a place is tried. Where a stream is expected, a format's lighter vetting is enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// A word points to it.
    Pointer,
    /// It is just after a stream, in a ROM.
    Follows,
    /// The format has picked it by its first bytes.
    Picked,
}

/// A place to be tried for one format.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub place: u64,
    /// Its index among the finder's formats.
    pub format: usize,
    pub reason: Reason,
}

/// A stream that has passed the three tests.
#[derive(Debug)]
pub struct Candidate {
    pub start: Start,
    pub stream: Embedded,
    /// As [`Codec::evidence`](crate::Codec::evidence).
    pub evidence: u32,
    /// As [`Window::padding_at`](super::window::Window::padding_at).
    pub padding: u64,
}

/// What the search of a window has come to at some place.
pub enum Finding {
    Found(Candidate),
    /// It takes more than the window to tell. The stream would have to lie in this range.
    Undecided(Start, Range<u64>),
}

impl Finding {
    /// Findings are kept in the order of this.
    pub fn key(&self) -> (u64, usize) {
        let (Self::Found(Candidate { start, .. }) | Self::Undecided(start, _)) = self;
        (start.place, start.format)
    }
}
