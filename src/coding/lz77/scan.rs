//! The longest match at a position, found with no index by a pass over the whole window.
//!
//! Three bytes of the wanted match are *probes*, and are compared with 32 sources at once. Only a
//! source that passes all three is compared in full. The probes move to where those comparisons
//! fail, so in a run they soon rest on the bytes that break it.

use wide::u8x16;

use super::finder::{Query, Tie};
use super::{Token, WINDOW, common_length, vector};

/// The sources that are tested at once.
const BLOCK: usize = 32;

/// A byte of the wanted match.
#[derive(Clone, Copy)]
struct Probe {
    offset: usize,
    byte: u8x16,
}

/// A bit for each source from `start` on that passes all of `probes`.
#[inline(always)]
fn passing(data: &[u8], start: usize, probes: &[Probe; 3]) -> u32 {
    let [a, b, c] = probes.map(|probe| {
        let block = &data[start + probe.offset..][..BLOCK];
        [0, 16].map(|half| vector(block, half).simd_eq(probe.byte))
    });
    (a[0] & b[0] & c[0]).to_bitmask() | (a[1] & b[1] & c[1]).to_bitmask() << 16
}

/// Answers `query`. Sources are met in the order that its tie prefers, so only a longer match
/// replaces the one in hand.
#[inline(never)]
pub fn scan(data: &[u8], min_distance: usize, query: Query) -> Option<Token> {
    let Query { at, most, tie, .. } = query;
    let (first, last) = (at.saturating_sub(WINDOW), at.checked_sub(min_distance)?);
    let probe = |offset: usize| Probe {
        offset,
        byte: u8x16::splat(data[at + offset]),
    };
    let mut least = query.least;
    let mut probes = [probe(0), probe(least / 2), probe(least - 1)];
    let mut best = None;
    let blocks = (last - first) / BLOCK;
    for block in 0..blocks + 1 {
        let start = match tie {
            Tie::Farthest => first + BLOCK * block,
            Tie::Nearest => first + BLOCK * (blocks - block),
        };
        let mut sources = passing(data, start, &probes);
        while sources != 0 {
            let bit = match tie {
                Tie::Farthest => sources.trailing_zeros(),
                Tie::Nearest => sources.ilog2(),
            };
            sources ^= 1 << bit;
            let source = start + bit as usize;
            if source > last {
                continue;
            }
            let length = common_length(data, source, at, most);
            if length < least {
                probes[1] = probe(length);
                continue;
            }
            best = Some(Token::copy(length, at - source));
            if length == most {
                return best;
            }
            least = length + 1;
            probes[2] = probe(length);
            sources &= passing(data, start, &probes);
        }
    }
    best
}
