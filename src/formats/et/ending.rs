//! The last codes of a file, and whatever follows them.
//!
//! This part is a few bytes and then up to three runs of zeros or `FF`. A run may be gigabytes
//! long, but it is the same code over and over, so it is decoded by division.

use std::iter;

use super::body::Run;
use crate::base::{Output, Result, Trailer};
use crate::coding::huffman::{DecodeMap, MAX_CODE_BITS, Tail};

/// The bytes that hold any code, wherever in its first byte it starts.
const WINDOW: usize = (MAX_CODE_BITS + 7).div_ceil(8);
/// The most bytes of a run that are spelled out at once.
const CHUNK: u64 = 64 << 10;

/// One code, repeated.
struct Repeat {
    symbol: u8,
    code_bits: u64,
    count: u64,
}

/// Positions count bits from the start of the file's codes.
pub struct Ending {
    /// The bytes from the one that holds bit `start` to the end of the input.
    runs: Vec<Run>,
    start: u64,
    /// Where the input ends.
    pub length: u64,
    /// All the whole codes from `start` on, as if there were no padding.
    repeats: Vec<Repeat>,
    /// Where the bits match no code, if that is why the codes stop.
    pub stray_bits: Option<u64>,
}

impl Ending {
    pub fn new(map: &DecodeMap, tail: &Tail, held: impl IntoIterator<Item = Run>) -> Self {
        let single_bytes = tail.bytes.iter().map(|&byte| Run { byte, length: 1 });
        let runs: Vec<_> = single_bytes.chain(held).collect();
        let bytes: u64 = runs.iter().map(|run| run.length).sum();
        let mut ending = Self {
            runs,
            start: tail.position,
            length: (tail.position / 8 + bytes) * 8,
            repeats: Vec::new(),
            stray_bits: None,
        };
        ending.decode(map);
        ending
    }

    fn decode(&mut self, map: &DecodeMap) {
        let mut at = self.start;
        while let Some(run) = self.runs_from(at / 8).first().copied() {
            let runs = self.runs_from(at / 8).into_iter();
            let spelled = |run: Run| iter::repeat_n(run.byte, run.length.min(CHUNK) as usize);
            let window: Vec<u8> = runs.flat_map(spelled).take(WINDOW).collect();
            let Some((symbol, code_bits)) = map.code_at(&window, (at % 8) as usize) else {
                // Less than a byte is what fills up the last one.
                if self.length - at >= 8 {
                    self.stray_bits = Some(at);
                }
                return;
            };
            let code_bits = code_bits as u64;
            if at + code_bits > self.length {
                return;
            }
            let mut count = 1;
            if matches!(run.byte, 0 | 0xff) {
                count = count.max((run.length * 8 - at % 8) / code_bits);
            }
            at += count * code_bits;
            self.repeats.push(Repeat {
                symbol,
                code_bits,
                count,
            });
        }
    }

    /// The bytes from `offset` on, which counts from the start of the file's codes.
    fn runs_from(&self, offset: u64) -> Vec<Run> {
        let mut to_skip = offset - self.start / 8;
        let mut runs = self.runs.clone();
        for run in &mut runs {
            let skipped = to_skip.min(run.length);
            run.length -= skipped;
            to_skip -= skipped;
        }
        runs.retain(|run| run.length > 0);
        runs
    }

    /// The number of whole codes.
    pub fn codes(&self) -> u64 {
        self.repeats.iter().map(|repeat| repeat.count).sum()
    }

    /// The number of codes that end at or before `position`.
    pub fn codes_before(&self, position: u64) -> u64 {
        let (mut codes, mut at) = (0, self.start);
        for repeat in &self.repeats {
            codes += repeat
                .count
                .min(position.saturating_sub(at) / repeat.code_bits);
            at += repeat.count * repeat.code_bits;
        }
        codes
    }

    /// Writes the first `codes` symbols, and returns the position after them.
    pub fn write(&self, mut codes: u64, output: &mut Output) -> Result<u64> {
        let (mut at, mut symbols) = (self.start, Vec::new());
        for repeat in &self.repeats {
            let mut left = repeat.count.min(codes);
            codes -= left;
            at += left * repeat.code_bits;
            while left > 0 {
                let count = left.min(CHUNK);
                symbols.resize(symbols.len() + count as usize, repeat.symbol);
                left -= count;
                if symbols.len() as u64 >= CHUNK {
                    output.put(&symbols)?;
                    symbols.clear();
                }
            }
        }
        output.put(&symbols)?;
        Ok(at)
    }

    /// Whether only zero bits lie between `position` and the next whole byte.
    pub fn is_filled_with_zeros(&self, position: u64) -> bool {
        let used = position % 8;
        used == 0 || self.runs_from(position / 8)[0].byte << used == 0
    }

    /// The whole bytes after `position`.
    pub fn trailer(&self, position: u64) -> Trailer {
        let mut trailer = Trailer::default();
        for run in self.runs_from(position.div_ceil(8)) {
            let chunk = vec![run.byte; run.length.min(CHUNK) as usize];
            for done in (0..run.length).step_by(chunk.len()) {
                trailer.extend(&chunk[..(run.length - done).min(CHUNK) as usize]);
            }
        }
        trailer
    }
}
