//! The longest match at a position, exactly.
//!
//! Every position is on three hash chains, keyed by its first 8, 5 and 3 bytes. A chain holds all
//! the matches that are as long as its key, so a search takes the longest key first, whose chain
//! is the shortest, and stops at the first chain that gives such a match.
//!
//! Most searches only ask whether a known length can be beaten. They follow the chain of the
//! *last* bytes of the match that they want. Those include the byte at which the known match
//! failed, so that chain is usually empty.
//!
//! In runs and short periods every chain is long. There a search gives up on chains and
//! [scans](super::scan) the window, whose cost does not grow with the number of equal matches.

use super::links::Heads;
use super::scan::scan;
use super::{Limits, MIN_MATCH, SLACK, Token, WINDOW, common_length};

/// The bytes in the key of each chain.
const KEYS: [usize; 3] = [8, 5, MIN_MATCH];

/// After this many links, a scan is likely to be quicker than the rest of the chain.
const PATIENCE: usize = 48;

/// Which of several equally long matches to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    Nearest,
    Farthest,
}

/// The hash chains of one piece of data. Its memory serves piece after piece.
#[derive(Default)]
pub struct Index {
    heads: Heads,
    chains: [Vec<u16>; 3],
}

impl Index {
    /// Links the first `count` positions of `data`. Searches beyond them are right, but slow.
    pub fn build(&mut self, data: &[u8], count: usize) {
        for chain in &mut self.chains {
            chain.resize(count, 0);
        }
        self.heads.link::<{ KEYS[0] }>(data, &mut self.chains[0]);
        self.heads.link::<{ KEYS[1] }>(data, &mut self.chains[1]);
        self.heads.link::<{ KEYS[2] }>(data, &mut self.chains[2]);
    }

    /// A finder for the `data` that this was built from, which ends with [`SLACK`].
    #[inline(always)]
    pub fn finder<'a>(&'a self, data: &'a [u8], limits: Limits) -> Finder<'a> {
        let count = self.chains[0].len();
        Finder {
            data,
            chains: self.chains.each_ref().map(|chain| &chain[..count]),
            limits,
        }
    }
}

/// Searches one piece of data.
#[derive(Clone, Copy)]
pub struct Finder<'a> {
    pub(super) data: &'a [u8],
    chains: [&'a [u16]; 3],
    pub(super) limits: Limits,
}

/// A search for the longest match at `at` that has from `least` to `most` bytes.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub at: usize,
    pub least: usize,
    pub most: usize,
    pub tie: Tie,
}

impl Finder<'_> {
    /// The number of bytes from `at` to the end of the data.
    #[inline(always)]
    pub fn remaining(&self, at: usize) -> usize {
        self.data.len() - SLACK - at
    }

    /// The length that no match at `at` can exceed.
    #[inline(always)]
    pub fn max_length(&self, at: usize) -> usize {
        self.remaining(at).min(self.limits.max_length)
    }

    #[inline(always)]
    pub fn literal(&self, at: usize) -> Token {
        Token::literal(self.data[at])
    }

    /// The longest match at `at`, if it has `least` bytes or more. `least` is at least 3.
    #[inline(always)]
    pub fn longest(&self, at: usize, least: usize, tie: Tie) -> Option<Token> {
        let most = self.max_length(at);
        self.search(Query {
            at,
            least,
            most,
            tie,
        })
    }

    /// Whether there is a match of `length` bytes at `at`. `length` is at least 3.
    #[inline(always)]
    pub fn has_match(&self, at: usize, length: usize) -> bool {
        let query = Query {
            at,
            least: length,
            most: length.min(self.max_length(at)),
            tie: Tie::Nearest,
        };
        self.search(query).is_some()
    }

    #[inline(always)]
    fn search(&self, query: Query) -> Option<Token> {
        let Query { at, least, .. } = query;
        if least > query.most {
            return None;
        }
        if at + least > self.chains[0].len() {
            return scan(self.data, self.limits.min_distance, query);
        }
        if usize::from(self.chains[2][at + least - MIN_MATCH]) >= WINDOW {
            return None;
        }
        for (key, chain) in KEYS.into_iter().zip(self.chains) {
            let (best, whole) = self.walk(chain, least.saturating_sub(key), query);
            if !whole {
                let least = least.max(best.length());
                return scan(
                    self.data,
                    self.limits.min_distance,
                    Query { least, ..query },
                );
            }
            if best.length() >= least.max(key) {
                return Some(best);
            }
            if key <= least {
                break;
            }
        }
        None
    }

    /// Tries the distances on the chain of the position `offset` bytes into the match. Returns
    /// the best match among them, however short, and whether the rest of the chain has no better.
    #[inline(always)]
    fn walk(&self, chain: &[u16], offset: usize, query: Query) -> (Token, bool) {
        let Query { at, most, tie, .. } = query;
        // Tokens compare by length and then distance. Flipping the distance favours the nearest.
        let flip = if tie == Tie::Nearest { 0xfff } else { 0 };
        let reach = at.min(WINDOW);
        let (mut best, mut distance) = (0, 0);
        for _ in 0..PATIENCE {
            distance += usize::from(chain[at + offset - distance]) + 1;
            if distance > reach {
                return (Token(best ^ flip), true);
            }
            if distance < self.limits.min_distance {
                continue;
            }
            let length = common_length(self.data, at - distance, at, most);
            best = best.max(Token::copy(length, distance).0 ^ flip);
            if length == most {
                if tie == Tie::Nearest {
                    return (Token(best ^ flip), true);
                }
                if distance < WINDOW / PATIENCE {
                    // At this rate the chain is too long to follow.
                    break;
                }
            }
        }
        (Token(best ^ flip), false)
    }
}
