//! The header of an `.et` file, with the dictionary that gives each byte's code.

use bitvec::prelude::*;
use byteorder::{BigEndian, ByteOrder};

use crate::base::{Error, Input, Report, Result, Settings, Trailer};
use crate::coding::bits::BitWriter;
use crate::coding::huffman::{self, Code, Entry};

pub const MAGIC: [u8; 3] = [0xe7, 0xc0, 0xde];
const VERSION: u8 = 1;

pub struct Header {
    /// The length of the data, modulo 2^32.
    pub length: u32,
    /// Empty only when read from a file that has nothing but padding in place of a dictionary.
    pub entries: Vec<Entry>,
}

impl Header {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bits = BitWriter::default();
        let start = MAGIC
            .into_iter()
            .chain([VERSION, (self.entries.len() - 1) as u8]);
        bits.extend(start.map(|byte| (byte.into(), 8)));
        bits.put(self.length.into(), 32);
        for entry in &self.entries {
            bits.put(entry.symbol.into(), 8);
            bits.put(entry.code.len() as u64, 8);
            entry.write_code(&mut bits);
        }
        bits.align(8);
        bits.take().to_vec()
    }

    pub fn read(input: &mut Input) -> Result<Self> {
        input.expect_magic(&MAGIC, "et")?;
        let [version, last_entry, length @ ..] = input.array::<6>("inside the header")?;
        if version != VERSION {
            return Err(Error::Unknown {
                field: "version",
                value: version.into(),
            });
        }
        let mut header = Self {
            length: BigEndian::read_u32(&length),
            entries: Vec::new(),
        };
        if Trailer::of(input.head()?.bytes).is_padding() {
            return Ok(header);
        }
        let mut unread = Code::new();
        for _ in 0..=last_entry {
            let symbol: u8 = take_bits(input, &mut unread, 8)?.load_be();
            let length: u8 = take_bits(input, &mut unread, 8)?.load_be();
            if length == 0 {
                return Err(input.damaged("the dictionary has a code of no bits"));
            }
            let code = take_bits(input, &mut unread, length.into())?;
            header.entries.push(Entry { symbol, code });
        }
        Ok(header)
    }

    pub fn report(&self, settings: &Settings) -> Report {
        let mut report = Report::default()
            .with("version", u64::from(VERSION))
            .with("length", u64::from(self.length))
            .with("entries", self.entries.len() as u64);
        if settings.details {
            report.tables.push(huffman::code_table(&self.entries));
        }
        report
    }
}

/// The next `count` bits. `unread` holds what is left of the last byte read.
fn take_bits(input: &mut Input, unread: &mut Code, count: usize) -> Result<Code> {
    while unread.len() < count {
        let byte = input.array::<1>("inside the dictionary")?;
        unread.extend_from_bitslice(byte.view_bits::<Msb0>());
    }
    let rest = unread.split_off(count);
    Ok(std::mem::replace(unread, rest))
}
