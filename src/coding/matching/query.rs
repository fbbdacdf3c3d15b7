//! The arguments of a search for a match, which the hash chains and the window scan share.

/// Which of several equally long matches to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    Nearest,
    Farthest,
}

/// A search for the longest match at `at` that has from `least` to `most` bytes.
#[derive(Clone, Copy)]
pub struct Query {
    pub at: usize,
    pub least: usize,
    pub most: usize,
    pub tie: Tie,
}
