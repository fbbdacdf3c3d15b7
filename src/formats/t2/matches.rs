//! Finding where the dictionary's sequences occur.

use std::ops::Range;

use super::dictionary::Addresses;
use super::token::{Reading, mask};

/// A dictionary token that could start at `position`.
pub struct Match {
    pub position: usize,
    pub reading: Reading,
    /// The digits that it stands for, and those that it takes.
    pub depth: u8,
    pub cost: u8,
}

/// Replaces `matches` with those that start in `range`, the last first.
pub fn find(
    dictionary: &impl Addresses,
    digits: &[u8],
    range: Range<usize>,
    matches: &mut Vec<Match>,
) {
    matches.clear();
    // The 16 digits from the position on, as written and in reverse.
    let (mut forward, mut backward) = (0u64, 0u64);
    for position in (range.start..digits.len().min(range.end + 15)).rev() {
        let digit = u64::from(digits[position]);
        (forward, backward) = (forward >> 4 | digit << 60, backward << 4 | digit);
        for &depth in dictionary.depths() {
            let plain = forward >> (64 - 4 * depth);
            let mut consider = |reading, sequence| {
                let Some(address) = dictionary.address(depth, sequence) else {
                    return;
                };
                if position < range.end && position + depth <= digits.len() {
                    let cost = 2 + address.digits() as u8 + u8::from(reading != Reading::Plain);
                    matches.push(Match {
                        position,
                        reading,
                        depth: depth as u8,
                        cost,
                    });
                }
            };
            consider(Reading::Plain, plain);
            consider(Reading::Reversed, backward & mask(depth));
            consider(Reading::Inverted, Reading::Inverted.apply(plain, depth));
        }
    }
}
