//! Chooses the symbols and the codes for some tokens, and writes both.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::PIECE_WORDS;
use super::lengths::limited_lengths;
use super::token::{
    CODE_BITS, DISTANCES, Kind, PixelToken, Placed, Symbol, codes_piece, cycles, piece_of,
};
use crate::coding::bits::BitWriter;
use crate::formats::asset3do::piece::{BIT_PRICE, Packed};

/// What a symbol takes in the piece of codes, and what follows an escape.
const VALUE_BITS: u32 = 16;
/// The most symbols that a group of one length and kind can list.
const GROUP_SYMBOLS: usize = 511;
/// How many common pixels a code may have. Each takes 1/1024 of it, however rare it is.
const PIXEL_COUNTS: [usize; 6] = [896, 768, 640, 512, 384, 256];
/// The most distances with a symbol to themselves, and those that the parse tries at every word.
const EXACT_DISTANCES: usize = 32;
const FAVOURITES: usize = 4;

type Counted = Vec<(Symbol, u32)>;

struct Code {
    /// The symbols and their lengths, in the order of their codes.
    symbols: Vec<(Symbol, u32)>,
    /// By [`Symbol::index`]: the code above four bits of length, or 0.
    fields: Vec<u16>,
}

impl Code {
    fn new(counted: Counted, limit: u32) -> Self {
        let mut symbols: Vec<_> = with_lengths(counted, limit)
            .map(|(symbol, _, length)| (symbol, length))
            .collect();
        symbols.sort_unstable_by_key(|&(symbol, length)| (length, symbol));
        let (mut fields, mut slot) = (vec![0; Symbol::COUNT], 0);
        for &(symbol, length) in &symbols {
            fields[symbol.index()] = (slot >> (limit - length) << 4 | length) as u16;
            slot += 1 << (limit - length);
        }
        Self { symbols, fields }
    }

    /// The code for `symbol` and its length, if it has one.
    #[inline(always)]
    fn field(&self, symbol: Symbol) -> Option<(u64, u32)> {
        let field = self.fields[symbol.index()];
        (field != 0).then_some((u64::from(field >> 4), u32::from(field & 15)))
    }

    /// The fewest bits for a pixel that any of `symbols` stands for, and the cycles that they add.
    #[inline(always)]
    fn pixel(&self, symbols: [Symbol; 3]) -> ((u64, u32), u32) {
        let mut best = (0, u32::MAX);
        for symbol in symbols {
            if let Some(field) = self.field(symbol)
                && field.1 < best.1
            {
                best = field;
            }
        }
        if best.1 != u32::MAX {
            return (best, 0);
        }
        let (code, length) = self
            .field(Symbol::ESCAPE)
            .expect("every code for pixels has it");
        let pixel = u64::from(symbols[0].value);
        (
            (code << VALUE_BITS | pixel, length + VALUE_BITS),
            cycles::ESCAPE,
        )
    }

    /// The code and the extra bits for `number`, if it has a symbol.
    fn number(&self, kind: Kind, number: u32) -> Option<(u64, u32)> {
        let exact = (number < Symbol::EXACT_LIMIT).then(|| Symbol::exactly(kind, number));
        exact.and_then(|symbol| self.field(symbol)).or_else(|| {
            let symbol = Symbol::roughly(kind, number);
            let ((code, length), extra) = (self.field(symbol)?, symbol.extra_bits());
            Some((
                code << extra | u64::from(number - symbol.base()),
                length + extra,
            ))
        })
    }

    /// The same as a price. A number with no symbol may get one in the next codes.
    fn number_price(&self, kind: Kind, number: u32) -> u32 {
        let unlisted = CODE_BITS[0] + Symbol::roughly(kind, number).extra_bits();
        BIT_PRICE * self.number(kind, number).map_or(unlisted, |field| field.1)
    }
}

/// Adds its code's length to each symbol and count.
fn with_lengths(mut counted: Counted, limit: u32) -> impl Iterator<Item = (Symbol, u32, u32)> {
    // A code needs two symbols, and they may be the same.
    counted.resize(counted.len().max(2), (counted[0].0, 0));
    sort_commonest_first(&mut counted);
    let counts: Vec<_> = counted.iter().map(|&(_, count)| count).collect();
    let lengths = limited_lengths(&counts, limit);
    (counted.into_iter().zip(lengths)).map(|((symbol, count), length)| (symbol, count, length))
}

fn sort_commonest_first<T: Copy + Ord>(counted: &mut [(T, u32)]) {
    counted.sort_unstable_by_key(|&(item, count)| (Reverse(count), item));
}

/// The three codes of a section.
pub struct Codes {
    codes: [Code; 3],
    favourites: Vec<u32>,
}

impl Codes {
    /// Codes in which all of `parses` can be written.
    pub fn suited_to(words: &[u32], parses: &[Vec<Placed>]) -> Self {
        let (mut literals, mut distances) = (Vec::new(), Vec::new());
        let mut lengths = BTreeMap::new();
        for &(at, token) in parses.iter().flatten() {
            let PixelToken::Match {
                length,
                distance,
                repeats,
            } = token
            else {
                literals.push(at);
                continue;
            };
            *lengths
                .entry(Symbol::roughly(Kind::of_match(repeats), length))
                .or_default() += 1;
            if !repeats {
                distances.push(distance);
            }
        }
        let others = [lengths.into_iter().collect(), Counted::new()];
        let [first, second] = [0, 1].map(|half| {
            let pixels: Vec<_> = literals
                .iter()
                .map(|&at| Symbol::of_pixel(words, at, half))
                .collect();
            Code::new(pixel_symbols(&pixels, &others[half]), CODE_BITS[half])
        });
        let (symbols, favourites) = distance_symbols(distances);
        let codes = [first, second, Code::new(symbols, CODE_BITS[DISTANCES])];
        Self { codes, favourites }
    }

    pub fn prices(&self) -> Prices<'_> {
        let lengths = [false, true].map(|repeats| {
            let prices = (1..=PIECE_WORDS as u32).map(|length| {
                let cycles = cycles::MATCH + cycles::copy(length, 4);
                self.codes[0].number_price(Kind::of_match(repeats), length) + cycles
            });
            prices.collect()
        });
        Prices {
            codes: &self.codes,
            lengths,
            favourites: self.favourites.clone(),
        }
    }

    pub fn to_piece(&self) -> Packed {
        let mut halves = Vec::new();
        for code in &self.codes {
            let alike = code
                .symbols
                .chunk_by(|a, b| (a.0.kind, a.1) == (b.0.kind, b.1));
            for group in alike.flat_map(|alike| alike.chunks(GROUP_SYMBOLS)) {
                let (symbol, length) = group[0];
                halves.push((length as u16) << 12 | (symbol.kind as u16) << 9 | group.len() as u16);
                halves.extend(group.iter().map(|(symbol, _)| symbol.value));
            }
        }
        halves.resize(halves.len().next_multiple_of(2), 0);
        let symbols = self.codes.iter().map(|code| code.symbols.len()).sum();
        Packed {
            piece: codes_piece(2 * halves.len(), symbols),
            bytes: halves.into_iter().flat_map(u16::to_be_bytes).collect(),
        }
    }

    /// The piece of `tokens`, which are among those that the codes were made for.
    pub fn write(&self, words: &[u32], tokens: &[Placed]) -> Packed {
        let (mut bits, mut given, mut token_cycles) = (BitWriter::default(), 0, 0);
        for &(at, token) in tokens {
            let PixelToken::Match {
                length,
                distance,
                repeats,
            } = token
            else {
                let pixels =
                    [0, 1].map(|half| self.codes[half].pixel(Symbol::of_pixel(words, at, half)));
                bits.extend(pixels.map(|(field, _)| field));
                token_cycles += cycles::PIXELS + pixels[0].1 + pixels[1].1;
                given += 1;
                continue;
            };
            let number = |code: usize, kind, number| {
                self.codes[code]
                    .number(kind, number)
                    .expect("it was counted")
            };
            bits.extend([number(0, Kind::of_match(repeats), length)]);
            if !repeats {
                bits.extend([number(DISTANCES, Kind::Match, distance)]);
                token_cycles += cycles::DISTANCE;
            }
            token_cycles += cycles::MATCH + cycles::copy(length, distance);
            given += length as usize;
        }
        bits.align(32);
        let bytes = bits.take().to_vec();
        Packed {
            piece: piece_of(bytes.len(), given, token_cycles),
            bytes,
        }
    }
}

/// The symbols for a code that has `others` too: the escape, and those worth having for `pixels`.
///
/// Each pixel votes for the commonest of the three that can stand for it, and those with too few
/// votes are dropped. After a few rounds, the votes have gathered on a few symbols.
fn pixel_symbols(pixels: &[[Symbol; 3]], others: &[(Symbol, u32)]) -> Counted {
    const ROUNDS: usize = 3;
    let mut votes = vec![0u32; (Kind::Escape as usize) << 16];
    for symbol in pixels.as_flattened() {
        votes[symbol.index()] += 1;
    }
    let (mut kept, mut next) = (Vec::new(), vec![0u32; votes.len()]);
    for round in 0..ROUNDS {
        let mut voted = Vec::new();
        let likelier = |a: Symbol, b: Symbol| {
            if votes[a.index()] > votes[b.index()] {
                a
            } else {
                b
            }
        };
        for &[pixel, two_back, one_back] in pixels {
            let choice = likelier(likelier(pixel, two_back), one_back);
            if votes[choice.index()] > 1 {
                next[choice.index()] += 1;
                if next[choice.index()] == 1 {
                    voted.push(choice);
                }
            }
        }
        let take = |symbol: Symbol| (symbol, std::mem::take(&mut next[symbol.index()]));
        kept = voted.into_iter().map(take).collect();
        kept.retain(|&(_, count)| count > 2);
        sort_commonest_first(&mut kept);
        if round > 0 {
            kept.truncate(best_count(&kept, pixels.len(), others));
        }
        votes.fill(0);
        for &(symbol, count) in &kept {
            votes[symbol.index()] = count;
        }
    }
    with_escape(&kept, pixels.len(), others)
}

fn with_escape(common: &[(Symbol, u32)], pixels: usize, others: &[(Symbol, u32)]) -> Counted {
    let escapes = pixels as u32 - common.iter().map(|&(_, count)| count).sum::<u32>();
    [common, others, &[(Symbol::ESCAPE, escapes)]].concat()
}

/// How many of `candidates`, commonest first, give the fewest bits in all.
fn best_count(candidates: &[(Symbol, u32)], pixels: usize, others: &[(Symbol, u32)]) -> usize {
    let mut counts = PIXEL_COUNTS
        .map(|count| count.min(candidates.len()))
        .to_vec();
    counts.dedup();
    let bits = |&count: &usize| -> u32 {
        let symbols = with_lengths(
            with_escape(&candidates[..count], pixels, others),
            CODE_BITS[0],
        );
        let bits = symbols.map(|(symbol, count, length)| {
            let after = if symbol == Symbol::ESCAPE {
                VALUE_BITS
            } else {
                0
            };
            VALUE_BITS + count * (length + after)
        });
        bits.sum()
    };
    counts.into_iter().min_by_key(bits).unwrap_or_default()
}

/// The symbols for `distances`, and the commonest of those. A picture's are its rows and frames.
fn distance_symbols(mut distances: Vec<u32>) -> (Counted, Vec<u32>) {
    let total = distances.len() as u32;
    distances.sort_unstable();
    let runs = distances.chunk_by(|a, b| a == b);
    let mut counted: Vec<_> = runs.map(|run| (run[0], run.len() as u32)).collect();
    sort_commonest_first(&mut counted);
    let mut symbols = BTreeMap::from([(Symbol::exactly(Kind::Match, 1), 0)]);
    for (rank, &(distance, count)) in counted.iter().enumerate() {
        // Each symbol takes 1/256 of the code.
        let is_common = rank < EXACT_DISTANCES && count >= 4 + total / 256;
        let symbol = if is_common && distance < Symbol::EXACT_LIMIT {
            Symbol::exactly(Kind::Match, distance)
        } else {
            Symbol::roughly(Kind::Match, distance)
        };
        *symbols.entry(symbol).or_default() += count;
    }
    let favourites = counted
        .iter()
        .take(FAVOURITES)
        .map(|&(distance, _)| distance);
    (symbols.into_iter().collect(), favourites.collect())
}

/// What tokens cost in some codes: their cycles, and [`BIT_PRICE`] for each bit.
pub struct Prices<'a> {
    codes: &'a [Code; 3],
    /// Of a match and of a repeat, by length from 1.
    lengths: [Vec<u32>; 2],
    /// The distances that are worth trying at every word.
    pub favourites: Vec<u32>,
}

impl Prices<'_> {
    pub fn pixels(&self, words: &[u32], at: usize) -> u32 {
        let price = |half: usize| {
            let (field, cycles) = self.codes[half].pixel(Symbol::of_pixel(words, at, half));
            BIT_PRICE * field.1 + cycles
        };
        cycles::PIXELS + price(0) + price(1)
    }

    #[inline(always)]
    pub fn length(&self, length: usize, repeats: bool) -> u32 {
        self.lengths[usize::from(repeats)][length - 1]
    }

    pub fn distance(&self, distance: u32) -> u32 {
        self.codes[DISTANCES].number_price(Kind::Match, distance) + cycles::DISTANCE
    }
}
