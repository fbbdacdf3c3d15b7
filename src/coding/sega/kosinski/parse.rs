//! Choosing a Kosinski stream's tokens: as Sega's encoder does, or for the fewest bits.

use std::ops::Range;

use super::writer::Writer;
use super::{END, LONG_LENGTH, MEDIUM_LENGTH, NOTHING, SHORT_DISTANCE, SHORT_LENGTH};
use crate::base::Level;
use crate::coding::matching::{
    Index, LITERAL_BITS, Limits, LzToken, MIN_MATCH, MatchFinder, Optimal, Reach, SLACK, Tie,
    WIDE_WINDOW, Within,
};

/// The data is searched this much at a time. It is four times the console's memory, and the
/// smallest parse is exact within it.
const PIECE: usize = 256 << 10;

/// Sega's encoder stops a little short of the format's limits.
const SEGA_LENGTH: usize = 253;
const SEGA_DISTANCE: usize = WIDE_WINDOW - SEGA_LENGTH;
const SEGA_SHORT_DISTANCE: usize = SHORT_DISTANCE - 1;
/// It writes a token that gives nothing each time it has passed this much data.
const SEGA_MARK_INTERVAL: usize = 0xa000;

/// What each form of match costs, with its descriptor bits.
const SHORT_BITS: u32 = 12;
const MEDIUM_BITS: u32 = 18;
const LONG_BITS: u32 = 26;

/// Adds the stream for `data` to `packed`, without padding.
pub fn compress(data: &[u8], level: Level, packed: &mut Vec<u8>) {
    let mut writer = Writer::new(packed);
    if level == Level::Best {
        fewest(data, &mut writer);
    } else {
        as_sega(data, &mut writer);
    }
    writer.mark(END);
}

/// Goes through `data` in pieces. `parse` gets a finder, the offset in `data` of the finder's first
/// byte, and the finder's positions to parse. It returns the position at which it stopped.
#[inline(always)]
fn in_pieces<R: Reach>(
    data: &[u8],
    max_length: usize,
    mut parse: impl FnMut(&MatchFinder<R>, usize, Range<usize>) -> usize,
) {
    let limits = Limits {
        max_length,
        min_distance: 1,
    };
    let (mut index, mut piece, mut at) = (Index::default(), Vec::new(), 0);
    while at < data.len() {
        let (origin, end) = (at.saturating_sub(R::FARTHEST), data.len().min(at + PIECE));
        // One byte more than the longest match shows whether a match reaches the end of the data.
        let seen = &data[origin..data.len().min(end + max_length + 1)];
        piece.clear();
        piece.reserve(seen.len() + SLACK);
        piece.extend(seen);
        piece.extend([0; SLACK]);
        index.build(&piece, seen.len());
        let finder = index.finder_with(&piece, limits);
        at = origin + parse(&finder, origin, at - origin..end - origin);
    }
}

/// Takes the longest match, and the nearest of equals.
fn as_sega(data: &[u8], writer: &mut Writer) {
    let mut next_mark = SEGA_MARK_INTERVAL;
    in_pieces::<Within<SEGA_DISTANCE>>(data, SEGA_LENGTH, |finder, origin, range| {
        let mut at = range.start;
        while at < range.end {
            if origin + at >= next_mark {
                writer.mark(NOTHING);
                next_mark += SEGA_MARK_INTERVAL;
            }
            let mut found = finder
                .longest(at, MIN_MATCH, Tie::Nearest)
                .or_else(|| finder.longest_nearby(at, 2..=2, SEGA_SHORT_DISTANCE));
            if found.is_some_and(|found| found.length() == finder.remaining(at)) {
                found = last_match(data, origin + at);
            }
            let token = found.unwrap_or(finder.literal(at));
            writer.token(token, SEGA_SHORT_DISTANCE);
            at += token.length();
        }
        at
    });
}

/// Sega's choice among the matches that cover all of `data` from `at` on, if it can be written.
///
/// That encoder compares past the end of the data, where its ring buffer holds zeros or older
/// bytes, and cuts the match only after it has chosen one.
fn last_match(data: &[u8], at: usize) -> Option<LzToken> {
    let length = data.len() - at;
    let byte = |start: usize, offset: usize| match data.get(start + offset) {
        Some(&byte) => byte,
        None if start < WIDE_WINDOW => 0,
        None => data[start + offset - WIDE_WINDOW],
    };
    let (mut longest, mut distance) = (0, 0);
    for source in (at.saturating_sub(SEGA_DISTANCE)..at).rev() {
        let agrees = |offset: usize| byte(source, offset) == byte(at, offset);
        if longest < SEGA_LENGTH && agrees(longest) {
            let agreed = (0..SEGA_LENGTH).take_while(|&i| agrees(i)).count();
            if agreed > longest {
                (longest, distance) = (agreed, at - source);
            }
        }
    }
    (length >= MIN_MATCH || distance <= SEGA_SHORT_DISTANCE)
        .then(|| LzToken::copy(length, distance))
}

/// Finds the tokens with the fewest bits, by one backward pass over each piece.
///
/// Dropping a token's first byte never makes it dearer, so the rest of the data never costs more
/// from a later position. Of each form of match, only the longest is therefore worth trying.
fn fewest(data: &[u8], writer: &mut Writer) {
    const RING: usize = 2 * LONG_LENGTH;
    let mut optimal = Optimal::default();
    in_pieces::<Within<WIDE_WINDOW>>(data, LONG_LENGTH, |finder, _, range| {
        optimal.find(finder, range.clone());
        // The fewest bits from each of the next positions to the end of the piece.
        let mut bits = [0; RING];
        for (at, step) in range.clone().zip(&mut optimal.steps).rev() {
            let after = |length: usize| bits[(at + length) % RING];
            let longest = step.length().min(range.end - at);
            let mut best = (LITERAL_BITS + after(1), finder.literal(at));
            for (price, length) in [
                (MEDIUM_BITS, longest.min(MEDIUM_LENGTH)),
                (LONG_BITS, longest),
            ] {
                if length >= MIN_MATCH && price + after(length) <= best.0 {
                    best = (
                        price + after(length),
                        LzToken::copy(length, step.distance()),
                    );
                }
            }
            // A search for a near match is made only for the lengths that would gain by it.
            let most = longest.clamp(2, SHORT_LENGTH).min(range.end - at);
            if let Some(least) = (2..=most).find(|&length| SHORT_BITS + after(length) < best.0) {
                let near = if longest >= most && step.distance() <= SHORT_DISTANCE {
                    Some(LzToken::copy(most, step.distance()))
                } else {
                    finder.longest_nearby(at, least..=most, SHORT_DISTANCE)
                };
                best = near.map_or(best, |near| (SHORT_BITS + after(near.length()), near));
            }
            (bits[at % RING], *step) = best;
        }
        let mut index = 0;
        while let Some(&token) = optimal.steps.get(index) {
            writer.token(token, SHORT_DISTANCE);
            index += token.length();
        }
        range.end
    });
}
