//! Sega's choice of header and tokens.

use std::cmp::Reverse;

use super::tokens::{Header, Kind, MAX_LIST, Run, TILE_MASK};

const VALUE_RUNS: [Kind; 3] = [Kind::Equal, Kind::Rising, Kind::Falling];

/// The stream that Sega's encoder writes for `words`, without padding.
pub fn as_sega(words: &[u16]) -> Vec<u8> {
    let mut header = header(words);
    let (mut runs, mut rest, mut counter) = (Vec::new(), words, header.counter);
    while !rest.is_empty() {
        let (kind, count) = next_token(rest, counter, header.common);
        match kind {
            Kind::Counter => counter = counter.wrapping_add(count as u16),
            Kind::Common => {}
            _ => header = header.for_values(),
        }
        runs.push((kind, count));
        rest = &rest[count..];
    }
    header.write(words, &runs)
}

pub fn header(words: &[u16]) -> Header {
    let tiles = words.iter().filter(|&word| word & TILE_MASK != 0);
    let lowest = tiles.min().map_or(u16::MAX, |&word| word);
    let counter = lowest - u16::from(words.first() == Some(&(lowest - 1)));
    let common = by_frequency(words).first().copied().unwrap_or(0);
    Header::new(
        words.iter().fold(0, |all, word| all | word),
        counter,
        common,
    )
}

/// Each word that occurs, the commonest first, and the lowest of equals.
pub fn by_frequency(words: &[u16]) -> Vec<u16> {
    let mut sorted = words.to_vec();
    sorted.sort_unstable();
    let mut groups: Vec<_> = sorted.chunk_by(PartialEq::eq).collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    groups.iter().map(|group| group[0]).collect()
}

fn next_token(words: &[u16], counter: u16, common: u16) -> Run {
    for (kind, first) in [(Kind::Counter, counter), (Kind::Common, common)] {
        if words[0] == first {
            return (kind, kind.run_in(words));
        }
    }
    for kind in VALUE_RUNS {
        let mut run = words[..kind.run_in(words)].iter();
        let count = run.len().min(match kind {
            Kind::Rising => run.position(|&word| word == counter).unwrap_or(usize::MAX),
            _ => usize::MAX,
        });
        // The second word settles the kind, so at most one kind has more than one word.
        if count > 1 {
            return (kind, count);
        }
    }
    let ends_list = |rest: &[u16]| match rest[0] {
        word if word == counter => true,
        word if word == common => rest.get(1) == Some(&common),
        _ => VALUE_RUNS.iter().any(|kind| kind.run_in(rest) >= 3),
    };
    let most = words.len().min(MAX_LIST);
    let count = (1..most)
        .find(|&at| ends_list(&words[at..]))
        .unwrap_or(most);
    if words.get(1).is_none_or(|&next| next == counter) {
        (Kind::Equal, 1)
    } else {
        (Kind::List, count)
    }
}
