//! Chooses the tokens of a piece.

use super::codes::Prices;
use super::finder::{Found, LONG, match_length};
use super::token::{PixelToken, Placed};

/// Tokens from which to make the first codes: every match but the shortest.
pub fn guess(words: &[u32], found: &Found) -> Vec<Placed> {
    let (mut tokens, mut at, mut last) = (Vec::new(), found.range.start, 0);
    while at < found.range.end {
        let repeated = match last {
            0 => 0,
            _ => match_length(words, at, last as usize, found.range.end) as u32,
        };
        let (length, distance) = match found.at(at).last() {
            Some(&longest) if longest.0 > repeated => longest,
            _ => (repeated, last),
        };
        if length < 3 {
            tokens.push((at, PixelToken::Pixels));
            at += 1;
            continue;
        }
        let repeats = distance == last;
        tokens.push((
            at,
            PixelToken::Match {
                length,
                distance,
                repeats,
            },
        ));
        (at, last) = (at + length as usize, distance);
    }
    tokens
}

/// The cheapest way so far to reach a word.
#[derive(Clone, Copy)]
struct Step {
    price: u32,
    /// Of the token that ends here, or 0 for two pixels.
    length: u32,
    /// Of the last match on the way, or 0.
    distance: u32,
}

/// The tokens of least price, and that price. Only the cheapest way to each word is followed on,
/// though another might have left a better distance to repeat.
pub fn cheapest(words: &[u32], found: &Found, prices: &Prices) -> (u32, Vec<Placed>) {
    let (start, end) = (found.range.start, found.range.end);
    let unreached = Step {
        price: u32::MAX,
        length: 0,
        distance: 0,
    };
    let mut steps = vec![unreached; end - start + 1];
    steps[0].price = 0;
    let mut at = start;
    while at < end {
        let ahead = &mut steps[at - start..];
        let here = ahead[0];
        let price = here.price + prices.pixels(words, at);
        if price < ahead[1].price {
            ahead[1] = Step {
                price,
                length: 0,
                ..here
            };
        }
        let mut longest = 0;
        let mut offer = |shortest: usize, length: usize, distance: u32| {
            let repeats = distance == here.distance;
            let base = here.price
                + if repeats {
                    0
                } else {
                    prices.distance(distance)
                };
            let shortest = if length >= LONG { length } else { shortest };
            for (length, step) in ahead[..=length].iter_mut().enumerate().skip(shortest) {
                let price = base + prices.length(length, repeats);
                if price < step.price {
                    *step = Step {
                        price,
                        length: length as u32,
                        distance,
                    };
                }
            }
            longest = longest.max(length);
        };
        for &distance in [here.distance].iter().chain(&prices.favourites) {
            let back = distance as usize;
            if (1..=at).contains(&back) && words[at] == words[at - back] {
                offer(1, match_length(words, at, back, end), distance);
            }
        }
        let mut shortest = 1;
        for &(length, distance) in found.at(at) {
            offer(shortest, length as usize, distance);
            shortest = length as usize + 1;
        }
        at += if longest >= LONG { longest } else { 1 };
    }

    let mut tokens = Vec::new();
    while at > start {
        let Step {
            length, distance, ..
        } = steps[at - start];
        at -= length.max(1) as usize;
        let repeats = steps[at - start].distance == distance;
        tokens.push(match length {
            0 => (at, PixelToken::Pixels),
            _ => (
                at,
                PixelToken::Match {
                    length,
                    distance,
                    repeats,
                },
            ),
        });
    }
    tokens.reverse();
    (steps[end - start].price, tokens)
}
