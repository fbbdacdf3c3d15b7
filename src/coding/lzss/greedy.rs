//! The fast parse: at each position, the longest of a few matches from a hash chain.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{HASH_BITS, MIN_MATCH, RING, Token, equal_bytes, extend_match, hash, slot};

/// The candidates tried at each position.
const DEPTH: usize = 4;

/// Parses `data[range]`. Matches may reach back before it, and 18 bytes must follow it.
/// `chain` is scratch space.
pub fn parse(data: &[u8], range: Range<usize>, chain: &mut Vec<u16>, tokens: &mut Vec<Token>) {
    link(data, range.end, chain);
    let chain = &chain[..];
    let mut at = range.start;
    while at < range.end {
        let mut distance = usize::from(chain[at]);
        if distance.wrapping_sub(1) >= RING {
            tokens.push(Token::literal(data[at]));
            at += 1;
            continue;
        }
        // Candidates are ranked as `length << 16 | distance`. When the chain leaves the ring
        // the last one is tried again, which costs less than a branch.
        let mut best = equal_bytes(data, at - distance, at) << 16 | distance;
        for _ in 1..DEPTH {
            let farther = distance + usize::from(chain[at - distance]);
            distance = select_unpredictable(farther <= RING, farther, distance);
            best = best.max(equal_bytes(data, at - distance, at) << 16 | distance);
        }
        let source = at - (best & 0xffff);
        let length = extend_match(data, source, at, best >> 16).min(range.end - at);
        let is_match = length >= MIN_MATCH;
        let copy = Token::copy(slot(source), length.max(MIN_MATCH));
        tokens.push(select_unpredictable(
            is_match,
            copy,
            Token::literal(data[at]),
        ));
        at += select_unpredictable(is_match, length, 1);
    }
}

/// Gives each position the distance to the last one with the same hash, or 0 for none.
///
/// Positions are kept modulo 2^16, so a link may point at a stranger; the comparison finds that
/// out. It never points before the data, because the table starts at position 0, and never at
/// slot 0, because 2^16 is a multiple of the ring.
fn link(data: &[u8], end: usize, chain: &mut Vec<u16>) {
    let mut latest = [0u16; 1 << HASH_BITS];
    chain.resize(end, 0);
    for (at, link) in chain.iter_mut().enumerate() {
        let latest = &mut latest[hash(data, at)];
        *link = (at as u16).wrapping_sub(*latest);
        if slot(at) != 0 {
            *latest = at as u16;
        }
    }
}
