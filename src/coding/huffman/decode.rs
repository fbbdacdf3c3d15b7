//! The Huffman decoder. It cuts the input into chunks for the threads, and each thread decodes
//! several stretches of its chunk at once: see [`lanes`].

use super::lanes::{self, Buffer, Lane};
use super::table::Table;
use super::{DecodeMap, MAX_CODE_BITS};
use crate::base::{Error, Input, Output, Result};
use crate::coding::pages::zeroed;
use crate::coding::pipeline::{self, STREAMING_THREADS};

const LANES: usize = 4;
/// At a bit a symbol, a chunk and its lanes' margins fit the buffer.
const CHUNK: usize = lanes::CAPACITY / 8 - 4096;

/// A chunk also holds this much of the next: more than a code that starts in it can need.
const OVERLAP: usize = MAX_CODE_BITS / 8 + 9;

/// The last bits of the input are left to the format, which alone knows where the codes end. A
/// code that starts before them is whole, and stays clear of the bits that fill up the last byte.
const TAIL_BITS: usize = MAX_CODE_BITS + 7;

/// What [`decode`] leaves undecoded. Positions count bits from where it started.
#[derive(Default)]
pub struct Tail {
    /// Where the next code starts.
    pub position: u64,
    /// Where the input ends.
    pub length: u64,
    /// The input from the byte that holds `position` on.
    pub bytes: Vec<u8>,
}

pub fn no_such_code(offset: u64) -> Error {
    Error::Damaged {
        offset,
        fault: "the bits there match no code",
    }
}

struct Job {
    data: Vec<u8>,
    /// Where `data` starts in the stream, in bits.
    base: u64,
    is_last: bool,
    lanes: [Lane; LANES],
    output: Box<Buffer>,
}

impl Default for Job {
    fn default() -> Self {
        Self {
            data: Vec::new(),
            base: 0,
            is_last: false,
            lanes: Default::default(),
            output: zeroed(),
        }
    }
}

impl Job {
    fn decode(&mut self, table: &Table) {
        let end = if self.is_last {
            (self.data.len() * 8).saturating_sub(TAIL_BITS)
        } else {
            CHUNK * 8
        };
        // Guesses keep to the stride, so equal-length codes are right from the start.
        let guess = |lane: usize| {
            let even_share = self.base + (end * lane / LANES) as u64;
            let on_stride = even_share.next_multiple_of(table.stride as u64);
            end.min((on_stride - self.base) as usize)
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

/// Decodes the rest of `input`, or its next `limit` bytes, except for the [`Tail`].
pub fn decode(
    map: &DecodeMap,
    input: &mut Input,
    limit: u64,
    output: &mut Output,
    threads: usize,
) -> Result<Tail> {
    let table = Table::new(map);
    let start = input.position();
    let (mut overlap, mut base) = (Vec::new(), 0);
    let fill = |job: &mut Job| {
        let room = CHUNK + OVERLAP - overlap.len();
        let bytes_left = limit - (input.position() - start);
        let wanted = bytes_left.min(room as u64) as usize;
        // A reused buffer is overwritten in place, which saves zeroing it.
        job.data.resize(overlap.len() + wanted, 0);
        let (repeated, fresh) = job.data.split_at_mut(overlap.len());
        repeated.copy_from_slice(&overlap);
        let got = input.fill(fresh)?;
        job.data.truncate(overlap.len() + got);
        job.is_last = got < room;
        job.base = base;
        base += CHUNK as u64 * 8;
        overlap = job.data.get(CHUNK..).unwrap_or_default().to_vec();
        Ok(!job.is_last)
    };
    let mut tail = Tail::default();
    // Each lane truly starts where the one before it ended, so they are put right in order.
    let drain = |job: &mut Job| {
        let mut at = (tail.position - job.base) as usize;
        for lane in &mut job.lanes {
            lane.correct(at, &table, &job.data, &mut job.output);
            at = lane.position();
            if lane.has_bits_left() {
                return Err(no_such_code(start + (job.base + at as u64) / 8));
            }
            output.put(&job.output[lane.output()])?;
        }
        tail = Tail {
            position: job.base + at as u64,
            length: job.base + job.data.len() as u64 * 8,
            bytes: job.data[at / 8..].to_vec(),
        };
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
