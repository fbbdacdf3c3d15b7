//! The search for the header and the tokens that give the smallest stream.
//!
//! For one header, a backward pass finds the cheapest tokens. Its state is the position and the
//! counter. The counter is highest if every word that equals it is taken from it, so it is kept as
//! its *lag* behind that. The header itself is chosen by estimates, since trying more gains only 0.1%.

use std::cmp::{Reverse, min_by_key};
use std::collections::HashMap;

use super::compress::{as_sega, by_frequency};
use super::tokens::{Header, Kind, MAX_LIST, MAX_RUN, Run, TILE_BITS};

/// The lags that are told apart. A counter with the last lag or more is not used again.
const LAGS: usize = 8;
/// How many of the commonest words are tried as the header's.
const COMMON_TRIES: usize = 2;
/// The words that are parsed at a time, which bounds memory. They would fill the console's RAM.
const PIECE: usize = 32 << 10;
/// The bits for words that no tokens can give. Adding to it does not overflow.
const NO_WAY: i32 = i32::MAX / 2;

/// The smallest stream that is found for `words`, without padding. It is never larger than Sega's.
pub fn compress(words: &[u16]) -> Vec<u8> {
    let counter = best_counter(words);
    let all_bits = words.iter().fold(0, |all, word| all | word);
    let commons = by_frequency(words).into_iter().take(COMMON_TRIES);
    let streams = commons.filter_map(|common| {
        let with_values_of = |bits: u16| {
            let header = Header::new(bits, counter, common).for_values();
            Some(header.write(words, &parse(words, header)?))
        };
        with_values_of(bits_of_values(words, counter, common)).or_else(|| with_values_of(all_bits))
    });
    streams.fold(as_sega(words), |a, b| min_by_key(a, b, Vec::len))
}

/// The first value from which the counter could give the most tokens, and the earliest of equals.
fn best_counter(words: &[u16]) -> u16 {
    // For each word, the tokens that a counter with that value gives from here on, and the position
    // of the first.
    let mut chains = HashMap::<u16, (usize, usize)>::new();
    for (at, &word) in words.iter().enumerate().rev() {
        let next = chains.get(&word.wrapping_add(1));
        let tokens = next.map_or(1, |&(tokens, start)| tokens + usize::from(start > at + 1));
        chains.insert(word, (tokens, at));
    }
    let chains = chains.into_iter();
    let best = chains.min_by_key(|&(_, (tokens, start))| (Reverse(tokens), start));
    best.map_or(0, |(word, _)| word)
}

/// All the bits of those words that neither the header nor the word before them can give. A run
/// may need more values than that, where it turns or grows too long.
fn bits_of_values(words: &[u16], mut counter: u16, common: u16) -> u16 {
    let (mut bits, mut before) = (0, common);
    for &word in words {
        if word == counter {
            counter = counter.wrapping_add(1);
        } else if word != common && word.abs_diff(before) > 1 {
            bits |= word;
        }
        before = word;
    }
    bits
}

/// The cheapest tokens for `words`, unless some word must be a value and is too wide for one.
fn parse(words: &[u16], mut header: Header) -> Option<Vec<Run>> {
    let mut runs = Vec::new();
    for words in words.chunks(PIECE) {
        header.counter = Parser::new(words, header).follow(&mut runs)?;
    }
    Some(runs)
}

struct Parser<'a> {
    words: &'a [u16],
    header: Header,
    /// At each position, the most words that the counter can have given.
    counted: Vec<usize>,
    /// The fewest bits from each position to the end, for each lag. The second half repeats the
    /// last lag, so that a token which adds to every lag reads one slice.
    bits: Vec<[i32; 2 * LAGS]>,
}

impl<'a> Parser<'a> {
    fn new(words: &'a [u16], header: Header) -> Self {
        let mut counted = vec![0];
        for (at, &word) in words.iter().enumerate() {
            let is_next = word == header.counter.wrapping_add(counted[at] as u16);
            counted.push(counted[at] + usize::from(is_next));
        }
        let mut parser = Self {
            words,
            header,
            counted,
            bits: vec![[0; 2 * LAGS]; words.len() + 1],
        };
        for at in (0..words.len()).rev() {
            let mut least = [NO_WAY; LAGS];
            parser.other_tokens(at, |(_, count), price| {
                let after = parser.after(at + count, parser.counted[at]);
                for (least, after) in least.iter_mut().zip(after) {
                    *least = (price + after).min(*least);
                }
            });
            let highest = header.counter.wrapping_add(parser.counted[at] as u16);
            let lag = usize::from(highest.wrapping_sub(words[at]));
            if let Some(taken) = parser.counted[at].checked_sub(lag) {
                parser.counter_tokens(at, taken, |_, bits| least[lag] = least[lag].min(bits));
            }
            parser.bits[at] = std::array::from_fn(|lag| least[lag.min(LAGS - 1)]);
        }
        parser
    }

    /// The fewest bits from `at` on, if the counter has given `taken` words, one fewer, and so on.
    #[inline(always)]
    fn after(&self, at: usize, taken: usize) -> &[i32] {
        &self.bits[at][(self.counted[at] - taken).min(LAGS)..][..LAGS]
    }

    /// Offers each token from the counter at `at`, when it has given `taken` words, with the bits
    /// from there to the end.
    fn counter_tokens(&self, at: usize, taken: usize, mut offer: impl FnMut(Run, i32)) {
        let counter = self.header.counter.wrapping_add(taken as u16);
        if self.words[at] == counter && self.counted[at] - taken < LAGS - 1 {
            for count in 1..=Kind::Counter.run_in(&self.words[at..]) {
                let after = self.after(at + count, taken + count)[0];
                offer(
                    (Kind::Counter, count),
                    Kind::Counter.bits(count, 0) as i32 + after,
                );
            }
        }
    }

    /// Offers each other token that can start at `at`, with its own bits.
    #[inline(always)]
    fn other_tokens(&self, at: usize, mut offer: impl FnMut(Run, i32)) {
        let (words, header) = (&self.words[at..], self.header);
        let allowed = u16::from(header.mask) << TILE_BITS | ((1 << header.width) - 1);
        let fitting = words
            .iter()
            .take(MAX_RUN)
            .take_while(|&word| word & !allowed == 0);
        let (fitting, value_bits) = (fitting.count(), header.value_bits());
        let mut offer_all = |kind: Kind, least: usize, most: usize| {
            for count in least..most + 1 {
                offer((kind, count), kind.bits(count, value_bits) as i32);
            }
        };
        if words[0] == header.common {
            offer_all(Kind::Common, 1, Kind::Common.run_in(words));
        }
        if fitting > 0 {
            offer_all(Kind::List, 1, fitting.min(MAX_LIST));
            for kind in [Kind::Equal, Kind::Rising, Kind::Falling] {
                offer_all(kind, 2, kind.run_in(words));
            }
        }
    }

    /// Adds the cheapest tokens to `runs`, and returns the counter after them.
    fn follow(&self, runs: &mut Vec<Run>) -> Option<u16> {
        let (mut at, mut taken) = (0, 0);
        while at < self.words.len() {
            let (mut best, mut least) = (None, NO_WAY);
            let mut weigh = |run: Run, bits: i32| {
                if bits < least {
                    (best, least) = (Some(run), bits);
                }
            };
            self.counter_tokens(at, taken, &mut weigh);
            self.other_tokens(at, |run, price| {
                weigh(run, price + self.after(at + run.1, taken)[0])
            });
            let (kind, count) = best?;
            runs.push((kind, count));
            at += count;
            taken += if kind == Kind::Counter { count } else { 0 };
        }
        Some(self.header.counter.wrapping_add(taken as u16))
    }
}
