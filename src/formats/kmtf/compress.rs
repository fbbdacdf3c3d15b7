use super::block;
use super::frame::{Chain, Frame};
use super::header::Header;
use crate::base::{Error, Input, Output, Report, Result, Settings};
use crate::coding::pipeline;

#[derive(Default)]
struct Job {
    data: Vec<u8>,
    frame: Frame,
    failure: Option<Error>,
}

pub fn compress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let header = Header::new(settings)?;
    let (bytes, check) = header.to_bytes();
    output.put(&bytes)?;
    let mut chain = Chain(check);
    let work = |Job {
                    data,
                    frame,
                    failure,
                }: &mut Job| {
        (frame.length, frame.data_crc) = (data.len(), crc32fast::hash(data));
        *failure = block::encode(&header, data, &mut frame.payload).err();
        if frame.payload.len() >= data.len() {
            frame.payload.clone_from(data);
        }
    };
    pipeline::run(
        header.threads(settings, Settings::DEFAULT_MEMORY),
        |job: &mut Job| input.next_chunk(&mut job.data, 1 << header.block_bits),
        work,
        |job| match job.failure.take() {
            Some(error) => Err(error),
            None if job.data.is_empty() => Ok(()),
            None => chain.write(&job.frame, output),
        },
    )?;
    chain.write_end(output)?;
    Ok(header.report())
}
