//! The part of the data that one thread has in memory.

use std::io;
use std::ops::Range;

use crate::base::{Error, ReadAt, Result};

/// How much a format is shown when it vets a place.
pub const VETTED_BYTES: usize = 64 << 10;
/// A window holds this much after its last place, which is as far as a decoder reads ahead.
const LOOKAHEAD: u64 = 128 << 10;

/// Some places to be searched, and the range that a stream which starts there must stay within.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub places: Range<u64>,
    pub range: Range<u64>,
}

/// The bytes of a piece, with one before them and a lookahead after them.
///
/// As data for a decoder it ends where the piece's range does, and reading past the lookahead is an
/// [`Error::Read`]. That bounds the work on a window, however long its streams are.
#[derive(Debug, Default)]
pub struct Window {
    pub piece: Piece,
    start: u64,
    bytes: Vec<u8>,
}

impl Window {
    pub fn load(&mut self, data: &dyn ReadAt, piece: Piece) -> Result<()> {
        self.start = piece.places.start.saturating_sub(1).max(piece.range.start);
        let end = piece.range.end.min(piece.places.end + LOOKAHEAD);
        self.bytes.resize((end - self.start) as usize, 0);
        self.piece = piece;
        data.read_exact_at(self.start, &mut self.bytes)
    }

    /// Comes to hold `place`, which lies in `range`, if it does not already.
    pub fn hold(&mut self, data: &dyn ReadAt, place: u64, range: &Range<u64>) -> Result<()> {
        if self.piece.places.contains(&place) {
            return Ok(());
        }
        let (places, range) = (place..range.end.min(place + LOOKAHEAD), range.clone());
        self.load(data, Piece { places, range })
    }

    /// What it holds from `place` on.
    pub fn rest(&self, place: u64) -> &[u8] {
        &self.bytes[(place - self.start) as usize..]
    }

    /// What a format is shown of `place`.
    pub fn vetted(&self, place: u64) -> &[u8] {
        let rest = self.rest(place);
        &rest[..rest.len().min(VETTED_BYTES)]
    }

    /// The length of the run of `FF` at `place`, if it may be the last of some padding. One `FF`
    /// alone is a common first byte of a stream: the flags of eight literals.
    pub fn padding_at(&self, place: u64) -> u64 {
        let bytes = self.vetted(place).iter();
        let run = bytes.take_while(|&&byte| byte == 0xff).count() as u64;
        let follows_padding = place > self.start && self.rest(place - 1)[0] == 0xff;
        if run > 1 || follows_padding { run } else { 0 }
    }
}

impl ReadAt for Window {
    fn length(&self) -> u64 {
        self.piece.range.end
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let end = self.length().min(position + buffer.len() as u64);
        if position < self.start || end > self.start + self.bytes.len() as u64 {
            return Err(Error::Read(io::ErrorKind::WouldBlock.into()));
        }
        self.bytes.read_at(position - self.start, buffer)
    }
}
