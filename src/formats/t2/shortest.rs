//! One cycle: the shortest sequence of tokens that stands for the digits.
//!
//! Think of each position in the digits as a place, and of each token that could start there as a
//! road to a later place, whose toll is the token's own length. The shortest text is the cheapest
//! way to the end. All roads lead forward, so one backward pass finds it: the cost from a position
//! is the least, over its tokens, of the toll plus the cost from where the token ends, which is
//! known by then. The pass notes the winning token at each position, and a forward walk along those
//! notes writes them.
//!
//! No token stands for more than 60 digits, so the pass keeps only that many costs. Looking digits up
//! in the dictionary is the slow part and needs no costs, so other threads do it ahead of the pass.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::dictionary::Addresses;
use super::matches::{self, Match};
use super::token::{self, MAX_COUNT, MAX_RAW, MAX_WIDTH, MIN_REPEAT, RAW, REPEAT, Reading, Tally};
use crate::base::Result;
use crate::coding::pages::Pages;
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// The digits in a job of match finding.
const CHUNK: usize = 128 << 10;

/// A choice of token is one byte. Its high half is the kind: this for raw digits, the width for a
/// repeat, or [`entry_kind`] for a dictionary entry. Its low half is the number of raw digits, the
/// repeat's count or the entry's depth.
const RAW_KIND: usize = 0;

fn entry_kind(reading: Reading) -> usize {
    MAX_WIDTH + reading as usize
}

fn reading_of(kind: usize) -> Reading {
    if kind == entry_kind(Reading::Reversed) {
        Reading::Reversed
    } else if kind == entry_kind(Reading::Inverted) {
        Reading::Inverted
    } else {
        Reading::Plain
    }
}

/// The first token of a shortest sequence from each position.
pub struct Plan {
    choices: Pages<u8>,
    /// The digits that the tokens take.
    pub length: usize,
}

impl Plan {
    /// Threads find the dictionary's matches, and the pass takes their chunks from the last on.
    pub fn new(dictionary: &impl Addresses, digits: &[u8], threads: usize) -> Result<Self> {
        let mut choices = Pages::new(digits.len())?;
        let mut pass = BackwardPass::new(digits.len());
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
            let (start, kind, size) = (at, usize::from(choice >> 4), choice & 15);
            if kind == RAW_KIND {
                // Neighbouring raw tokens are cut again, so that only the last is short. A raw
                // choice has a high half of 0, so it is its own length.
                while let Some(&length @ ..16) = choices.get(at) {
                    at += usize::from(length);
                }
                for raw in digits[start..at].chunks(MAX_RAW) {
                    put(RAW, &[RAW, raw.len() as u8], raw);
                }
            } else if kind <= MAX_WIDTH {
                let (width, count) = (kind, size);
                put(
                    REPEAT,
                    &[REPEAT, width as u8, count],
                    &digits[at..at + width],
                );
                at += width * usize::from(count);
            } else {
                let (reading, depth) = (reading_of(kind), usize::from(size));
                at += depth;
                let sequence = reading.apply(token::number(&digits[start..at]), depth);
                let address = dictionary
                    .address(depth, sequence)
                    .expect("it was found before");
                let counter: Vec<u8> = token::digits(address.counter(), address.digits()).collect();
                let (mark, counter_length) = (reading as u8, counter.len() as u8);
                if reading == Reading::Plain {
                    put(mark, &[size, counter_length], &counter);
                } else {
                    put(mark, &[mark, size, counter_length], &counter);
                }
            }
        }
        Ok((output, tally))
    }
}

/// More positions than the longest token stands for.
const HORIZON: usize = 64;

struct BackwardPass {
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

impl BackwardPass {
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
            // A token that stands for `length` digits and takes `cost`, and all that follows it.
            let candidate = |length: usize, cost: usize, kind: usize, size: usize| {
                let choice = kind << 4 | size;
                costs[(at + length) % HORIZON] + (cost << 8 | choice) as u64
            };
            let raw = |length| candidate(length, 2 + length, RAW_KIND, length);
            let raw_length = raw_end - at;
            let mut best = if raw_length <= MAX_RAW {
                raw(raw_length).min(raw(1))
            } else {
                (1..MAX_RAW + 1).map(raw).fold(u64::MAX, u64::min)
            };
            raw_end = at + (best & 15) as usize;

            for (width, run) in (1..).zip(&mut runs) {
                let goes_on = ahead.to_le_bytes()[width - 1] == digits[at];
                *run = select_unpredictable(goes_on, *run + 1, 0);
                let least_count = MIN_REPEAT.div_ceil(width);
                if *run >= (least_count - 1) * width {
                    let most_count = (*run / width + 1).min(MAX_COUNT);
                    for count in least_count..most_count + 1 {
                        best = best.min(candidate(width * count, 3 + width, width, count));
                    }
                }
            }
            ahead = ahead << 8 | u32::from(digits[at]);

            while let Some(found) = matches.next_if(|found| found.position == at) {
                let (depth, kind) = (found.depth.into(), entry_kind(found.reading));
                best = best.min(candidate(depth, found.cost.into(), kind, depth));
            }
            costs[at % HORIZON] = best & !0xff;
            choices[at] = best as u8;
        }
        *self = Self {
            costs,
            raw_end,
            runs,
            ahead,
        };
    }
}
