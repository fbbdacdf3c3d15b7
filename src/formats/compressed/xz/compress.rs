//! Writing an xz stream on several threads.
//!
//! The crate's own parallel writer panics if it cannot start a thread. So each job here makes a
//! complete stream of one block with the serial writer. The blocks are cut out of those streams
//! and written in order, and one index lists them all.

use std::io::{self, Write};

use byteorder::{ByteOrder, LittleEndian};
use lzma_rust2::{XzOptions, XzWriter};

use super::MAGIC;
use crate::base::{Error, Input, Output, Report, Result, allocation};
use crate::coding::pipeline;
use crate::formats::compressed::header::Header;

/// The input in a block. It is fixed, so the output does not depend on the thread count.
const BLOCK: usize = 8 << 20;
const MAX_THREADS: usize = 4;
/// The address space that a thread needs, with room for the allocator's own.
const THREAD_MEMORY: usize = 320 << 20;

/// The flags in a stream's header and footer. They say that each block ends in a CRC-64.
const STREAM_FLAGS: [u8; 2] = [0, 4];
const HEADER_BYTES: usize = 12;
const FOOTER_BYTES: usize = 12;

struct Job {
    data: Vec<u8>,
    /// A complete xz stream of `data`.
    stream: io::Result<Vec<u8>>,
}

impl Default for Job {
    fn default() -> Self {
        Self {
            data: Vec::new(),
            stream: Ok(Vec::new()),
        }
    }
}

pub fn compress(
    header: &Header,
    input: &mut Input,
    output: &mut Output,
    threads: usize,
) -> Result<Report> {
    let mut options = XzOptions::with_preset(6);
    let head = input.head()?;
    let threads = if head.complete {
        // A dictionary larger than the data only costs time and memory.
        options.lzma_options.dict_size = head.bytes.len().next_power_of_two().max(4096) as u32;
        1
    } else {
        affordable_threads(threads.min(MAX_THREADS))?
    };

    output.put(&header.to_bytes())?;
    output.put(&[MAGIC, &STREAM_FLAGS, &crc(&STREAM_FLAGS)].concat())?;
    let mut index = Index::default();
    pipeline::run(
        threads,
        |job: &mut Job| Ok(input.next_chunk(&mut job.data, BLOCK)? && !input.is_at_end()?),
        |job| job.stream = stream_of(&job.data, &options),
        |job| {
            if job.data.is_empty() {
                return Ok(());
            }
            let stream = std::mem::replace(&mut job.stream, Ok(Vec::new()));
            let stream = stream.map_err(Error::Write)?;
            let (block, record) = block_and_record(&stream);
            index.push(record);
            output.put(block)
        },
    )?;
    output.put(&index.with_footer())?;
    Ok(Report::default())
}

/// The most threads, up to `wanted`, that there is memory for.
///
/// The encoder aborts the process if it cannot allocate, so this must be known beforehand.
fn affordable_threads(wanted: usize) -> Result<usize> {
    let mut threads = wanted;
    loop {
        match allocation::require(threads * THREAD_MEMORY) {
            Ok(()) => return Ok(threads),
            Err(error) if threads == 1 => return Err(error),
            Err(_) => threads -= 1,
        }
    }
}

fn stream_of(data: &[u8], options: &XzOptions) -> io::Result<Vec<u8>> {
    let mut writer = XzWriter::new(Vec::new(), options.clone())?;
    writer.write_all(data)?;
    writer.finish()
}

/// The only block of `stream`, and that block's record in the index.
fn block_and_record(stream: &[u8]) -> (&[u8], &[u8]) {
    let (rest, footer) = stream.split_at(stream.len() - FOOTER_BYTES);
    let index_bytes = 4 * (LittleEndian::read_u32(&footer[4..]) as usize + 1);
    let (rest, index) = rest.split_at(rest.len() - index_bytes);
    // The record follows the index's marker and its count, which take a byte each.
    let record = &index[2..];
    let first = number_length(record);
    let second = number_length(&record[first..]);
    (&rest[HEADER_BYTES..], &record[..first + second])
}

/// A number in the index has seven bits to a byte, the lowest first. Each byte but the last has
/// this bit set.
const MORE: u8 = 0x80;

fn number_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&byte| byte & MORE != 0).count() + 1
}

fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= MORE.into() {
        bytes.push(number as u8 | MORE);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn crc(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

#[derive(Default)]
struct Index {
    blocks: u64,
    /// Two numbers for each block: its compressed and its uncompressed size.
    records: Vec<u8>,
}

impl Index {
    fn push(&mut self, record: &[u8]) {
        self.blocks += 1;
        self.records.extend(record);
    }

    /// All that follows the last block.
    fn with_footer(self) -> Vec<u8> {
        let mut index = vec![0];
        push_number(&mut index, self.blocks);
        index.extend(self.records);
        index.resize(index.len().next_multiple_of(4), 0);
        index.extend(crc(&index));

        let words_less_one = (index.len() / 4 - 1) as u32;
        let fields = [&words_less_one.to_le_bytes()[..], &STREAM_FLAGS].concat();
        [&index[..], &crc(&fields), &fields, b"YZ"].concat()
    }
}
