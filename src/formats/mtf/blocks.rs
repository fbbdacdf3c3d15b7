//! Block mode: a length and a fresh stream for each 8 MiB of input.

use super::{Options, stream};
use crate::base::{Error, Input, Output, Result};
use crate::coding::pipeline;
use crate::coding::ranking::RankCounts;

const BLOCK: usize = 8 << 20;
/// No block codes to this much: a symbol takes about 9 bits at worst.
pub const MAX_CODED: usize = 4 * BLOCK;
/// The table of a block of noise takes 300 MB while it grows.
const MAX_THREADS: usize = 4;

#[derive(Default)]
struct Job {
    source: Vec<u8>,
    result: Vec<u8>,
    ranks: RankCounts,
    failure: Option<Error>,
    /// Where `source` starts in the input.
    offset: u64,
    last: bool,
}

type Coder = fn(&mut Input, &mut Output, Options) -> Result<RankCounts>;

impl Job {
    fn code(&mut self, coder: Coder, limit: usize, options: Options) {
        self.result.clear();
        let mut input = Input::slice(&self.source).starting_at(self.offset);
        let mut output = Output::new(&mut self.result, Some(limit as u64));
        match coder(
            &mut input,
            &mut output,
            Options {
                threads: 1,
                ..options
            },
        ) {
            Ok(ranks) => self.ranks = ranks,
            Err(error) => self.failure = Some(error),
        }
    }
}

pub fn compress(input: &mut Input, output: &mut Output, options: Options) -> Result<RankCounts> {
    let mut ranks = RankCounts::default();
    if input.is_at_end()? {
        return Ok(ranks);
    }
    pipeline::run(
        options.threads.min(MAX_THREADS),
        |job: &mut Job| Ok(input.next_chunk(&mut job.source, BLOCK)? && !input.is_at_end()?),
        |job| job.code(stream::compress, MAX_CODED, options),
        |job| {
            job.failure.take().map_or(Ok(()), Err)?;
            ranks.add(&job.ranks);
            output.put(&(job.result.len() as u32).to_be_bytes())?;
            output.put(&job.result)
        },
    )?;
    Ok(ranks)
}

pub fn decompress(input: &mut Input, output: &mut Output, options: Options) -> Result<RankCounts> {
    let mut ranks = RankCounts::default();
    if input.is_at_end()? {
        return Ok(ranks);
    }
    let fill = |job: &mut Job| {
        let length = u32::from_be_bytes(input.array("inside a block's length")?) as usize;
        if length > MAX_CODED {
            return Err(input.damaged("a block is longer than any can be"));
        }
        job.offset = input.position();
        if !input.next_chunk(&mut job.source, length)? {
            return Err(input.truncated("inside a block"));
        }
        job.last = input.is_at_end()?;
        Ok(!job.last)
    };
    let work = |job: &mut Job| job.code(stream::decompress, BLOCK, options);
    pipeline::run(options.threads.min(MAX_THREADS), fill, work, |job| {
        let shortest = if job.last { 1 } else { BLOCK };
        match job.failure.take() {
            None if job.result.len() >= shortest => ranks.add(&job.ranks),
            None | Some(Error::OutputLimit { .. }) => {
                return Err(Error::Damaged {
                    offset: job.offset,
                    fault: "the block there decodes to the wrong length",
                });
            }
            Some(error) => return Err(error),
        }
        output.put(&job.result)
    })?;
    Ok(ranks)
}
