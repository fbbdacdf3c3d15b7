//! One coded stream. The transform and the Huffman coder are each serial, so they take a thread
//! each.

use super::inverse::Inverse;
use super::transform::Transform;
use super::{LIST_SIZE, Parameters, Summary};
use crate::base::{Error, Input, Output, Result, Trailer};
use crate::coding::bits::{BitReader, BitWriter};
use crate::coding::pipeline;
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

pub fn compress(input: &mut Input, output: &mut Output, options: Parameters) -> Result<Summary> {
    let mut transform = Transform::new(options)?;
    let (mut coder, mut bits) = (RunCoder::new(ALPHABET), BitWriter::default());
    let rank_bytes = |job: &mut Job| {
        let more = input.next_chunk(&mut job.bytes, CHUNK)?;
        transform.forward(&job.bytes, &mut job.symbols)?;
        if !more {
            job.symbols.push(END_MARK);
        }
        Ok(more)
    };
    let write_symbols = |job: &mut Job| {
        for &symbol in &job.symbols {
            coder.encode(symbol, &mut bits);
        }
        output.put(bits.take())
    };
    pipeline::run(options.threads.min(2), rank_bytes, |_| {}, write_symbols)?;
    bits.align(8);
    output.put(bits.take())?;
    Ok(transform.summary())
}

/// Decodes the stream. What it reads past the end is in the summary's trailer.
pub fn decompress(input: &mut Input, output: &mut Output, options: Parameters) -> Result<Summary> {
    let mut inverse = Inverse::new(options)?;
    let mut reader = SymbolReader::new(input);
    let read_symbols = |job: &mut Job| {
        job.offset = reader.offset();
        reader.read(&mut job.symbols, CHUNK)
    };
    let write_bytes = |job: &mut Job| {
        if !inverse.push(&job.symbols)? {
            return Err(Error::Damaged {
                offset: job.offset,
                fault: "a symbol from there on does not fit its context's list",
            });
        }
        if inverse.is_undecided() {
            return Ok(());
        }
        inverse.write(output)
    };
    pipeline::run(options.threads.min(2), read_symbols, |_| {}, write_bytes)?;
    let summary = Summary {
        is_ambiguous: inverse.is_undecided(),
        trailer: reader.into_trailer(),
        ..inverse.summary()
    };
    inverse.write(output)?;
    Ok(summary)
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

    /// What has been read past the end of the stream, once [`read`](Self::read) has reached it.
    pub fn into_trailer(self) -> Trailer {
        Trailer::of(&self.buffer[self.position.div_ceil(8)..])
    }

    /// Replaces `symbols` with the next `count`, or fewer if the stream ends. Returns whether it
    /// goes on.
    pub fn read(&mut self, symbols: &mut Vec<u16>, count: usize) -> Result<bool> {
        symbols.clear();
        while symbols.len() < count {
            if self.more_input && self.position / 8 + LONGEST_STEP >= self.buffer.len() {
                self.buffer.drain(..self.position / 8);
                self.position %= 8;
                self.more_input = self.input.append(&mut self.buffer, 16 << 10)?;
            }
            // A step may start only where all that it can read is in the buffer.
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
            let offset = self.offset();
            let filler_bits = self.position.next_multiple_of(8) - self.position;
            let is_filled_with_zeros = bits.peek().leading_zeros() as usize >= filler_bits;
            match next {
                Some(END_MARK) if is_filled_with_zeros => return Ok(false),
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
