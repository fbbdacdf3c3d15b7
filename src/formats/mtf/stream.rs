//! One coded stream. The transform and the Huffman coder are each serial, so they take a thread
//! each.

use super::transform::Transform;
use super::{LIST_SIZE, Options};
use crate::base::{Error, Input, Output, Result};
use crate::coding::bits::{BitReader, BitWriter};
use crate::coding::pipeline;
use crate::coding::ranking::RankCounts;
use crate::coding::runs::{LONGEST_STEP, RunCoder};

const END_MARK: u16 = LIST_SIZE as u16 + 256;
const ALPHABET: usize = END_MARK as usize + 1;

/// The symbols in a job.
const CHUNK: usize = 256 << 10;

#[derive(Default)]
struct Job {
    bytes: Vec<u8>,
    symbols: Vec<u16>,
    /// Where the symbols start in the input.
    offset: u64,
}

pub fn compress(input: &mut Input, output: &mut Output, options: Options) -> Result<RankCounts> {
    let mut transform = Transform::new(options)?;
    let (mut coder, mut bits) = (RunCoder::new(ALPHABET), BitWriter::default());
    let fill = |job: &mut Job| {
        let more = input.next_chunk(&mut job.bytes, CHUNK)?;
        transform.forward(&job.bytes, &mut job.symbols)?;
        job.symbols.extend((!more).then_some(END_MARK));
        Ok(more)
    };
    pipeline::run(
        options.threads.min(2),
        fill,
        |_| {},
        |job| {
            job.symbols
                .iter()
                .for_each(|&symbol| coder.encode(symbol, &mut bits));
            output.put(bits.take())
        },
    )?;
    bits.align(8);
    output.put(bits.take())?;
    Ok(transform.ranks)
}

pub fn decompress(input: &mut Input, output: &mut Output, options: Options) -> Result<RankCounts> {
    let mut transform = Transform::new(options)?;
    let mut reader = SymbolReader::new(input);
    let fill = |job: &mut Job| {
        job.offset = reader.offset();
        reader.read(&mut job.symbols, CHUNK)
    };
    pipeline::run(
        options.threads.min(2),
        fill,
        |_| {},
        |job| {
            if !transform.inverse(&job.symbols, &mut job.bytes)? {
                return Err(Error::Damaged {
                    offset: job.offset,
                    fault: "a symbol from there on does not fit its context's list",
                });
            }
            output.put(&job.bytes)
        },
    )?;
    Ok(transform.ranks)
}

/// Undoes the Huffman and run-length layers.
pub struct SymbolReader<'a, 'b> {
    input: &'a mut Input<'b>,
    coder: Box<RunCoder>,
    buffer: Vec<u8>,
    /// The bits of `buffer` that are decoded.
    position: usize,
    more_input: bool,
}

impl<'a, 'b> SymbolReader<'a, 'b> {
    pub fn new(input: &'a mut Input<'b>) -> Self {
        Self {
            input,
            coder: RunCoder::new(ALPHABET),
            buffer: Vec::new(),
            position: 0,
            more_input: true,
        }
    }

    fn offset(&self) -> u64 {
        self.input.position() - self.buffer.len() as u64 + self.position as u64 / 8
    }

    /// Replaces `symbols` with the next `count`, or fewer if the stream ends, as it must with the
    /// input. Returns whether it goes on.
    pub fn read(&mut self, symbols: &mut Vec<u16>, count: usize) -> Result<bool> {
        symbols.clear();
        while symbols.len() < count {
            if self.more_input && self.position / 8 + LONGEST_STEP >= self.buffer.len() {
                self.buffer.drain(..self.position / 8);
                self.position %= 8;
                self.more_input = self.input.append(&mut self.buffer, 16 << 10)?;
            }
            let margin = if self.more_input { LONGEST_STEP } else { 0 };
            let last_start = (self.buffer.len() - margin) * 8;
            let mut bits = BitReader::new(&self.buffer, self.position);
            let mut next = Some(0);
            while symbols.len() < count && bits.position() <= last_start {
                next = self.coder.decode(&mut bits);
                match next {
                    Some(END_MARK) | None => break,
                    Some(symbol) => symbols.push(symbol),
                }
            }
            self.position = bits.position();
            if bits.has_overrun() {
                return Err(self.input.truncated("with no end mark"));
            }
            let (offset, clean) = (self.offset(), bits.is_at_padding());
            match next {
                Some(END_MARK) if clean && !self.more_input => return Ok(false),
                Some(END_MARK) => return Err(Error::TrailingData { offset: offset + 1 }),
                Some(_) => {}
                None => {
                    let fault = "a new symbol is out of range, or not new";
                    return Err(Error::Damaged { offset, fault });
                }
            }
        }
        Ok(true)
    }
}
