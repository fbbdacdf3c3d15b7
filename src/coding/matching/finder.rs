//! Finds the longest match at a position by hash chains. It never settles for a shorter one.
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

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use super::links::{BATCH, MOST_HEADS, distance_to, link};
use super::query::{Query, Tie};
use super::reach::{Reach, Usual};
use super::scan::scan;
use super::{DISTANCE_MASK, Limits, LzToken, MIN_MATCH, SLACK, WINDOW, common_length};

/// The bytes in the key of each chain.
const KEYS: [usize; 3] = [8, 5, MIN_MATCH];

/// After this many links, a scan is likely to be quicker than the rest of the chain.
const MAX_LINKS: usize = 48;

/// The hash chains of one piece of data. Its memory serves piece after piece.
#[derive(Default)]
pub struct Index {
    heads: Vec<u16>,
    chains: [Vec<u16>; 3],
}

impl Index {
    /// Links the first `count` positions of `data`. Searches beyond them are right, but slow.
    pub fn build(&mut self, data: &[u8], count: usize) {
        // A table that suits short data is quicker to clear, and touches fewer fresh pages. Its
        // size changes only how many false links a search meets, and never what it finds.
        match count {
            ..=1024 => self.link::<{ 1 << 11 }>(data, count),
            1025..=4096 => self.link::<{ 1 << 13 }>(data, count),
            _ => self.link::<MOST_HEADS>(data, count),
        }
    }

    fn link<const SIZE: usize>(&mut self, data: &[u8], count: usize) {
        /// Seen from the first positions this is out of reach, so their chains end at once.
        const NONE: u16 = 1 << 15;
        self.heads.resize(SIZE, 0);
        let heads = self.heads.first_chunk_mut::<SIZE>().expect("SIZE heads");
        for chain in &mut self.chains {
            chain.resize(count.next_multiple_of(BATCH), 0);
        }
        link::<{ KEYS[0] }, _>(heads, NONE, data, &mut self.chains[0]);
        link::<{ KEYS[1] }, _>(heads, NONE, data, &mut self.chains[1]);
        link::<{ KEYS[2] }, _>(heads, NONE, data, &mut self.chains[2]);
    }

    /// A finder for the `data` that this was built from, which ends with [`SLACK`].
    #[inline(always)]
    pub fn finder<'a>(&'a self, data: &'a [u8], limits: Limits) -> MatchFinder<'a> {
        self.finder_with(data, limits)
    }

    /// The same for a format with a reach of its own.
    #[inline(always)]
    pub fn finder_with<'a, R>(&'a self, data: &'a [u8], limits: Limits) -> MatchFinder<'a, R> {
        let count = self.chains[0].len();
        MatchFinder {
            data,
            chains: self.chains.each_ref().map(|chain| &chain[..count]),
            limits,
            reach: PhantomData,
        }
    }
}

/// Searches one piece of data.
#[derive(Clone, Copy)]
pub struct MatchFinder<'a, R = Usual> {
    pub(super) data: &'a [u8],
    chains: [&'a [u16]; 3],
    pub(super) limits: Limits,
    reach: PhantomData<R>,
}

impl<R: Reach> MatchFinder<'_, R> {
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
    pub fn literal(&self, at: usize) -> LzToken {
        LzToken::literal(self.data[at])
    }

    /// The longest match at `at`, if it has `least` bytes or more. `least` is at least 3.
    #[inline(always)]
    pub fn longest(&self, at: usize, least: usize, tie: Tie) -> Option<LzToken> {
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

    /// The longest match at `at` that has one of `lengths` and lies at most `farthest` back, and the
    /// nearest of equals. It finds matches of two bytes too, and is quick only if `farthest` is small.
    #[inline(always)]
    pub fn longest_nearby(
        &self,
        at: usize,
        lengths: RangeInclusive<usize>,
        farthest: usize,
    ) -> Option<LzToken> {
        let query = Query {
            at,
            least: *lengths.start(),
            most: self.max_length(at).min(*lengths.end()),
            tie: Tie::Nearest,
        };
        if query.least > query.most {
            return None;
        }
        scan::<R>(self.data, self.limits.min_distance..=farthest, query)
    }

    /// The longest match at `at` that is not at `distance`. It is slow.
    pub fn longest_except(&self, at: usize, distance: usize) -> Option<LzToken> {
        let query = Query {
            at,
            least: MIN_MATCH,
            most: self.max_length(at),
            tie: Tie::Nearest,
        };
        if query.most < MIN_MATCH {
            return None;
        }
        let sides = [
            distance + 1..=R::FARTHEST,
            self.limits.min_distance..=distance - 1,
        ];
        let found = sides
            .into_iter()
            .filter_map(|side| scan::<R>(self.data, side, query));
        found.max_by_key(|token| token.length())
    }

    #[inline(always)]
    fn scan(&self, query: Query) -> Option<LzToken> {
        scan::<R>(self.data, self.limits.min_distance..=R::FARTHEST, query)
    }

    #[inline(always)]
    fn search(&self, query: Query) -> Option<LzToken> {
        let Query { at, least, .. } = query;
        if least > query.most {
            return None;
        }
        if at + least > self.chains[0].len() {
            return self.scan(query);
        }
        let gap = |chain: usize, at: usize| distance_to(self.chains[chain][at], at);
        // The first chain whose key fits in `least` bytes holds every match that will do.
        let last = usize::from(least < KEYS[0]) + usize::from(least < KEYS[1]);
        let offset = least - KEYS[last];
        let (head, tail) = (gap(last, at), gap(last, at + offset));
        if head.max(tail).max(gap(2, at + least - MIN_MATCH)) > R::FARTHEST {
            return None;
        }
        // In tables of records, the first bytes may well be rarer than the last.
        let offset = select_unpredictable(head > tail, 0, offset);
        // Which chains are empty cannot be predicted, so they are passed over with no branch.
        let is_empty = |chain: usize| gap(chain, at) > R::FARTHEST;
        let first = select_unpredictable(is_empty(0), 1 + usize::from(is_empty(1)), 0);
        let mut chain = first.min(last);
        loop {
            let offset = select_unpredictable(chain == last, offset, 0);
            let (best, whole) = self.walk(self.chains[chain], offset, query);
            if !whole {
                let least = least.max(best.length());
                return self.scan(Query { least, ..query });
            }
            if best.length() >= least.max(KEYS[chain]) {
                return Some(best);
            }
            if chain == last {
                return None;
            }
            chain += 1;
        }
    }

    /// A position from `at` on, before which no match runs past `end`, by what costs no search.
    #[inline(always)]
    pub(super) fn none_pass_before(&self, at: usize, end: usize) -> usize {
        let mut first = at;
        if end >= KEYS[0] && end < self.chains[0].len() {
            for (key, chain) in KEYS.into_iter().zip(self.chains) {
                let start = end + 1 - key;
                first = first.max(select_unpredictable(
                    distance_to(chain[start], start) > R::FARTHEST,
                    start + 1,
                    0,
                ));
            }
        }
        first
    }

    /// Tries the distances on the chain of the position `offset` bytes into the match. Returns
    /// the best match among them, however short, and whether the rest of the chain has no better.
    #[inline(always)]
    fn walk(&self, chain: &[u16], offset: usize, query: Query) -> (LzToken, bool) {
        let Query { at, most, tie, .. } = query;
        // Tokens compare by length and then distance. Flipping the distance favours the nearest.
        let flip = if tie == Tie::Nearest {
            DISTANCE_MASK
        } else {
            0
        };
        let reach = at.min(R::FARTHEST);
        let (mut best, mut distance) = (0, 0);
        for _ in 0..MAX_LINKS {
            let from = at + offset - distance;
            distance += distance_to(chain[from], from);
            if distance > reach {
                return (LzToken(best ^ flip), true);
            }
            if distance < self.limits.min_distance {
                continue;
            }
            let length = common_length(self.data, at - distance, at, R::cap(most, distance));
            best = best.max(R::token(length, distance).0 ^ flip);
            if length == most {
                if tie == Tie::Nearest {
                    return (LzToken(best ^ flip), true);
                }
                if distance < WINDOW / MAX_LINKS {
                    // At this rate the chain is too long to follow.
                    break;
                }
            }
        }
        (LzToken(best ^ flip), false)
    }
}
