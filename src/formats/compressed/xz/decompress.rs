//! Reading an xz stream.
//!
//! This uses the crate's `XzStream` and not its `XzReader`, for two reasons. Only the former
//! compares each block's sizes with the index, which is all that notices a block out of place. And
//! it does no I/O, so a failed read is never mistaken for damage.

use std::io::{self, ErrorKind};

use lzma_rust2::{Action, CheckType, Status, XzStream};

use crate::base::{Error, Input, Output, Report, Result, allocation};

/// The most memory that a stream may ask for. `xz -9` asks for 65 MiB.
const MEMORY_LIMIT_KIB: u32 = 512 << 10;
/// The most bytes in one write.
const CHUNK: usize = 256 << 10;

/// Decodes the stream, and leaves `input` at its end.
pub fn decompress(input: &mut Input, output: &mut Output) -> Result<Report> {
    let start = input.position();
    let mut stream = XzStream::new_mem_limit(false, MEMORY_LIMIT_KIB);
    let (mut decoded, mut consumed) = (vec![0; CHUNK], Vec::new());
    loop {
        let head = input.head()?;
        let action = if head.complete {
            Action::Finish
        } else {
            Action::Run
        };
        let input_end = start + stream.total_in() + head.bytes.len() as u64;
        let step = match stream.process(head.bytes, &mut decoded, action) {
            Ok(step) => step,
            Err(error) => return Err(explain(error, start + stream.total_in(), input_end)),
        };
        output.put(&decoded[..step.bytes_produced])?;
        input.next_chunk(&mut consumed, step.bytes_consumed)?;
        if step.status == Status::StreamEnd {
            return Ok(Report {
                checksummed: stream.check_type() != Some(CheckType::None),
                ..Report::default()
            });
        }
    }
}

/// Words an error that the crate gave at `offset`.
fn explain(error: io::Error, offset: u64, input_end: u64) -> Error {
    if error.kind() == ErrorKind::UnexpectedEof {
        return Error::Truncated {
            offset: input_end,
            place: "inside the xz stream",
        };
    }
    // The crate gives one kind of error for a stream over our limit and for a failed allocation.
    if error.kind() == ErrorKind::OutOfMemory
        && let Err(shortage) = allocation::require(MEMORY_LIMIT_KIB as usize * 1024)
    {
        return shortage;
    }
    Error::Xz {
        offset,
        cause: error.to_string(),
    }
}
