//! One cycle: a shortest sequence of tokens, by a backward pass over the digits.

use std::ops::Range;

use super::dictionary::Addresses;
use super::matches::{self, Match};
use super::token::{self, MAX_COUNT, MAX_RAW, MAX_WIDTH, MIN_REPEAT, RAW, REPEAT, Reading, Tally};
use crate::base::Result;
use crate::coding::memory::Pages;
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// The digits in a job of match finding.
const CHUNK: usize = 128 << 10;

/// The first token of a shortest sequence from each position.
///
/// A choice is a byte. Its high half is 0 for raw digits, the width for a repeat, or 4 plus the
/// [`Reading`] for an entry. Its low half is their number, the count or the depth.
pub struct Plan {
    choices: Pages<u8>,
    /// The digits that the tokens take.
    pub length: usize,
}

impl Plan {
    /// Threads find the dictionary's matches, and the pass takes their chunks from the last on.
    pub fn new(dictionary: &impl Addresses, digits: &[u8], threads: usize) -> Result<Self> {
        let mut choices = Pages::new(digits.len())?;
        let mut pass = Pass::new(digits.len());
        let mut end = digits.len();
        pipeline::run(
            threads.min(STREAMING_THREADS),
            |(range, _): &mut (Range<usize>, Vec<Match>)| {
                *range = end.saturating_sub(CHUNK)..end;
                end = range.start;
                Ok(end > 0)
            },
            |(range, found)| matches::find(dictionary, digits, range.clone(), found),
            |(range, found)| {
                pass.run(digits, range.clone(), found, &mut choices);
                Ok(())
            },
        )?;
        let length = (pass.costs[0] >> 8) as usize;
        Ok(Self { choices, length })
    }

    /// Writes the tokens.
    pub fn apply(&self, dictionary: &impl Addresses, digits: &[u8]) -> Result<(Pages<u8>, Tally)> {
        let mut output = Pages::new(self.length)?;
        let mut tally = Tally::default();
        let (choices, room) = (&*self.choices, &mut *output);
        let mut put = |kind: u8, start: &[u8], rest: &[u8]| {
            let token = &mut room[tally.digits as usize..][..start.len() + rest.len()];
            token[..start.len()].copy_from_slice(start);
            token[start.len()..].copy_from_slice(rest);
            tally.digits += token.len() as u64;
            tally.tokens[usize::from(kind)] += 1;
        };
        let mut at = 0;
        while let Some(&choice) = choices.get(at) {
            let (start, high, low) = (at, usize::from(choice >> 4), choice & 15);
            if high == 0 {
                // Neighbouring raw tokens are cut again, so that only the last is short.
                while let Some(&length @ ..16) = choices.get(at) {
                    at += usize::from(length);
                }
                digits[start..at]
                    .chunks(MAX_RAW)
                    .for_each(|raw| put(RAW, &[RAW, raw.len() as u8], raw));
            } else if high <= MAX_WIDTH {
                put(REPEAT, &[REPEAT, high as u8, low], &digits[at..at + high]);
                at += high * usize::from(low);
            } else {
                let reading =
                    [Reading::Reversed, Reading::Inverted, Reading::Plain][high - MAX_WIDTH - 2];
                let depth = usize::from(low);
                at += depth;
                let sequence = reading.apply(token::number(&digits[start..at]), depth);
                let address = dictionary
                    .address(depth, sequence)
                    .expect("it was found before");
                let spelled: Vec<u8> = token::digits(address.counter(), address.digits()).collect();
                let start = [reading as u8, low, spelled.len() as u8];
                put(
                    reading as u8,
                    &start[usize::from(reading == Reading::Plain)..],
                    &spelled,
                );
            }
        }
        Ok((output, tally))
    }
}

/// More positions than the longest token stands for.
const HORIZON: usize = 64;

struct Pass {
    /// The cost from each of the next positions to the end, times 256. With a choice in its low
    /// byte, a candidate is one number, and the least wins.
    costs: [u64; HORIZON],
    /// Where the cheapest raw token ends. It stays the cheapest until it is out of reach or a new
    /// position beats it, so the 15 ends are seldom compared.
    raw_end: usize,
    /// For each width, how many digits from here on equal the one that far ahead.
    runs: [usize; MAX_WIDTH],
    /// The digits after the current position, the nearest in the low byte.
    ahead: u32,
}

impl Pass {
    fn new(length: usize) -> Self {
        Self {
            costs: [0; HORIZON],
            raw_end: length,
            runs: [0; MAX_WIDTH],
            ahead: u32::MAX,
        }
    }

    fn run(&mut self, digits: &[u8], range: Range<usize>, matches: &[Match], choices: &mut [u8]) {
        let Self {
            mut costs,
            mut raw_end,
            mut runs,
            mut ahead,
        } = *self;
        let mut matches = matches.iter().peekable();
        for at in range.rev() {
            let candidate = |length: usize, cost: usize, high: usize, low: usize| {
                costs[(at + length) % HORIZON] + (cost << 8 | high << 4 | low) as u64
            };
            let raw = |length| candidate(length, 2 + length, 0, length);
            let mut best = match raw_end - at {
                length @ ..=MAX_RAW => raw(length).min(raw(1)),
                _ => (1..MAX_RAW + 1).map(raw).fold(u64::MAX, u64::min),
            };
            raw_end = at + (best & 15) as usize;

            for (width, run) in (1..).zip(&mut runs) {
                *run = (*run + 1) * usize::from(ahead.to_le_bytes()[width - 1] == digits[at]);
                let least = MIN_REPEAT.div_ceil(width);
                if *run >= (least - 1) * width {
                    let counts = least..(*run / width + 1).min(MAX_COUNT) + 1;
                    let repeats =
                        counts.map(|count| candidate(width * count, 3 + width, width, count));
                    best = repeats.fold(best, u64::min);
                }
            }
            ahead = ahead << 8 | u32::from(digits[at]);

            while let Some(found) = matches.next_if(|found| found.position == at) {
                let (depth, high) = (found.depth.into(), MAX_WIDTH + found.reading as usize);
                best = best.min(candidate(depth, found.cost.into(), high, depth));
            }
            (costs[at % HORIZON], choices[at]) = (best & !0xff, best as u8);
        }
        *self = Self {
            costs,
            raw_end,
            runs,
            ahead,
        };
    }
}
