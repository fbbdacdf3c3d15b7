//! Decoding a stream: chunks go to threads, and each chunk's lanes share one core.

use super::lanes::{self, Buffer, Lane};
use super::table::Table;
use super::{DecodeMap, MAX_CODE_BITS};
use crate::base::{Error, Input, Output, Result};
use crate::coding::bits::peek;
use crate::coding::memory::zeroed;
use crate::coding::pipeline::{self, STREAMING_THREADS};

const LANES: usize = 4;
/// At a bit a symbol, a chunk and its lanes' margins fit the buffer.
const CHUNK: usize = lanes::CAPACITY / 8 - 4096;

/// A chunk also holds this much of the next: more than a code that starts in it can need.
const OVERLAP: usize = MAX_CODE_BITS / 8 + 9;

/// Where decoding stopped. The last 7 bits may be codes or padding, and only the format knows.
pub struct Tail<'a> {
    map: &'a DecodeMap,
    /// The bits decoded. It passes `length` if the data ended inside a code.
    pub position: u64,
    /// The bits that there were.
    pub length: u64,
    /// The bits that are left, at the top of a byte.
    rest: u8,
}

impl Tail<'_> {
    /// Decodes one more symbol, if a whole code is left.
    pub fn next_symbol(&mut self) -> Option<u8> {
        let (symbol, length) = self.map.resolve(&[self.rest], 0, 0)?;
        (self.position + length as u64 <= self.length).then(|| {
            self.position += length as u64;
            self.rest <<= length;
            symbol
        })
    }
}

struct Job {
    data: Vec<u8>,
    /// Where `data` starts in the stream, in bits.
    base: u64,
    last: bool,
    lanes: [Lane; LANES],
    output: Box<Buffer>,
}

impl Default for Job {
    fn default() -> Self {
        Self {
            data: Vec::new(),
            base: 0,
            last: false,
            lanes: Default::default(),
            output: zeroed(),
        }
    }
}

impl Job {
    fn decode(&mut self, table: &Table) {
        let end = match self.last {
            true => (self.data.len() * 8).saturating_sub(7),
            false => CHUNK * 8,
        };
        // Guesses keep to the stride, so equal-length codes are right from the start.
        let guess = |lane: usize| {
            let bit = self.base + (end * lane / LANES) as u64;
            end.min((bit.next_multiple_of(table.stride as u64) - self.base) as usize)
        };
        let mut size = 0;
        self.lanes = std::array::from_fn(|i| {
            let (lane, room) = Lane::new(table, guess(i)..guess(i + 1), size);
            size += room;
            lane
        });
        lanes::decode(&mut self.lanes, table, &self.data, &mut self.output);
    }
}

/// Decodes the rest of `input`, or its next `limit` bytes, up to the last 7 bits.
pub fn decode<'a>(
    map: &'a DecodeMap,
    input: &mut Input,
    limit: u64,
    output: &mut Output,
    threads: usize,
) -> Result<Tail<'a>> {
    let table = Table::new(map);
    let start = input.position();
    let (mut overlap, mut base) = (Vec::new(), 0);
    let fill = |job: &mut Job| {
        let room = CHUNK + OVERLAP - overlap.len();
        let wanted = (limit - (input.position() - start)).min(room as u64) as usize;
        job.data.clone_from(&overlap);
        job.last = !input.append(&mut job.data, wanted)? || wanted < room;
        job.base = base;
        base += CHUNK as u64 * 8;
        overlap = job.data.get(CHUNK..).unwrap_or_default().to_vec();
        Ok(!job.last)
    };
    let mut tail = Tail {
        map,
        position: 0,
        length: 0,
        rest: 0,
    };
    let drain = |job: &mut Job| {
        let mut at = (tail.position - job.base) as usize;
        for lane in &mut job.lanes {
            lane.correct(at, &table, &job.data, &mut job.output);
            at = lane.position();
            if lane.has_bits_left() {
                return Err(Error::Damaged {
                    offset: start + (job.base + at as u64) / 8,
                    fault: "the bits there match no code",
                });
            }
            let mut symbols = lane.output();
            // A code that runs past the end was completed with zeros that are not there.
            symbols.end -= usize::from(at > job.data.len() * 8 && !symbols.is_empty());
            output.put(&job.output[symbols])?;
        }
        tail.position = job.base + at as u64;
        tail.length = job.base + job.data.len() as u64 * 8;
        tail.rest = (peek(&job.data, at) >> 56) as u8;
        Ok(())
    };
    pipeline::run(
        threads.min(STREAMING_THREADS),
        fill,
        |job| job.decode(&table),
        drain,
    )?;
    Ok(tail)
}
