//! Checking and decoding a Nemesis stream.

use super::codes::{
    COLOUR_FLAG, COLOURS, INLINE, INLINE_BITS, MAX_CODE, MAX_TILES, TABLE_END, TILE, XOR_MODE,
};
use crate::base::{Output, Report, Result};
use crate::coding::bits::BitReader;
use crate::coding::sega::{Fault, Outline};

/// What a code stands for. `bits` is its length, or 0 in an entry that no code fills.
#[derive(Clone, Copy, Default)]
struct Entry {
    bits: u8,
    colour: u8,
    pixels: u8,
}

/// A stream's header and table.
pub struct Front {
    pub tiles: usize,
    pub is_xor: bool,
    /// How many codes the table has.
    pub codes: usize,
    /// The offset of the first byte after the table.
    pub end: usize,
    /// For any 8 bits, the code that they start with.
    entries: [Entry; 256],
}

impl Front {
    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        let header = bytes.first_chunk().ok_or(Fault::Cut("inside the header"))?;
        let header = u16::from_be_bytes(*header);
        let tiles = match usize::from(header & !XOR_MODE) {
            // The console counts down before it tests the count.
            0 => MAX_TILES,
            tiles @ ..=MAX_TILES => tiles,
            _ => return Err(Fault::Broken(0, "the header counts more than 8,192 tiles")),
        };
        let mut front = Self {
            tiles,
            is_xor: header & XOR_MODE != 0,
            codes: 0,
            end: 2,
            entries: [Entry::default(); 256],
        };
        let mut colour = None;
        loop {
            match (&bytes[front.end..], colour) {
                ([TABLE_END, ..], _) => break,
                (&[byte @ COLOUR_FLAG..=u8::MAX, ..], _) => {
                    if usize::from(byte - COLOUR_FLAG) >= COLOURS {
                        return Err(Fault::Broken(front.end, "the table has a colour over 15"));
                    }
                    colour = Some(byte - COLOUR_FLAG);
                    front.end += 1;
                }
                ([_, ..], None) => {
                    return Err(Fault::Broken(
                        front.end,
                        "the table does not start with a colour",
                    ));
                }
                (&[lengths, code, ..], Some(colour)) => front.add_code(colour, lengths, code)?,
                _ => return Err(Fault::Cut("inside the table")),
            }
        }
        front.end += 1;
        Ok(front)
    }

    fn add_code(&mut self, colour: u8, lengths: u8, code: u8) -> Result<(), Fault> {
        let (pixels, bits) = ((lengths >> 4) + 1, lengths & 15);
        if !(1..=MAX_CODE).contains(&bits) || u16::from(code) >> bits != 0 {
            return Err(Fault::Broken(
                self.end,
                "a code does not fit in 1 to 8 bits",
            ));
        }
        let span = 1 << (MAX_CODE - bits);
        let entries = &mut self.entries[usize::from(code) * span..][..span];
        if entries.iter().any(|entry| entry.bits != 0) {
            return Err(Fault::Broken(self.end, "one code starts another"));
        }
        entries.fill(Entry {
            bits,
            colour,
            pixels,
        });
        self.codes += 1;
        self.end += 2;
        Ok(())
    }

    /// Gives `run` the colour and the pixels of each run in the stream `bytes`, until the tiles are
    /// full. Returns the position of the bit after the last.
    #[inline(always)]
    pub fn runs(&self, bytes: &[u8], mut run: impl FnMut(u8, u8)) -> Result<usize, Fault> {
        let mut reader = BitReader::new(bytes, 8 * self.end);
        let mut wanted = 2 * TILE * self.tiles;
        while wanted > 0 {
            let next = reader.peek();
            let mut entry = self.entries[(next >> 56) as usize];
            if next >> 58 == INLINE {
                let fields = (next >> (64 - INLINE_BITS)) as u8;
                entry = Entry {
                    bits: INLINE_BITS as u8,
                    colour: fields & 15,
                    pixels: (fields >> 4 & 7) + 1,
                };
            }
            // Bits that start no code may yet be the first of one that was cut off.
            reader.skip(
                if entry.bits == 0 {
                    MAX_CODE
                } else {
                    entry.bits
                }
                .into(),
            );
            if reader.has_overrun() {
                return Err(Fault::Cut("before the last tile"));
            }
            if entry.bits == 0 {
                let at = reader.position() / 8 - 1;
                return Err(Fault::Broken(at, "a code is not in the table"));
            }
            run(entry.colour, entry.pixels);
            wanted = wanted.saturating_sub(entry.pixels.into());
        }
        Ok(reader.position())
    }
}

/// Checks the stream that `bytes` start with.
pub fn walk(bytes: &[u8], outline: &mut Outline) -> Result<(), Fault> {
    /// Chance bytes hardly ever make a table of this many codes.
    const TELLING_CODES: usize = 8;
    let front = Front::read(bytes)?;
    outline.is_telling = front.codes >= TELLING_CODES;
    let bits = front.runs(bytes, |_, _| {})?;
    outline.end = bits.div_ceil(8);
    outline.padding = Some(usize::from(bits.is_multiple_of(8)));
    outline.length = (front.tiles * TILE) as u64;
    outline.is_telling |=
        front.codes > 0 && BitReader::new(&bytes[..outline.end], bits).is_at_padding();
    Ok(())
}

/// Decodes `stream`, which [`walk`] has found sound.
pub fn unpack(stream: &[u8], output: &mut Output) -> Result<Report> {
    let to_error = |fault: Fault| fault.to_error(0, stream.len());
    let front = Front::read(stream).map_err(to_error)?;
    let mut data = Vec::with_capacity(front.tiles * TILE);
    // The low `count` nibbles of `waiting` are the pixels that are not yet in a row.
    let (mut waiting, mut count, mut row) = (0u64, 0, 0);
    let ended = front.runs(stream, |colour, pixels| {
        let run = (0x1111_1111 * u64::from(colour)) >> (32 - 4 * pixels);
        waiting = waiting << (4 * pixels) | run;
        count += pixels;
        if count >= 8 {
            count -= 8;
            row = (waiting >> (4 * count)) as u32 ^ if front.is_xor { row } else { 0 };
            data.extend(row.to_be_bytes());
        }
    });
    ended.map_err(to_error)?;
    output.put(&data)?;
    let report = Report::default().with("tiles", front.tiles as u64);
    let report = report.with("mode", if front.is_xor { "xor" } else { "plain" });
    Ok(report.with("codes", front.codes as u64))
}
