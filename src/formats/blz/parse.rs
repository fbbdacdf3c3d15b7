//! Choosing tokens. The data is turned round first, so that the shared finder can search it.

use std::ops::Range;

use super::tokens::{MAX_MATCH, MIN_DISTANCE};
use crate::base::{Result, allocation};
use crate::coding::matching::{
    Index, LITERAL_BITS, Limits, LzToken, MIN_MATCH, MatchFinder, Optimal, Reach, SLACK, Tie,
};

/// The finder's index covers this much at a time, which keeps it in the cache.
const PIECE: usize = 128 << 10;

const MATCH_BITS: u32 = 17;

/// The format's matches. The decoder copies a byte at a time, so one may be longer than its
/// distance, but the vendor's encoder writes none such.
#[derive(Clone, Copy)]
struct Backward<const OVERLAPS: bool>;

impl<const OVERLAPS: bool> Reach for Backward<OVERLAPS> {
    const BIAS: usize = MIN_DISTANCE - 1;
    const OVERLAPS: bool = OVERLAPS;
}

/// `data` from its end down, and slack.
fn reverse(data: &[u8]) -> Result<Vec<u8>> {
    let mut reversed = allocation::with_capacity(data.len() + SLACK)?;
    reversed.extend(data.iter().rev().chain(&[0; SLACK]));
    Ok(reversed)
}

/// Goes through `reversed` in pieces. `parse` gets a finder and the positions in it to parse, and
/// returns where it stopped.
#[inline(always)]
fn in_pieces<R: Reach>(
    reversed: &[u8],
    mut parse: impl FnMut(&MatchFinder<R>, Range<usize>) -> usize,
) {
    let limits = Limits {
        max_length: MAX_MATCH,
        min_distance: MIN_DISTANCE,
    };
    let (mut index, mut at) = (Index::default(), 0);
    while at < reversed.len() - SLACK {
        let origin = at.saturating_sub(R::FARTHEST);
        let (data, start) = (&reversed[origin..], at - origin);
        let length = data.len() - SLACK;
        index.build(data, length.min(start + PIECE + MAX_MATCH));
        let finder = index.finder_with(data, limits);
        at = origin + parse(&finder, start..length.min(start + PIECE));
    }
}

/// The vendor's tokens for all of `data`: the longest match, and the nearest of equals.
pub fn greedy(data: &[u8]) -> Result<Vec<LzToken>> {
    let mut tokens = allocation::with_capacity(data.len())?;
    in_pieces::<Backward<false>>(&reverse(data)?, |finder, range| {
        let mut at = range.start;
        while at < range.end {
            let found = finder.longest(at, MIN_MATCH, Tie::Nearest);
            let token = found.unwrap_or(finder.literal(at));
            tokens.push(token);
            at += token.length();
        }
        at
    });
    Ok(tokens)
}

/// The tokens of the smallest file. They stop where the rest is best left plain.
///
/// That also makes them safe in place: if the decoder's writing passed its reading after some
/// token, then stopping at that token would give a smaller file.
pub fn fewest(data: &[u8]) -> Result<Vec<LzToken>> {
    const RING: usize = (MAX_MATCH + 1).next_power_of_two();
    let reversed = reverse(data)?;
    let mut optimal = Optimal::default();
    let mut steps: Vec<LzToken> = allocation::with_capacity(data.len())?;
    in_pieces::<Backward<true>>(&reversed, |finder, range| {
        optimal.find(finder, range.clone());
        steps.extend(&optimal.steps);
        range.end
    });

    // The fewest bits from each of the next positions on. A step of no bytes says to stop.
    let (mut bits, mut next) = ([0; RING], 0);
    for (at, step) in steps.iter_mut().enumerate().rev() {
        let stop = (8 * (data.len() - at) as u32, 0);
        let mut best = stop.min((next + LITERAL_BITS, 1));
        for length in MIN_MATCH..=step.length() {
            let with_match = bits[(at + length) % RING] + MATCH_BITS;
            if with_match <= best.0 {
                best = (with_match, length);
            }
        }
        (bits[at % RING], next) = (best.0, best.0);
        *step = match best.1 {
            1 => LzToken::literal(reversed[at]),
            length => LzToken::copy(length, step.distance()),
        };
    }

    let (mut at, mut count) = (0, 0);
    while let Some(&step) = steps.get(at).filter(|step| step.length() > 0) {
        steps[count] = step;
        (at, count) = (at + step.length(), count + 1);
    }
    steps.truncate(count);
    Ok(steps)
}
