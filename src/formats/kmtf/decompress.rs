//! Reads a `kmtf` file, decoding its blocks on several threads and checking their CRCs.

use super::block;
use super::frame::{CrcChain, Frame};
use super::header::{Header, MAGIC};
use crate::base::{Error, Input, Output, Report, Result, Settings, Trailer, allocation};
use crate::coding::pipeline;
use crate::coding::ranking::RankCounts;

#[derive(Default)]
struct Job {
    frame: Frame,
    /// Where the frame starts in the input.
    offset: u64,
    data: Vec<u8>,
    ranks: RankCounts,
    failure: Option<Error>,
}

#[derive(Default)]
struct Totals {
    blocks: u64,
    stored: u64,
    ranks: RankCounts,
}

/// Decodes one file, or several that were concatenated. The report gives the first one's header.
pub fn decompress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let mut totals = Totals::default();
    let first = decode_member(input, output, settings, &mut totals)?;
    let mut members = 1;
    while is_member_next(input)? {
        decode_member(input, output, settings, &mut totals)?;
        members += 1;
    }
    let mut report = first
        .report()
        .with("members", members)
        .with("blocks", totals.blocks)
        .with("stored_blocks", totals.stored);
    report.checksummed = true;
    if settings.details {
        report
            .tables
            .push(totals.ranks.table(first.list_size.into()));
    }
    // Other data after the last member is an error even when the format was named.
    let strict = true;
    Trailer::default().finish(input, output.written(), strict, &mut report)?;
    Ok(report)
}

/// Whether a magic number comes next, or as much of one as the input has left.
fn is_member_next(input: &mut Input) -> Result<bool> {
    let rest = input.head()?.bytes;
    let start = &rest[..rest.len().min(MAGIC.len())];
    Ok(!start.is_empty() && MAGIC.starts_with(start))
}

/// Decodes a header and its frames.
fn decode_member(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    totals: &mut Totals,
) -> Result<Header> {
    let (header, check) = Header::read(input, settings.memory_limit())?;
    let mut chain = CrcChain(check);
    // Reading one frame ahead tells which block is the last, so a lone one starts no thread.
    let (mut next, mut offset) = (Frame::default(), input.position());
    if !chain.read(input, &header, &mut next)? {
        return Ok(header);
    }
    let fill = |job: &mut Job| {
        std::mem::swap(&mut job.frame, &mut next);
        job.offset = std::mem::replace(&mut offset, input.position());
        chain.read(input, &header, &mut next)
    };
    let work = |job: &mut Job| job.failure = job.decode(&header).err();
    pipeline::run(
        header.threads(settings, settings.memory_limit()),
        fill,
        work,
        |job| {
            if let Some(error) = job.failure.take() {
                return Err(error);
            }
            totals.blocks += 1;
            totals.stored += u64::from(job.frame.is_stored());
            totals.ranks.add(&job.ranks);
            output.put(&job.data)
        },
    )?;
    Ok(header)
}

impl Job {
    fn decode(&mut self, header: &Header) -> Result<()> {
        let ranks = if self.frame.is_stored() {
            self.data.clear();
            allocation::extend(&mut self.data, &self.frame.payload)?;
            Some(RankCounts::default())
        } else {
            allocation::resize(&mut self.data, self.frame.length, 0)?;
            block::decode(header, &self.frame.payload, &mut self.data)?
        };
        let sound = ranks.filter(|_| crc32fast::hash(&self.data) == self.frame.data_crc);
        self.ranks = sound.ok_or(Error::Damaged {
            offset: self.offset,
            fault: "the block there does not decode to the data of its CRC",
        })?;
        Ok(())
    }
}
