//! The fast and the optimal parse, fitted to the 3DO.
//!
//! Both come from [`matching`], which gives a match's distance. The 3DO stores the ring slot of its
//! source instead, and slot 0 means the end. So at each position one distance is barred.

use std::hint::select_unpredictable;

use super::{MATCH_BITS, MAX_MATCH, MIN_MATCH, PackedToken, RING, distance, slot};
use crate::coding::matching::{self, Greedy, GreedyToken, Index, Limits, Optimal, Price, SLACK};

const LIMITS: Limits = Limits {
    max_length: MAX_MATCH,
    min_distance: 1,
};

impl GreedyToken for PackedToken {
    #[inline(always)]
    fn literal(byte: u8) -> Self {
        Self::literal(byte)
    }

    #[inline(always)]
    fn copy_from(source: usize, _: usize, length: usize) -> Self {
        Self::copy(slot(source), length)
    }

    #[inline(always)]
    fn can_copy_from(source: usize) -> bool {
        slot(source) != 0
    }
}

/// Parses pieces. Each is `data` from `start` to its [`SLACK`], and an index into it must be
/// congruent to the position in the input, modulo the ring.
#[derive(Default)]
pub struct Parser {
    greedy: Greedy<PackedToken>,
    index: Index,
    optimal: Optimal,
}

impl Parser {
    pub fn fast(&mut self, data: &[u8], start: usize, tokens: &mut Vec<PackedToken>) {
        self.greedy.parse(data, start, LIMITS, tokens);
    }

    pub fn best(&mut self, data: &[u8], start: usize, tokens: &mut Vec<PackedToken>) {
        let end = data.len() - SLACK;
        self.index.build(data, end);
        let finder = self.index.finder(data, LIMITS);
        self.optimal.find(&finder, start..end);
        for (step, at) in self.optimal.steps.iter_mut().zip(start..) {
            if step.distance() == barred_distance(at) && step.length() >= MIN_MATCH {
                let other = finder.longest_except(at, barred_distance(at));
                *step = other.unwrap_or_default();
            }
        }
        self.optimal.choose(&[Price {
            max_length: MAX_MATCH,
            bits: MATCH_BITS,
        }]);
        let mut at = start;
        while at < end {
            let token = self.optimal.token(at - start, data[at]);
            tokens.push(with_slot(at, token));
            at += token.length();
        }
    }
}

/// The distance from `at` back to slot 0.
#[inline(always)]
fn barred_distance(at: usize) -> usize {
    distance(at, 0)
}

#[inline(always)]
fn with_slot(at: usize, token: matching::LzToken) -> PackedToken {
    let slot = slot(at + RING - token.distance());
    let copy = PackedToken::copy(slot, token.length());
    select_unpredictable(token.is_literal(), PackedToken::literal(token.byte()), copy)
}
