//! The fast parse: at each position, the longest of a few matches from a hash chain.

use std::hint::select_unpredictable;

use super::links::Heads;
use super::{Limits, MIN_MATCH, SLACK, Token, WINDOW, common_length, equal_bytes};

/// A greedy parser. Its memory serves piece after piece.
#[derive(Default)]
pub struct Greedy {
    heads: Heads,
    chain: Vec<u16>,
}

impl Greedy {
    /// Parses `data` from `start` to its [`SLACK`], trying `DEPTH` sources for each token, and
    /// calls `emit` with each token's position.
    #[inline(always)]
    pub fn parse<const DEPTH: usize>(
        &mut self,
        data: &[u8],
        start: usize,
        limits: Limits,
        mut emit: impl FnMut(usize, Token),
    ) {
        let end = data.len() - SLACK;
        self.chain.resize(end, 0);
        self.heads.link::<MIN_MATCH>(data, &mut self.chain);
        let chain = &self.chain[..end];
        let mut at = start;
        while at < end {
            let reach = at.min(WINDOW);
            let mut distance = (usize::from(chain[at]) + 1).max(limits.min_distance);
            if distance > reach {
                emit(at, Token::literal(data[at]));
                at += 1;
                continue;
            }
            // When the chain leaves the window the last source is tried again, which costs less
            // than a branch.
            let mut best = equal_bytes(data, at - distance, at) << 16 | distance;
            for _ in 1..DEPTH {
                let farther = distance + usize::from(chain[at - distance]) + 1;
                distance = select_unpredictable(farther <= reach, farther, distance);
                best = best.max(equal_bytes(data, at - distance, at) << 16 | distance);
            }
            let (mut length, distance) = (best >> 16, best & 0xffff);
            if length == 16 || at + 16 > end {
                length = common_length(data, at - distance, at, limits.max_length.min(end - at));
            }
            let is_match = length >= MIN_MATCH;
            let copy = Token::copy(length, distance);
            emit(
                at,
                select_unpredictable(is_match, copy, Token::literal(data[at])),
            );
            at += select_unpredictable(is_match, length, 1);
        }
    }
}
