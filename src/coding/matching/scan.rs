//! The longest match at a position, found with no index by a pass over the whole window.
//!
//! Three bytes of the wanted match are *probes*, which a [sieve](super::sieve) compares with many
//! sources at once. Only a source that passes all three is compared in full. The probes move to
//! where those comparisons fail, so in a run they soon rest on the bytes that break it.

use std::ops::RangeInclusive;

use super::query::{Query, Tie};
use super::sieve::{self, BLOCK, Probes};
use super::{Reach, Token, common_length};

/// Answers `query` from `distances`. Sources are met in the order that its tie prefers, so only a
/// longer match replaces the one in hand.
#[inline(never)]
pub fn scan<R: Reach>(
    data: &[u8],
    distances: RangeInclusive<usize>,
    query: Query,
) -> Option<Token> {
    let Query { at, most, tie, .. } = query;
    let first = at.saturating_sub(*distances.end());
    let last = at.checked_sub(*distances.start())?;
    let mut least = query.least;
    let mut offsets = [0, least / 2, least - 1];
    let mut best = None;
    let mut blocks = 0..last.checked_sub(first)? / BLOCK + 1;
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
            if source > last || data[source + least - 1] != data[at + least - 1] {
                continue;
            }
            let length = common_length(data, source, at, R::cap(most, at - source));
            if length < least {
                offsets[1] = length;
                continue;
            }
            best = Some(R::token(length, at - source));
            if length == most {
                return best;
            }
            least = length + 1;
            offsets[2] = length;
        }
    }
}
