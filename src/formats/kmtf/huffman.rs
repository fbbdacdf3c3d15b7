//! The `huffman` back end: canonical codes that are rebuilt from running counts as the block goes.
//!
//! Between rebuilds a symbol is one table lookup, which makes this several times faster than a
//! tree that adapts after every symbol.

use super::contexts::Context;
use crate::coding::bits::{BitReader, BitWriter};
use crate::coding::huffman::merges;
use crate::coding::ranking::MAX_LIST;

const MAX_ALPHABET: usize = MAX_LIST + 256;
const MAX_LENGTH: u32 = 11;

/// A code is first rebuilt after this many of its symbols. The interval then doubles.
const FIRST_INTERVAL: u32 = 64;
const LAST_INTERVAL: u32 = 8192;

/// One code for an empty list, and one for each latest outcome in a context that has had one.
pub struct Codes([Code; 5]);

impl Codes {
    pub fn new(alphabet: usize) -> Box<Self> {
        let mut code = Code {
            alphabet,
            counts: [0; MAX_ALPHABET],
            interval: FIRST_INTERVAL / 2,
            due: 0,
            words: [(0, 0); MAX_ALPHABET],
            lookup: [0; 1 << MAX_LENGTH],
        };
        code.rebuild();
        Box::new(Self([code; 5]))
    }

    #[inline(always)]
    fn code_for<W>(&mut self, context: &Context<W>) -> &mut Code {
        // An empty list has no outcomes, so it alone gets code 0.
        let latest_outcome = usize::from(context.outcomes & 3);
        &mut self.0[latest_outcome + usize::from(context.length > 0)]
    }

    #[inline(always)]
    pub fn encode<W>(&mut self, context: &Context<W>, symbol: usize, bits: &mut BitWriter) {
        let code = self.code_for(context);
        let (word, length) = code.words[symbol];
        bits.put(word.into(), length.into());
        code.count(symbol);
    }

    #[inline(always)]
    pub fn decode<W>(&mut self, context: &Context<W>, bits: &mut BitReader) -> usize {
        let code = self.code_for(context);
        let entry = code.lookup[(bits.peek() >> (64 - MAX_LENGTH)) as usize];
        bits.skip((entry & 15).into());
        let symbol = usize::from(entry >> 4);
        code.count(symbol);
        symbol
    }
}

#[derive(Clone, Copy)]
struct Code {
    alphabet: usize,
    counts: [u32; MAX_ALPHABET],
    interval: u32,
    /// The symbols until the next rebuild.
    due: u32,
    /// Each symbol's code word and its length.
    words: [(u16, u16); MAX_ALPHABET],
    /// For any next bits, `symbol << 4 | length`.
    lookup: [u16; 1 << MAX_LENGTH],
}

impl Code {
    #[inline(always)]
    fn count(&mut self, symbol: usize) {
        self.counts[symbol] += 1;
        self.due -= 1;
        if self.due == 0 {
            self.rebuild();
        }
    }

    #[cold]
    fn rebuild(&mut self) {
        let counts = &mut self.counts[..self.alphabet];
        let lengths = code_lengths(counts);
        // Halving lets recent symbols count for more than old ones.
        for count in counts {
            *count /= 2;
        }
        self.interval = (2 * self.interval).min(LAST_INTERVAL);
        self.due = self.interval;

        // Where the codes of each length start in the lookup table.
        let mut starts = [0; MAX_LENGTH as usize + 2];
        for &length in &lengths {
            starts[length as usize + 1] += 1 << (MAX_LENGTH - length);
        }
        for length in 1..starts.len() {
            starts[length] += starts[length - 1];
        }
        for (symbol, &length) in lengths.iter().enumerate() {
            let (start, spare) = (&mut starts[length as usize], MAX_LENGTH - length);
            self.words[symbol] = ((*start >> spare) as u16, length as u16);
            self.lookup[*start..][..1 << spare].fill((symbol << 4) as u16 | length as u16);
            *start += 1 << spare;
        }
    }
}

/// Huffman code lengths for every symbol, seen or not, of at most [`MAX_LENGTH`].
fn code_lengths(counts: &[u32]) -> Vec<u32> {
    let total: u64 = counts.iter().copied().map(u64::from).sum();
    // Raising the least weight flattens the tree, until it is shallow enough.
    let mut least = ((16 * total) >> MAX_LENGTH) + 1;
    loop {
        let weights: Vec<_> = counts
            .iter()
            .map(|&count| least.max(16 * u64::from(count)))
            .collect();
        let merges = merges(&weights);
        let mut depths = vec![0; counts.len() + merges.len()];
        for (inner, children) in merges.iter().enumerate().rev() {
            for &child in children {
                depths[child] = depths[counts.len() + inner] + 1;
            }
        }
        if depths.iter().all(|&depth| depth <= MAX_LENGTH) {
            depths.truncate(counts.len());
            return depths;
        }
        least += least / 2 + 1;
    }
}
