//! Mode 1: one xz stream.

use std::io::{self, BufReader, Read, Write};
use std::num::NonZero;

use lzma_rust2::{XzOptions, XzReader, XzWriterMt};

use super::header::Header;
use crate::base::{Error, Input, Output, Report, Result};
use crate::coding::memory::Pages;

pub const MAGIC: &[u8] = b"\xfd7zXZ\0";

/// Blocks are compressed at once. Their size is fixed, so the thread count does not show.
const BLOCK: NonZero<u64> = NonZero::new(8 << 20).unwrap();
const MAX_THREADS: usize = 4;
/// The address space that a thread needs, with room for the allocator's own.
const THREAD_MEMORY: usize = 320 << 20;
/// The most memory that a stream may ask for. `xz -9` asks for 65 MiB.
const MEMORY_LIMIT_KIB: u32 = 512 << 10;
const CHUNK: usize = 256 << 10;

pub fn compress(
    header: &Header,
    input: &mut Input,
    output: &mut Output,
    threads: usize,
) -> Result<Report> {
    let mut options = XzOptions::with_preset(6);
    options.set_block_size(Some(BLOCK));
    let head = input.head()?;
    let mut threads = threads.min(MAX_THREADS);
    if head.complete {
        // A dictionary larger than the data only costs time and memory.
        options.lzma_options.dict_size = head.bytes.len().next_power_of_two().max(4096) as u32;
    } else {
        // The encoder aborts if it cannot allocate, so the room is tried first. It is not touched.
        while let Err(error) = Pages::<u8>::new(threads * THREAD_MEMORY) {
            threads = Some(threads - 1).filter(|&fewer| fewer > 0).ok_or(error)?;
        }
    }
    output.put(&header.to_bytes())?;
    let mut writer = XzWriterMt::new(Relay(output), options, threads as u32).map_err(unwrapped)?;
    let (mut chunk, mut more) = (Vec::new(), true);
    while more {
        more = input.next_chunk(&mut chunk, CHUNK)?;
        writer.write_all(&chunk).map_err(unwrapped)?;
    }
    writer.finish().map_err(unwrapped)?;
    Ok(Report::default())
}

/// Lets the xz writer write to an [`Output`], whose errors [`unwrapped`] gets back.
struct Relay<'a, 'b>(&'a mut Output<'b>);

impl Write for Relay<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .put(bytes)
            .map(|()| bytes.len())
            .map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn unwrapped(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Write)
}

pub fn decompress(input: &mut Input, output: &mut Output) -> Result<Report> {
    // The stream's flags name its kind of checksum, and 0 is none.
    let checksummed = input.head()?.bytes.get(7) != Some(&0);
    let mut reader = XzReader::new_mem_limit(BufReader::new(input), false, MEMORY_LIMIT_KIB);
    let mut chunk = vec![0; CHUNK];
    let outcome = loop {
        match reader.read(&mut chunk) {
            Ok(0) => break Ok(()),
            Ok(count) => output.put(&chunk[..count])?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => break Err(error),
        }
    };
    let rest = reader.into_inner();
    let offset = rest.get_ref().position() - rest.buffer().len() as u64;
    match outcome {
        Ok(()) if rest.buffer().is_empty() => Ok(Report {
            checksummed,
            ..Report::default()
        }),
        Ok(()) => Err(Error::TrailingData { offset }),
        Err(error) if error.raw_os_error().is_some() => Err(Error::Read(error)),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Err(rest.get_ref().truncated("inside the xz stream"))
        }
        Err(error) => Err(Error::Xz {
            offset,
            cause: error.to_string(),
        }),
    }
}
