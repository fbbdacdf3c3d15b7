//! The search for the header and the tokens that give the smallest stream.
//!
//! For one header, a backward pass finds the cheapest tokens. Its state is the position and the
//! counter. The counter is highest if every word that equals it is taken from it, so it is kept as
//! its *lag* behind that. A few likely values are tried for each field of the header in turn.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::compress::{as_sega, by_frequency, header};
use super::tokens::{Header, Kind, MAX_LIST, MAX_RUN, Run, TILE_BITS};

/// The lags that are told apart. A counter with the last lag or more is not used again.
const LAGS: usize = 8;
/// How many values are tried for the counter, and for the common word.
const TRIES: usize = 4;
/// The words that are parsed at a time, which bounds memory. They would fill the console's.
const PIECE: usize = 32 << 10;
/// The bits for words that no tokens can give. Adding to it does not overflow.
const NO_WAY: i32 = i32::MAX / 2;

/// The smallest stream that is found for `words`, without padding. It is never larger than Sega's.
pub fn compress(words: &[u16]) -> Vec<u8> {
    let sega = header(words);
    let mut best = (sega, as_sega(words));
    let mut consider = |counter: u16, common: u16| {
        let wide = Header {
            counter,
            common,
            ..sega.for_values()
        };
        let narrow = Header::new(bits_of_values(words, counter, common), counter, common);
        let narrow = Some(narrow.for_values()).filter(|&narrow| narrow != wide);
        for header in narrow.into_iter().chain([wide]) {
            let stream = parse(words, header).map(|runs| header.write(words, &runs));
            if let Some(stream) = stream.filter(|stream| stream.len() < best.1.len()) {
                best = (header, stream);
            }
        }
        best.0.counter
    };
    let mut counter = consider(sega.counter, sega.common);
    for other in likely_counters(words) {
        if other != sega.counter {
            counter = consider(other, sega.common);
        }
    }
    for &common in by_frequency(words).iter().take(TRIES).skip(1) {
        consider(counter, common);
    }
    best.1
}

/// The first values from which the counter could give the most tokens.
fn likely_counters(words: &[u16]) -> Vec<u16> {
    // For each word, the tokens that a counter with that value gives from here on, and the position
    // of the first.
    let mut chains = HashMap::<u16, (usize, usize)>::new();
    for (at, &word) in words.iter().enumerate().rev() {
        let next = chains.get(&word.wrapping_add(1));
        let tokens = next.map_or(1, |&(tokens, start)| tokens + usize::from(start > at + 1));
        chains.insert(word, (tokens, at));
    }
    let mut counters: Vec<_> = chains.into_iter().collect();
    counters.sort_unstable_by_key(|&(_, (tokens, start))| (Reverse(tokens), start));
    counters.iter().take(TRIES).map(|&(word, _)| word).collect()
}

/// All the bits of those words that neither the header nor the word before them can give.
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
