//! Writes a `kmtf` file, coding its blocks on several threads.

use super::block;
use super::frame::{CrcChain, Frame};
use super::header::Header;
use crate::base::{Error, Input, Output, Report, Result, Settings};
use crate::coding::pipeline;

#[derive(Default)]
struct Job {
    data: Vec<u8>,
    frame: Frame,
    failure: Option<Error>,
}

impl Job {
    fn encode(&mut self, header: &Header) {
        let frame = &mut self.frame;
        frame.length = self.data.len();
        frame.data_crc = crc32fast::hash(&self.data);
        self.failure = block::encode(header, &self.data, &mut frame.payload).err();
        // A block that does not shrink is stored as it is.
        if frame.payload.len() >= self.data.len() {
            frame.payload.truncate(self.data.len());
            frame.payload.copy_from_slice(&self.data);
        }
    }
}

pub fn compress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let header = Header::new(settings)?;
    let (bytes, check) = header.to_bytes();
    output.put(&bytes)?;
    let mut chain = CrcChain(check);
    pipeline::run(
        header.threads(settings, Settings::DEFAULT_MEMORY),
        |job: &mut Job| input.next_chunk(&mut job.data, 1 << header.block_bits),
        |job| job.encode(&header),
        |job| match job.failure.take() {
            Some(error) => Err(error),
            None if job.data.is_empty() => Ok(()),
            None => chain.write(&job.frame, output),
        },
    )?;
    chain.write_end(output)?;
    Ok(header.report())
}
