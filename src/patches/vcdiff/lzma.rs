//! xdelta3's use of LZMA. Each kind of section has one xz stream, which runs on through all the
//! windows and is never finished.

use std::io::{Read, Write};

use lzma_rust2::{Lzma2Options, Lzma2Reader, Lzma2Writer};

use super::codes::push_integer;
use crate::base::{Error, Result, allocation};
use crate::coding::pages::Pages;
use crate::patches::fields::Fields;

/// The header of an xz stream with no check.
const STREAM_HEADER: &[u8] = b"\xfd7zXZ\0\0\0\xff\x12\xd9\x41";
/// A block header of 12 bytes with LZMA2 as its one filter, up to the dictionary's size.
const BLOCK_HEADER: &[u8] = b"\x02\0\x21\x01";
/// The code for the dictionary of `xz -9`, 64 MiB. No more is kept, whatever a stream asks for.
const LARGEST_DICTIONARY: u8 = 28;

fn dictionary_bytes(code: u8) -> u32 {
    (2 | u32::from(code & 1)) << (code / 2 + 11)
}

#[derive(Default)]
pub struct Decoder<'a>(Option<Lzma2Reader<&'a [u8]>>);

impl<'a> Decoder<'a> {
    /// Unpacks the stream's next section to `length` bytes.
    pub fn unpack(&mut self, mut packed: Fields<'a>, length: usize) -> Result<Vec<u8>> {
        let reader = match &mut self.0 {
            Some(reader) => reader,
            None => {
                let (stream, block) = (packed.take(12)?, packed.take(12)?);
                let is_xz = stream.starts_with(&STREAM_HEADER[..6]);
                let is_known = is_xz && block.starts_with(BLOCK_HEADER);
                packed.require(is_known, "a section does not start an LZMA stream")?;
                let dictionary = dictionary_bytes(block[4].min(LARGEST_DICTIONARY));
                self.0.insert(Lzma2Reader::new(&[], dictionary, None))
            }
        };
        *reader.inner_mut() = packed.rest();
        let mut plain = allocation::zeros(length)?;
        let is_whole = reader.read_exact(&mut plain).is_ok() && reader.inner().is_empty();
        packed.require(is_whole, "a section's LZMA data cannot be decoded")?;
        Ok(plain)
    }
}

pub struct Encoder {
    /// How many of the last byte's high bits predict the next byte.
    context_bits: u32,
    writer: Option<Lzma2Writer<Vec<u8>>>,
}

impl Encoder {
    /// The code for a dictionary of 4 MiB.
    const DICTIONARY: u8 = 20;
    /// In a shorter section, the headers cost more than LZMA saves.
    const SHORTEST_SECTION: usize = 128;

    pub fn new(context_bits: u32) -> Self {
        let writer = None;
        Self {
            context_bits,
            writer,
        }
    }

    /// The compressed section for `plain`, unless it is better stored.
    pub fn pack(&mut self, plain: &[u8]) -> Result<Option<Vec<u8>>> {
        if plain.len() < Self::SHORTEST_SECTION {
            return Ok(None);
        }
        let mut packed = allocation::with_capacity(plain.len() + plain.len() / 1024 + 64)?;
        push_integer(&mut packed, plain.len() as u64);
        let is_first = self.writer.is_none();
        let mut writer = match self.writer.take() {
            Some(writer) => writer,
            None => self.start(&mut packed)?,
        };
        *writer.inner_mut() = packed;
        let written = writer.write_all(plain).and_then(|()| writer.flush());
        written.map_err(Error::Write)?;
        let packed = std::mem::take(writer.inner_mut());
        // Once the stream has begun, it cannot take back what it has been given.
        if is_first && packed.len() >= plain.len() {
            return Ok(None);
        }
        self.writer = Some(writer);
        Ok(Some(packed))
    }

    fn headers() -> Vec<u8> {
        let block = [BLOCK_HEADER, &[Self::DICTIONARY, 0, 0, 0]].concat();
        [
            STREAM_HEADER,
            &block,
            &crc32fast::hash(&block).to_le_bytes(),
        ]
        .concat()
    }

    fn start(&self, packed: &mut Vec<u8>) -> Result<Lzma2Writer<Vec<u8>>> {
        packed.extend(Self::headers());
        let mut options = Lzma2Options::with_preset(9);
        let lzma = &mut options.lzma_options;
        lzma.dict_size = dictionary_bytes(Self::DICTIONARY);
        // Nothing in a section keeps the alignment that it had in the file.
        (lzma.lc, lzma.pb) = (self.context_bits, 0);
        // The encoder aborts if it cannot allocate, so the room is asked for and given back first.
        Pages::<u8>::new(lzma.get_memory_usage() as usize * 1024)?;
        Ok(Lzma2Writer::new(Vec::new(), options))
    }
}
