//! Checking and decoding an Enigma stream.

use super::tokens::{HEADER, Header, Kind, MAX_LIST, Run, TILE_BITS};
use crate::base::{Output, Report, Result};
use crate::coding::bits::BitReader;
use crate::coding::sega::{Fault, Outline};

/// Reads a stream's tokens.
pub struct Tokens<'a> {
    pub header: Header,
    reader: BitReader<'a>,
}

impl<'a> Tokens<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        let &[width, mask, a, b, c, d] =
            bytes.first_chunk().ok_or(Fault::Cut("inside the header"))?;
        if mask >> 5 != 0 {
            return Err(Fault::Broken(1, "the header has more than five flags"));
        }
        let header = Header {
            width,
            mask,
            counter: u16::from_be_bytes([a, b]),
            common: u16::from_be_bytes([c, d]),
        };
        let reader = BitReader::new(bytes, 8 * HEADER);
        Ok(Self { header, reader })
    }

    /// The next token, or `None` at the end mark. The caller must then read or skip its values.
    fn read(&mut self) -> Result<Option<Run>, Fault> {
        let kind = match self.reader.read(1) {
            0 => [Kind::Counter, Kind::Common][self.reader.read(1) as usize],
            _ => Kind::WITH_VALUES[self.reader.read(2) as usize],
        };
        let count = self.reader.read(4) as usize + 1;
        if self.reader.has_overrun() {
            return Err(Fault::Cut("before the end mark"));
        }
        if kind == Kind::List && count > MAX_LIST {
            return Ok(None);
        }
        if kind.values(count) > 0 && (self.header.width == 0 || self.header.value_bits() > 16) {
            return Err(Fault::Broken(
                0,
                "the header gives values a width that the console cannot read",
            ));
        }
        Ok(Some((kind, count)))
    }

    /// Like [`read`](Self::read), but passes over the token's values.
    pub fn skip(&mut self) -> Result<Option<Run>, Fault> {
        let run = self.read()?;
        let values = run.map_or(0, |(kind, count)| kind.values(count));
        self.reader.skip(values as u32 * self.header.value_bits());
        Ok(run)
    }

    pub fn bytes_read(&self) -> usize {
        self.reader.position().div_ceil(8)
    }

    fn value(&mut self) -> u16 {
        let Self { header, reader } = self;
        let flags: u16 = header
            .flags()
            .map(|flag| flag * reader.read(1) as u16)
            .sum();
        flags.wrapping_add(reader.read(header.width.into()) as u16)
    }
}

/// Checks the stream that `bytes` start with.
pub fn walk(bytes: &[u8], outline: &mut Outline) -> Result<(), Fault> {
    let mut tokens = Tokens::new(bytes)?;
    while let Some((_, count)) = tokens.skip()? {
        outline.length += 2 * count as u64;
    }
    let bits = tokens.reader.position();
    outline.end = bits.div_ceil(8);
    outline.padding = Some(outline.end % 2);
    outline.is_telling = outline.length > 0
        && u32::from(tokens.header.width) <= TILE_BITS
        && BitReader::new(&bytes[..outline.end], bits).is_at_padding();
    Ok(())
}

/// Decodes `stream`, which [`walk`] has found sound.
pub fn unpack(stream: &[u8], output: &mut Output) -> Result<Report> {
    let to_error = |fault: Fault| fault.to_error(0, stream.len());
    let mut tokens = Tokens::new(stream).map_err(to_error)?;
    let header = tokens.header;
    let (mut counter, mut data) = (header.counter, Vec::new());
    while let Some((kind, count)) = tokens.read().map_err(to_error)? {
        let mut word = match kind {
            Kind::Counter => counter,
            _ => header.common,
        };
        for i in 0..count {
            if i < kind.values(count) {
                word = tokens.value();
            }
            data.extend(word.to_be_bytes());
            word = word.wrapping_add_signed(kind.step());
        }
        if kind == Kind::Counter {
            counter = word;
        }
        if data.len() >= 64 << 10 {
            output.put(&data)?;
            data.clear();
        }
    }
    output.put(&data)?;
    Ok(Report::default()
        .with("width", u64::from(header.width))
        .with("mask", u64::from(header.mask))
        .with("counter", u64::from(header.counter))
        .with("common", u64::from(header.common)))
}
