//! Finds the longest match at a position with no index, by a pass over the whole window.
//!
//! Three bytes of the wanted match are *probes*, which a [sieve](super::sieve) compares with many
//! sources at once. Only a source that passes all three is compared in full. The probes move to
//! where those comparisons fail, so in a run they soon rest on the bytes that break it.
//!
//! When the wanted match itself starts with a long run, every source in a shorter run may pass.
//! Their matches all end where that run does, so only the one that starts earliest is compared.

use std::cell::LazyCell;
use std::ops::{Range, RangeInclusive};

use super::query::{Query, Tie};
use super::sieve::{self, BLOCK, Probes};
use super::{LzToken, Reach, common_length, vector};

/// In a shorter run, comparing each source costs less than skipping.
const LONG_RUN: usize = 16;

/// Answers `query` from `distances`. Sources are met in the order that its tie prefers, so only a
/// longer match replaces the one in hand.
#[inline(never)]
pub fn scan<R: Reach>(
    data: &[u8],
    distances: RangeInclusive<usize>,
    query: Query,
) -> Option<LzToken> {
    let Query { at, most, tie, .. } = query;
    let first = at.saturating_sub(*distances.end());
    let last = at.checked_sub(*distances.start())?;
    let mut least = query.least;
    let mut offsets = [0, least / 2, least - 1];
    let mut best = None;
    let mut blocks = 0..last.checked_sub(first)? / BLOCK + 1;
    // The sources that are still worth comparing.
    let mut open = first..last + 1;
    let run = LazyCell::new(|| Run::at(data, at, most));
    loop {
        let probes: Probes = offsets.map(|offset| {
            let bytes = data[first + offset..].as_chunks().0;
            (bytes, data[at + offset])
        });
        let Some((block, mut sources)) = sieve::next(&probes, &mut blocks, tie) else {
            return best;
        };
        while sources != 0 {
            let bit = match tie {
                Tie::Farthest => sources.trailing_zeros(),
                Tie::Nearest => sources.ilog2(),
            };
            sources ^= 1 << bit;
            let source = first + BLOCK * block + bit as usize;
            let differs = |offset: usize| data[source + offset] != data[at + offset];
            if !open.contains(&source) || differs(least - 1) || differs(offsets[1]) {
                continue;
            }
            let length = common_length(data, source, at, R::cap(most, at - source));
            if length < least {
                offsets[1] = length;
            } else {
                best = Some(R::token(length, at - source));
                if length == most {
                    return best;
                }
                least = length + 1;
                offsets[2] = length;
            }
            if R::OVERLAPS && length >= LONG_RUN && length < run.length {
                run.skip(data, source..source + length, tie, &mut open);
                blocks.end = blocks.end.min((open.end - first).div_ceil(BLOCK));
                blocks.start = ((open.start - first) / BLOCK)
                    .max(blocks.start)
                    .min(blocks.end);
            }
        }
    }
}

/// Bytes that repeat with a short period, as pixels of one colour do.
struct Run {
    period: usize,
    length: usize,
}

impl Run {
    /// The run at `at`, up to `most` bytes. Where there is none, its length is 0.
    fn at(data: &[u8], at: usize, most: usize) -> Self {
        let repeats = |&period: &usize| vector(data, at) == vector(data, at + period);
        match (1..=LONG_RUN / 2).find(repeats) {
            Some(period) => Self {
                period,
                length: period + common_length(data, at, at + period, most - period),
            },
            None => Self {
                period: 1,
                length: 0,
            },
        }
    }

    /// Takes from `open` the sources that cannot be the best, given one that has `matched` only a
    /// part of this run.
    fn skip(&self, data: &[u8], matched: Range<usize>, tie: Tie, open: &mut Range<usize>) {
        if tie == Tie::Farthest {
            open.start = matched.end - self.period;
            return;
        }
        // The source's run may start before it, and a match from there is longer by as much.
        let farthest = open.start.max(matched.end.saturating_sub(self.length));
        let mut start = matched.start;
        for step in [16 - 16 % self.period, self.period] {
            while start >= farthest + step && vector(data, start - step) == vector(data, start) {
                start -= step;
            }
        }
        open.end = start + 1;
    }
}

#[cfg(test)]
mod tests {
    use super::super::reach::Usual;
    use super::super::{SLACK, WINDOW};
    use super::*;

    #[test]
    fn skipping_runs_loses_no_match() {
        for period in [1, 2, 3, 4, 7, 8] {
            let mut data = Vec::new();
            for i in 0..40 {
                data.extend(
                    (i..i + i * i * 37 % 211).map(|at| (at % period / 2 + at % period % 2) as u8),
                );
                data.push(100 + i as u8 % 3);
            }
            let end = data.len();
            data.extend([0; SLACK]);
            for at in (1..end - 3).step_by(11) {
                let (least, most) = (3 + at % 5 * 9, (end - at).min(150));
                let matches = (1..=at.min(WINDOW)).map(|distance| {
                    let equal = (at..at + most).take_while(|&i| data[i] == data[i - distance]);
                    LzToken::copy(equal.count(), distance)
                });
                let mut matches: Vec<_> = matches.filter(|m| m.length() >= least).collect();
                // Of equals, `max_by_key` takes the last.
                for tie in [Tie::Farthest, Tie::Nearest] {
                    let query = Query {
                        at,
                        least,
                        most,
                        tie,
                    };
                    let expected = matches.iter().copied().max_by_key(|m| m.length());
                    if least <= most {
                        assert_eq!(scan::<Usual>(&data, 1..=WINDOW, query), expected);
                    }
                    matches.reverse();
                }
            }
        }
    }
}
