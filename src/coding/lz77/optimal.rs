//! The parse with the fewest bits.
//!
//! A match's price depends only on its length, and any prefix of a match is a match. So the
//! longest match at each position holds all the choices, and one backward pass finds the cheapest
//! way through them.
//!
//! Any suffix of a match is a match too, which saves most of the work. Each position inherits the
//! rest of its neighbour's match, and needs a search only to beat that. And since starting later
//! costs no more, except where it leaves a match too short to store, only the longest few lengths
//! at each price are worth trying.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{Finder, LITERAL_BITS, MIN_MATCH, Tie, Token};

/// The lengths tried at each price. Two are enough where every suffix can be stored; the third
/// steps round the one source at which the 3DO cannot start a match.
const TRIES: usize = 3;

/// From this length on, bisection finds the next longer match sooner than a search at each byte.
const LONG: usize = 12;

/// What matches cost, flag included, if they are too long for the price before this one.
#[derive(Clone, Copy)]
pub struct Price {
    pub max_length: usize,
    pub bits: u32,
}

/// An optimal parse of one piece. Its memory serves piece after piece.
#[derive(Default)]
pub struct Optimal {
    /// For each position, its longest match or else its literal. After [`choose`](Self::choose),
    /// the first token of the cheapest way on from there.
    pub steps: Vec<Token>,
    costs: Vec<u32>,
}

impl Optimal {
    /// Finds the longest match at each position of `range`. Matches may run past its end.
    #[inline(always)]
    pub fn find(&mut self, finder: &Finder, range: Range<usize>) {
        self.steps.resize(range.len(), Token::default());
        // The latest match: where it ends, and the first position that may have a longer one.
        let (mut end, mut distance, mut unbeaten_until) = (0usize, 1, 0);
        for (step, at) in self.steps.iter_mut().zip(range) {
            if at >= unbeaten_until {
                let inherited = end.saturating_sub(at);
                if inherited + 1 == finder.limits.max_length
                    && finder.remaining(end) > 0
                    && finder.data[end] == finder.data[end - distance]
                {
                    // Only the format's limit had stopped the match.
                    end += 1;
                } else {
                    if inherited >= LONG {
                        unbeaten_until = first_to_pass(finder, at, end);
                    }
                    if at >= unbeaten_until
                        && let Some(found) =
                            finder.longest(at, MIN_MATCH.max(inherited + 1), Tie::Nearest)
                    {
                        (end, distance) = (at + found.length(), found.distance());
                    }
                }
            }
            let length = end.saturating_sub(at);
            let copy = Token::copy(length, distance);
            *step = select_unpredictable(length >= MIN_MATCH, copy, finder.literal(at));
        }
    }

    /// Turns the longest matches into the cheapest steps. `data` starts where they do.
    #[inline(always)]
    pub fn choose(&mut self, data: &[u8], prices: &[Price]) {
        let count = self.steps.len();
        self.costs.resize(count + 1, 0);
        let (costs, data) = (&mut self.costs[..count + 1], &data[..count]);
        costs[count] = 0;
        let mut cost = 0;
        for (at, step) in self.steps.iter_mut().enumerate().rev() {
            // Of equally cheap tokens the longest ranks first: it decodes faster.
            let rank = |cost: u32, length: usize| u64::from(cost) << 32 | u64::from(!length as u32);
            let mut best = u64::MAX;
            for price in prices {
                // A literal passes through here as a match of one byte, and loses by its price.
                let longest = step.length().min(price.max_length);
                let mut length = longest;
                for _ in 0..TRIES {
                    best = best.min(rank(costs[count.min(at + length)] + price.bits, length));
                    length -= usize::from(length > MIN_MATCH);
                }
                if longest == step.length() {
                    break;
                }
            }
            let is_match = (best >> 32) as u32 <= cost + LITERAL_BITS;
            cost = (cost + LITERAL_BITS).min((best >> 32) as u32);
            costs[at] = cost;
            let copy = Token::copy(!(best as u32) as usize, step.distance());
            *step = select_unpredictable(is_match, copy, Token::literal(data[at]));
        }
    }
}

/// A position from `at` on, before which no match runs past `end`.
fn first_to_pass(finder: &Finder, at: usize, end: usize) -> usize {
    let passes = |from: usize| finder.has_match(from, end + 1 - from);
    let (mut low, mut high) = (at, end + 1 - LONG);
    if !passes(high) {
        return high + 1;
    }
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
