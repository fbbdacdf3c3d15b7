//! The encoder of the 3DO's LZSS. It cuts the input into pieces, finds the tokens of each, and has
//! the format pack them.
//!
//! The fast and the optimal parse need only a piece and the ring before it, so they run on all
//! cores. The SDK's parse needs all that came before, so it runs as the pieces are read.

use super::parse::Parser;
use super::{PackedToken, RING, sdk};
use crate::base::{Input, Level, Output, Report, Result, Warning};
use crate::coding::matching::SLACK;
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// The fast and the optimal parse end a token at each multiple of this, so that pieces can be
/// parsed at once. It is part of their output: it must not depend on threads or chunking. As a
/// multiple of the ring, it lets an index into a piece stand in for the position.
const PIECE: usize = 64 * RING;

/// A way to store tokens.
pub trait Pack: Send {
    /// Adds `tokens`, and the end of the stream if `last`. Returns the bytes that are now final.
    fn pack(&mut self, tokens: &[PackedToken], last: bool) -> &[u8];
}

#[derive(Default)]
struct Piece {
    /// The ring's worth of input before the piece, if any, and then the piece.
    data: Vec<u8>,
    start: usize,
    last: bool,
    parser: Parser,
    tokens: Vec<PackedToken>,
}

impl Piece {
    /// The part of the parse that needs no other piece.
    fn parse(&mut self, level: Level) {
        let parse = match level {
            Level::Fast => Parser::fast,
            Level::Best => Parser::best,
            Level::Default => return,
        };
        self.data.extend([0; SLACK]);
        parse(&mut self.parser, &self.data, self.start, &mut self.tokens);
    }
}

/// What carries over from one piece to the next.
struct Carry {
    history: Vec<u8>,
    length: u64,
    sdk: Option<sdk::Parser>,
}

impl Carry {
    fn open(&self, piece: &mut Piece) {
        piece.data.clear();
        piece.data.extend(&self.history);
        piece.start = piece.data.len();
        piece.tokens.clear();
    }

    /// Takes note of a filled piece. A short one is the last, and is padded to a word.
    fn close(&mut self, piece: &mut Piece) {
        let length = piece.data.len() - piece.start;
        self.length += length as u64;
        piece.last = length < PIECE;
        if piece.last {
            piece.data.resize(piece.data.len().next_multiple_of(4), 0);
        } else {
            self.history.clear();
            self.history.extend(&piece.data[piece.data.len() - RING..]);
        }
        if let Some(sdk) = &mut self.sdk {
            sdk.feed(&piece.data[piece.start..], &mut piece.tokens);
            if piece.last {
                sdk.finish(&mut piece.tokens);
            }
        }
    }

    fn report(&self) -> Report {
        let length = self.length;
        let mut report = Report {
            input_bytes: length,
            padding: length.next_multiple_of(4) - length,
            ..Report::default()
        };
        if report.padding > 0 {
            report.warnings.push(Warning::Padded { length });
        }
        report
    }
}

/// An LZSS encoder. Either [`run`](Self::run) it on an input, or [`feed`](Self::feed) it.
pub struct Encoder<P> {
    level: Level,
    carry: Carry,
    piece: Piece,
    packing: P,
}

impl<P: Pack> Encoder<P> {
    pub fn new(packing: P, level: Level) -> Self {
        Self {
            level,
            carry: Carry {
                history: Vec::new(),
                length: 0,
                sdk: (level == Level::Default).then(sdk::Parser::new),
            },
            piece: Piece::default(),
            packing,
        }
    }

    /// Compresses all of `input`.
    pub fn run(mut self, input: &mut Input, output: &mut Output, threads: usize) -> Result<Report> {
        let fill = |piece: &mut Piece| {
            self.carry.open(piece);
            input.append(&mut piece.data, PIECE)?;
            self.carry.close(piece);
            Ok(!piece.last)
        };
        // The SDK's parse is serial, and handing it from core to core costs what is gained.
        let useful = match self.level {
            Level::Default => 1,
            _ => STREAMING_THREADS,
        };
        pipeline::run(
            threads.min(useful),
            fill,
            |piece| piece.parse(self.level),
            |piece| output.put(self.packing.pack(&piece.tokens, piece.last)),
        )?;
        Ok(self.carry.report())
    }

    /// Takes some of `bytes`. Returns how many, and the output that is ready.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, &[u8]) {
        let room = self.piece.start + PIECE - self.piece.data.len();
        let count = bytes.len().min(room);
        self.piece.data.extend(&bytes[..count]);
        (
            count,
            if count == room {
                self.code_piece()
            } else {
                &[]
            },
        )
    }

    /// Codes the piece that `feed` has filled. If it is not full, that ends the stream.
    pub fn code_piece(&mut self) -> &[u8] {
        self.carry.close(&mut self.piece);
        self.piece.parse(self.level);
        let packed = self.packing.pack(&self.piece.tokens, self.piece.last);
        self.carry.open(&mut self.piece);
        packed
    }
}
