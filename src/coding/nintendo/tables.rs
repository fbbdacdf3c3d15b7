//! The header that `yay0` and `mio0` share: a magic number, the length, and the offsets of the
//! links and of the bytes. The flags follow it.

use std::io::{Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::{Header, Packing, header_bytes, measure};
use crate::base::{Error, Input, Output, Report, Result, Settings};
use crate::coding::bits::load;

const HEADER_SIZE: u64 = 16;

/// A table waits in memory up to this size, and then in a temporary file.
const SPOOL_THRESHOLD: usize = 6 << 20;

/// A format with this header.
pub trait Tables: Packing {
    const NAME: &str;
    const MAGIC: &[u8; 4];
}

/// Reads the header at the start of `bytes`, which lie at `origin` in the input. From there on,
/// the input has `available` bytes.
pub fn parse_header<F: Tables>(bytes: &[u8], origin: u64, available: u64) -> Result<Header> {
    let bytes = header_bytes(bytes, origin, HEADER_SIZE as usize, F::MAGIC, F::NAME)?;
    let word = |at| u32::from_be_bytes(load(bytes, at));
    let table = |at: usize| {
        let fault = match word(at).into() {
            ..HEADER_SIZE => "a table's offset points into the header",
            start if start > available => "a table's offset is outside the file, which may be cut",
            start => return Ok(start),
        };
        let offset = origin + at as u64;
        Err(Error::Damaged { offset, fault })
    };
    Ok(Header {
        origin,
        length: word(4),
        starts: [HEADER_SIZE, table(8)?, table(12)?],
    })
}

pub fn encode<F: Tables>(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    let length = measure(input)?;
    // The header needs the size of each table, so none can be written before the end.
    let mut tables = [(); 3].map(|()| SpooledTempFile::new(SPOOL_THRESHOLD));
    let mut sizes = [0; 3];
    let mut put = |lane: usize, bytes: &[u8]| {
        sizes[lane] += bytes.len() as u32;
        tables[lane].write_all(bytes).map_err(spool_error)
    };
    super::encode::<F>(input, length, 1, settings, &mut put)?;

    // The flags are read as whole words.
    let flags = sizes[0].next_multiple_of(4);
    let padding = &[0; 3][..(flags - sizes[0]) as usize];
    tables[0].write_all(padding).map_err(spool_error)?;
    // Flags and links take less than the data that they stand for, so the offsets fit.
    let links_start = HEADER_SIZE as u32 + flags;
    let words = [length, links_start, links_start + sizes[1]].map(u32::to_be_bytes);
    output.put(&[F::MAGIC, words.as_flattened()].concat())?;
    tables
        .into_iter()
        .try_for_each(|table| copy(table, output))?;
    Ok(Report::default())
}

pub fn decode<F: Tables>(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    let origin = input.position();
    // A stranger is turned away before a pipe is copied for its sake.
    parse_header::<F>(input.head()?.bytes, origin, u64::MAX)?;
    let available = input.measure()?;
    let header = parse_header::<F>(input.head()?.bytes, origin, available)?;
    Ok(super::decode::<F>(input, output, &header, settings)?.0)
}

fn copy(table: SpooledTempFile, output: &mut Output) -> Result<()> {
    let mut file = match table.into_inner() {
        tempfile::SpooledData::InMemory(bytes) => return output.put(bytes.get_ref()),
        tempfile::SpooledData::OnDisk(file) => file,
    };
    file.rewind().map_err(spool_error)?;
    let mut chunk = vec![0; 256 << 10];
    loop {
        match file.read(&mut chunk).map_err(spool_error)? {
            0 => return Ok(()),
            count => output.put(&chunk[..count])?,
        }
    }
}

fn spool_error(cause: std::io::Error) -> Error {
    Error::Other {
        message: format!("cannot keep a table in a temporary file: {cause}"),
        hint: Some("set TMPDIR to a directory with room".into()),
    }
}
