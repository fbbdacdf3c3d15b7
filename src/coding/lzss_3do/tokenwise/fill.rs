//! Lengthening a stream to an exact size.
//!
//! A game passes its decoder the length that the stream had when the game was built, and the folio
//! fails on whole words after the end token. So a shorter stream cannot just be padded. Instead, the
//! last byte of a match is written as a literal, or a match of three as three literals. Each such
//! *trade* keeps the data and adds a byte or two, so trades reach every size in words, up to that of
//! a stream with no matches.

use super::layout::Layout;
use super::token::Token;
use crate::base::{
    Capped, Direction, Error, FormatOption, OptionKind, Output, Report, Result, allocation,
};
use crate::coding::lzss_3do::{MIN_MATCH, Pack, PackedToken, RING};

pub const FILL: FormatOption = FormatOption::new(
    "--fill",
    OptionKind::Size(4, u32::MAX as u64),
    Direction::Compress,
    "Write a valid stream of exactly SIZE bytes, with no padding; SIZE is a multiple of 4",
);

/// How many tokens are packed at a time.
const BATCH: usize = 1 << 16;

/// For [`Codec::remakes`](crate::Codec::remakes): the stream may have been filled to its size.
pub fn remakes(report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
    vec![vec![(&FILL, report.input_bytes - report.padding_after)]]
}

/// Makes a file of `size` bytes. `compress` writes the usual one, whose tokens follow `header` bytes.
pub fn fill<L: Layout>(
    size: u64,
    header: usize,
    packer: impl Pack,
    compress: impl FnOnce(&mut Output) -> Result<Report>,
) -> Result<(Vec<u8>, Report)> {
    if !size.is_multiple_of(4) {
        return Err(Error::BadValue {
            option: FILL.flag,
            value: size,
            expected: "a multiple of 4 (a stream is made of whole words)",
        });
    }
    let mut usual = Capped::new(size);
    let mut output = Output::new(&mut usual, None);
    let report = compress(&mut output)?;
    let usual_size = output.written();
    if usual_size > size {
        return Err(Error::DoesNotFit {
            size: usual_size,
            room: size,
        });
    }
    let mut file = usual.into_bytes();
    if usual_size < size {
        let usual = std::mem::take(&mut file);
        let (start, tokens) = usual.split_at(header);
        let mut trader = Trader::new::<L>(tokens, size - header as u64);
        file.extend(start);
        trader.rewrite::<L>(tokens, packer, &mut file)?;
        if (file.len() as u64) < size {
            let most = file.len() as u64;
            return Err(Error::CannotFill { size, most });
        }
    }
    Ok((file, report))
}

/// Rewrites tokens, with trades spread evenly over them, so that a scan finds matches to
/// go by from the start.
struct Trader {
    size: u64,
    /// The tokens of the whole stream, as the trades so far leave it.
    literals: u64,
    matches: u64,
    /// No more trades than this are needed.
    wanted: u64,
    made: u64,
    /// The trades that all the matches allow, and those that the matches so far do.
    possible: u64,
    passed: u64,
    /// The data so far, by slot, and its length.
    ring: Vec<u8>,
    length: usize,
}

impl Trader {
    fn new<L: Layout>(stream: &[u8], size: u64) -> Self {
        let (mut literals, mut matches, mut possible) = (0, 0, 0);
        for token in L::tokens(stream) {
            match token {
                Token::Literal(_) => literals += 1,
                Token::Match { length, .. } => {
                    matches += 1;
                    possible += trades_in(length);
                }
                Token::End => {}
            }
        }
        Self {
            size,
            literals,
            matches,
            // Each trade adds at least a byte, and the last word has at most four to spare.
            wanted: size - stream.len() as u64 + 4,
            made: 0,
            possible,
            passed: 0,
            ring: vec![0; RING],
            length: 0,
        }
    }

    fn is_short<L: Layout>(&self) -> bool {
        L::size(self.literals, self.matches) < self.size
    }

    /// Adds the rewritten `stream` to `file`. It stays short if even no matches are too many.
    fn rewrite<L: Layout>(
        &mut self,
        stream: &[u8],
        mut packer: impl Pack,
        file: &mut Vec<u8>,
    ) -> Result<()> {
        let mut batch = Vec::new();
        for token in L::tokens(stream) {
            match token {
                Token::Literal(byte) => {
                    self.store(byte);
                    batch.push(PackedToken::literal(byte));
                }
                Token::Match { slot, length } => {
                    let kept = self.shorten::<L>(length);
                    if kept > 0 {
                        batch.push(PackedToken::copy(slot, kept));
                    }
                    for i in 0..length {
                        let byte = self.ring[(slot + i) % RING];
                        self.store(byte);
                        if i >= kept {
                            batch.push(PackedToken::literal(byte));
                        }
                    }
                }
                Token::End => {}
            }
            if batch.len() >= BATCH {
                allocation::extend(file, packer.pack(&batch, false))?;
                batch.clear();
            }
        }
        // A decoder drops a partial word at the end, so a few more literals do no harm.
        while self.is_short::<L>() && self.length % 4 < 3 {
            self.literals += 1;
            self.store(0);
            batch.push(PackedToken::literal(0));
        }
        allocation::extend(file, packer.pack(&batch, true))
    }

    /// Makes the share of the trades that falls to a match, and returns the length that it keeps.
    fn shorten<L: Layout>(&mut self, length: usize) -> usize {
        self.passed += trades_in(length);
        let share = u128::from(self.wanted) * u128::from(self.passed);
        let due = share.div_ceil(self.possible.into()) as u64;
        let mut kept = length;
        while kept > 0 && self.made < due && self.is_short::<L>() {
            self.made += 1;
            if kept == MIN_MATCH {
                self.literals += kept as u64;
                self.matches -= 1;
                kept = 0;
            } else {
                self.literals += 1;
                kept -= 1;
            }
        }
        kept
    }

    fn store(&mut self, byte: u8) {
        self.length += 1;
        self.ring[self.length % RING] = byte;
    }
}

/// The trades that turn a match of `length` bytes wholly into literals.
fn trades_in(length: usize) -> u64 {
    (length - MIN_MATCH + 1) as u64
}
