//! Block mode: a length and a fresh stream for each 8 MiB of input.

use super::{Parameters, Summary, stream};
use crate::base::allocation::VecWriter;
use crate::base::{Error, Input, Output, Result, Trailer};
use crate::coding::pipeline;

const BLOCK: usize = 8 << 20;
/// No block codes to this much: a symbol takes about 9 bits at worst.
pub const MAX_CODED: usize = 4 * BLOCK;
/// The table of a block of noise takes 300 MB while it grows.
const MAX_THREADS: usize = 4;
/// The size of the length in front of a block.
const LENGTH_BYTES: usize = 4;

#[derive(Default)]
struct Job {
    source: Vec<u8>,
    result: Vec<u8>,
    summary: Summary,
    failure: Option<Error>,
    /// Where `source` starts in the input.
    offset: u64,
    is_last: bool,
}

type Conversion = fn(&mut Input, &mut Output, Parameters) -> Result<Summary>;

impl Job {
    /// Turns `source` into a `result` of at most `limit` bytes.
    fn run(&mut self, convert: Conversion, limit: usize, mut options: Parameters) {
        options.threads = 1;
        self.result.clear();
        let mut input = Input::slice(&self.source).starting_at(self.offset);
        let mut writer = VecWriter(&mut self.result);
        let mut output = Output::new(&mut writer, Some(limit as u64));
        match convert(&mut input, &mut output, options) {
            Ok(summary) => self.summary = summary,
            Err(error) => self.failure = Some(error),
        }
    }
}

pub fn compress(input: &mut Input, output: &mut Output, options: Parameters) -> Result<Summary> {
    let mut summary = Summary::default();
    if input.is_at_end()? {
        return Ok(summary);
    }
    pipeline::run(
        options.threads.min(MAX_THREADS),
        |job: &mut Job| Ok(input.next_chunk(&mut job.source, BLOCK)? && !input.is_at_end()?),
        |job| job.run(stream::compress, MAX_CODED, options),
        |job| {
            if let Some(error) = job.failure.take() {
                return Err(error);
            }
            summary.add(&job.summary);
            output.put(&(job.result.len() as u32).to_be_bytes())?;
            output.put(&job.result)
        },
    )?;
    Ok(summary)
}

/// Decodes the blocks, and leaves `input` after the last.
pub fn decompress(input: &mut Input, output: &mut Output, options: Parameters) -> Result<Summary> {
    let mut summary = Summary::default();
    if is_block_next(input)? {
        pipeline::run(
            options.threads.min(MAX_THREADS),
            |job: &mut Job| read_block(input, job),
            |job| job.run(decode_block, BLOCK, options),
            |job| {
                check_block(job)?;
                summary.add(&job.summary);
                output.put(&job.result)
            },
        )?;
    }
    // Where another block could follow, what looks like padding may be all that is left of one:
    // its length, or a part of that. Accepting it would hide the loss.
    let rest = input.head()?.bytes;
    let is_zero_word = rest == [0; LENGTH_BYTES];
    let may_be_length = rest.len() <= LENGTH_BYTES && rest.first() == Some(&0) && !is_zero_word;
    if may_be_length && output.written().is_multiple_of(BLOCK as u64) {
        read_block(input, &mut Job::default())?;
    }
    Ok(summary)
}

/// Whether a block comes next, and not padding or the end.
fn is_block_next(input: &mut Input) -> Result<bool> {
    // The lengths made of `00` and `FF` alone include real ones, such as 255, so it takes the
    // bytes after them to tell. A block's own bytes are never all padding.
    Ok(!Trailer::of(input.head()?.bytes).is_padding())
}

/// Returns whether another block follows.
fn read_block(input: &mut Input, job: &mut Job) -> Result<bool> {
    let length = u32::from_be_bytes(input.array("inside a block's length")?) as usize;
    if length > MAX_CODED {
        return Err(input.damaged("a block is longer than any can be"));
    }
    job.offset = input.position();
    if !input.next_chunk(&mut job.source, length)? {
        return Err(input.truncated("inside a block"));
    }
    job.is_last = !is_block_next(input)?;
    Ok(!job.is_last)
}

/// Decodes a stream that must fill its block.
fn decode_block(input: &mut Input, output: &mut Output, options: Parameters) -> Result<Summary> {
    let summary = stream::decompress(input, output, options)?;
    if summary.trailer.length() > 0 {
        return Err(Error::TrailingData {
            offset: input.position() - summary.trailer.length(),
        });
    }
    input.expect_end()?;
    Ok(summary)
}

/// Fails unless the block decoded, and to a length that a block in its place can have.
fn check_block(job: &mut Job) -> Result<()> {
    let shortest = if job.is_last { 1 } else { BLOCK };
    match job.failure.take() {
        None if job.result.len() >= shortest => Ok(()),
        None | Some(Error::OutputLimit { .. }) => Err(Error::Damaged {
            offset: job.offset,
            fault: "the block there decodes to the wrong length",
        }),
        Some(error) => Err(error),
    }
}
