//! Choosing a Saxman stream's tokens: as Sega's encoder does, or for the fewest bytes.

use super::tokens::{self, MAX_MATCH};
use super::tree::Trees;
use crate::base::Level;
use crate::coding::matching::{
    Index, Limits, LzToken, MIN_MATCH, Optimal, Price, SLACK, WINDOW, Within,
};

/// A distance of 4,096 would be written as one of 0.
const MAX_DISTANCE: usize = WINDOW - 1;

/// The stream for `data`, which has at most 32,768 bytes, without a header.
pub fn compress(data: &[u8], level: Level) -> Vec<u8> {
    tokens::write(&match level {
        Level::Best => fewest(data),
        _ => as_sega(data),
    })
}

/// How many zeros a match could give at the start of `data`.
fn leading_zeros(data: &[u8]) -> usize {
    data.iter()
        .take(MAX_MATCH)
        .take_while(|&&byte| byte == 0)
        .count()
}

fn as_sega(data: &[u8]) -> Vec<LzToken> {
    let (mut trees, mut tokens, mut next) = (Trees::new(data), Vec::new(), 0);
    for (at, &byte) in data.iter().enumerate() {
        let (mut length, distance) = trees.advance(at);
        if at < next {
            continue;
        }
        length = length.min(data.len() - at);
        if distance > at {
            // Sega's encoder lets this match run on into the data, but it would decode as zeros.
            length = length.min(leading_zeros(&data[at..]));
        }
        let token = match length {
            MIN_MATCH.. => LzToken::copy(length, distance),
            _ => LzToken::literal(byte),
        };
        tokens.push(token);
        next += token.length();
    }
    tokens
}

fn fewest(data: &[u8]) -> Vec<LzToken> {
    let limits = Limits {
        max_length: MAX_MATCH,
        min_distance: 1,
    };
    let with_slack = [data, &[0; SLACK]].concat();
    let (mut index, mut optimal) = (Index::default(), Optimal::default());
    index.build(&with_slack, data.len());
    let finder = index.finder_with::<Within<MAX_DISTANCE>>(&with_slack, limits);
    optimal.find(&finder, 0..data.len());
    // While a source before the data is in reach, any zeros are a match.
    for (at, step) in optimal.steps.iter_mut().enumerate().take(MAX_DISTANCE) {
        let zeros = leading_zeros(&data[at..]);
        if zeros > step.length() {
            *step = LzToken::copy(zeros, at + 1);
        }
    }
    optimal.choose(&[Price {
        max_length: MAX_MATCH,
        bits: 17,
    }]);
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(&byte) = data.get(at) {
        let token = optimal.token(at, byte);
        tokens.push(token);
        at += token.length();
    }
    tokens
}
