//! The optimal parse, which chooses the tokens that take the fewest bits.
//!
//! A match's price depends only on its length, and any prefix of a match is a match. So the
//! longest match at each position holds all the choices, and one backward pass finds the cheapest
//! way through them.
//!
//! Any suffix of a match is a match too, which saves most of the work. Each position inherits the
//! rest of its neighbour's match, and needs a search only to beat that. And since starting later
//! costs no more, except where it leaves a match too short to store, only the longest few lengths
//! at each price are worth trying.

use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

use super::{DISTANCE_BITS, LITERAL_BITS, LzToken, MIN_MATCH, MatchFinder, Reach, Tie};

/// The lengths tried at each price. Two are enough where every suffix can be stored; the third
/// steps round the one source at which the 3DO cannot start a match.
const TRIES: usize = 3;

/// From this length on, bisection finds the next longer match sooner than a search at each byte.
const LONG: usize = 12;

/// A label that is never the least.
const NO_WAY: u64 = u64::MAX / 2;

/// What matches cost, flag included, if they are too long for the price before this one.
#[derive(Clone, Copy)]
pub struct Price {
    pub max_length: usize,
    pub bits: u32,
}

/// An optimal parse of one piece. Its memory serves piece after piece.
#[derive(Default)]
pub struct Optimal {
    /// For each position, its longest match, which is under 3 bytes where there is none. After
    /// [`choose`](Self::choose), the length and distance of the cheapest first step from there.
    pub steps: Vec<LzToken>,
    /// The [`label`] of each of the next positions, in a ring that outlasts the longest match.
    labels: Vec<u64>,
}

impl Optimal {
    /// Finds the longest match at each position of `range`. Matches may run past its end.
    #[inline(always)]
    pub fn find<R: Reach>(&mut self, finder: &MatchFinder<R>, range: Range<usize>) {
        const { assert!(R::OVERLAPS, "a match must be able to grow at any distance") };
        self.steps.clear();
        self.steps.resize(range.len(), LzToken::default());
        let steps = &mut self.steps[..];
        // The latest match ends at `end`. Only a match that runs past that is noted at first.
        let (mut at, mut end, mut distance) = (range.start, 0usize, 1);
        while at < range.end {
            let inherited = end.saturating_sub(at);
            if inherited >= LONG {
                cold_path();
                let max_length = finder.limits.max_length;
                if inherited + 1 == max_length
                    && finder.remaining(end) > 0
                    && finder.data[end] == finder.data[end - distance - R::BIAS]
                {
                    // Only the format's limit had stopped the match.
                    steps[at - range.start] = LzToken::copy(max_length, distance);
                    (at, end) = (at + 1, end + 1);
                    continue;
                }
                at = first_to_pass(finder, at, end);
                if at >= range.end {
                    break;
                }
            }
            let least = MIN_MATCH.max((end + 1).saturating_sub(at));
            if let Some(found) = finder.longest(at, least, Tie::Nearest) {
                steps[at - range.start] = found;
                (end, distance) = (at + found.length(), found.distance());
                if found.length() < finder.limits.max_length {
                    at = finder.none_pass_before(at + 1, end);
                    continue;
                }
            }
            at += 1;
        }
        // Each other position inherits its neighbour's match, one byte shorter.
        let mut inherited = 0;
        for step in steps {
            step.0 = select_unpredictable(step.0 == 0, inherited, step.0);
            inherited = step.0.saturating_sub(1 << DISTANCE_BITS);
        }
    }

    /// Turns the longest matches into the cheapest steps.
    #[inline(always)]
    pub fn choose(&mut self, prices: &[Price]) {
        let count = self.steps.len();
        let ring = (prices[prices.len() - 1].max_length + TRIES).next_power_of_two();
        self.labels.resize(ring, 0);
        let labels = &mut self.labels[..ring];
        // What a match covers beyond the end comes free.
        for at in count..count + ring {
            labels[at % ring] = label(0, at);
        }
        // The labels of the next two positions wait outside the ring. There, and just before
        // them, the ring says that there is no way on, so a match that is too short never wins.
        let mut waiting = [label(0, count), label(0, count + 1)];
        for back in 0..TRIES + 1 {
            labels[(count + 1).wrapping_sub(back) % ring] = NO_WAY;
        }
        for (at, step) in self.steps.iter_mut().enumerate().rev() {
            labels[(at + 1).wrapping_sub(TRIES) % ring] = NO_WAY;
            let mut best = waiting[0] + cost(LITERAL_BITS);
            for (i, price) in prices.iter().enumerate() {
                let fits = i + 1 == prices.len() || step.length() <= price.max_length;
                let end = at
                    + if fits {
                        step.length()
                    } else {
                        price.max_length
                    };
                let tried = (0..TRIES).map(|back| labels[end.wrapping_sub(back) % ring]);
                best = best.min(tried.fold(NO_WAY, u64::min) + cost(price.bits));
                if fits {
                    break;
                }
            }
            *step = LzToken::copy(!(best as u32) as usize - at, step.distance());
            labels[(at + 2) % ring] = waiting[1];
            waiting = [label((best >> 32) as u32, at), waiting[0]];
        }
    }

    /// The token that has been chosen at step `index`, where the data has `byte`.
    #[inline(always)]
    pub fn token(&self, index: usize, byte: u8) -> LzToken {
        let step = self.steps[index];
        select_unpredictable(step.is_literal(), LzToken::literal(byte), step)
    }
}

/// A position with the fewest `bits` from there to the end. The least label is the cheapest place
/// to step to, and of equally cheap ones the farthest: fewer, longer tokens decode faster.
#[inline(always)]
fn label(bits: u32, at: usize) -> u64 {
    cost(bits) | u64::from(!(at as u32))
}

/// What `bits` add to a label.
#[inline(always)]
fn cost(bits: u32) -> u64 {
    u64::from(bits) << 32
}

/// A position from `at` on, before which no match runs past `end`.
fn first_to_pass<R: Reach>(finder: &MatchFinder<R>, at: usize, end: usize) -> usize {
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
