//! Finds the matches at each word, once, for all the parses to choose from.

use std::ops::Range;

use super::token::MAX_DISTANCE;
use crate::base::Level;

/// A match this long is taken as it is, and no other is sought within it.
pub const LONG: usize = 64;
/// The words that each chain's hash covers. The first finds near matches, the second long ones.
const KEY_WORDS: [usize; 2] = [1, 3];

/// How many words from `at` on are the same as those `distance` back, up to `end`.
#[inline(always)]
pub fn match_length(words: &[u32], at: usize, distance: usize, end: usize) -> usize {
    let pairs = words[at..end].iter().zip(&words[at - distance..]);
    pairs.take_while(|(word, earlier)| word == earlier).count()
}

/// The matches in one piece.
pub struct Found {
    pub range: Range<usize>,
    /// Lengths and distances. Those of one word grow longer.
    matches: Vec<(u32, u32)>,
    /// Where each word's start in `matches`, and where the last word's end.
    starts: Vec<u32>,
}

impl Found {
    pub fn at(&self, word: usize) -> &[(u32, u32)] {
        let index = word - self.range.start;
        &self.matches[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

/// Links each word to the last before it with the same hash. Positions count from 1, so 0 is none.
struct Chain {
    heads: Vec<u32>,
    links: Vec<u32>,
    tries: usize,
}

impl Chain {
    /// Adds the word `at`, where `key` starts, and returns its link.
    fn insert(&mut self, at: usize, key: &[u32]) -> usize {
        let mix =
            |hash: u64, &word: &u32| (hash ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (key.iter().fold(0, mix) >> 40) as usize & (self.heads.len() - 1);
        self.links[at] = std::mem::replace(&mut self.heads[hash], at as u32 + 1);
        self.links[at] as usize
    }
}

pub struct WordFinder<'a> {
    words: &'a [u32],
    chains: [Chain; 2],
}

impl<'a> WordFinder<'a> {
    pub fn new(words: &'a [u32], level: Level) -> Self {
        let tries = if level == Level::Fast {
            [2, 4]
        } else {
            [8, 24]
        };
        let chains = tries.map(|tries| Chain {
            heads: vec![0; words.len().min(MAX_DISTANCE).next_power_of_two()],
            links: vec![0; words.len()],
            tries,
        });
        Self { words, chains }
    }

    /// The matches that lie within `range`, which follows the one before.
    pub fn find(&mut self, range: Range<usize>) -> Found {
        let (mut matches, mut starts) = (Vec::new(), vec![0]);
        // The end and the distance of the last long match.
        let mut long = (0, 0);
        for at in range.clone() {
            let within_long = at < long.0;
            if within_long {
                matches.push(((long.0 - at) as u32, long.1));
            }
            let mut longest = 0;
            for (chain, key_words) in self.chains.iter_mut().zip(KEY_WORDS) {
                let Some(key) = self.words.get(at..at + key_words) else {
                    continue;
                };
                let mut link = chain.insert(at, key);
                for _ in 0..if within_long { 0 } else { chain.tries } {
                    let distance = at + 1 - link;
                    if link == 0 || distance > MAX_DISTANCE || at + longest == range.end {
                        break;
                    }
                    if self.words[at + longest] == self.words[at + longest - distance] {
                        let length = match_length(self.words, at, distance, range.end);
                        if length > longest {
                            longest = length;
                            matches.push((length as u32, distance as u32));
                        }
                    }
                    link = chain.links[link - 1] as usize;
                }
            }
            if longest >= LONG {
                long = (at + longest, matches[matches.len() - 1].1);
            }
            starts.push(matches.len() as u32);
        }
        Found {
            range,
            matches,
            starts,
        }
    }
}
