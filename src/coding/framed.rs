//! The frame that `rle`, `huff4` and `huff8` share: a byte for the type, 24 bits of length, a body
//! that ends when it has given that many bytes, and zeros up to a word.

use crate::base::{Error, Fit, Head, Input, Output, Report, Result, Settings, Trailer, Warning};

/// The bytes in the header.
pub const HEADER: usize = 4;

/// The most data that the header can count.
pub const MAX_LENGTH: usize = (1 << 24) - 1;

/// A body is read this much at a time, after a first read that suits a small stream.
const CHUNKS: [usize; 2] = [4 << 10, 64 << 10];

/// The header for `length` bytes of data.
pub fn header(kind: u8, length: u64) -> Result<[u8; HEADER]> {
    if length > MAX_LENGTH as u64 {
        return Err(Error::TooLarge {
            limit: "the BIOS unpacks less than 16 MiB at a time",
            instead: "split it into smaller files",
        });
    }
    Ok(((length as u32) << 8 | u32::from(kind)).to_le_bytes())
}

/// The length of the data and all that follows the header, if `bytes` start with one of `kind`.
pub fn split(kind: u8, bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (header, body) = bytes.split_first_chunk()?;
    let word = u32::from_le_bytes(*header);
    (header[0] == kind).then_some((word as usize >> 8, body))
}

/// A stream whose header has been read.
pub struct Frame {
    origin: u64,
    length: usize,
}

impl Frame {
    pub fn read(input: &mut Input, kind: u8, format: &'static str) -> Result<Self> {
        let origin = input.position();
        input.expect_magic(&[kind], format)?;
        let [low, middle, high] = input.array("inside the header")?;
        let length = u32::from_le_bytes([low, middle, high, 0]) as usize;
        Ok(Self { origin, length })
    }

    /// Decodes the rest of the body, and judges what follows it.
    ///
    /// `step` is given the unread bytes and how much data is still wanted. It adds to an empty
    /// buffer what it can decode, and returns how many bytes it has used.
    pub fn decode(
        self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
        mut step: impl FnMut(&[u8], usize, &mut Vec<u8>) -> usize,
    ) -> Result<Report> {
        let length = self.length as u64;
        let mut report = Report::default().with("length", length);
        let (mut unread, mut plain, mut wanted) = (Vec::new(), Vec::new(), self.length);
        while wanted > 0 {
            let more = input.append(&mut unread, CHUNKS[usize::from(wanted < self.length)])?;
            plain.clear();
            unread.drain(..step(&unread, wanted, &mut plain));
            if plain.len() > wanted {
                // Among other data, ending exactly is all that tells a long stream from chance.
                if settings.strict || settings.offset.is_some() {
                    return Err(Error::LengthMismatch {
                        source_of_length: "the header",
                        expected: length,
                        got: length + (plain.len() - wanted) as u64,
                    });
                }
                plain.truncate(wanted);
                report.warnings.push(Warning::LongerThanHeader { length });
            }
            output.put(&plain)?;
            wanted -= plain.len();
            if wanted > 0 && !more {
                return Err(input.truncated("before the data is complete"));
            }
        }
        let end = (input.position() - self.origin) as usize - unread.len();
        if unread.len() < end.next_multiple_of(4) - end {
            input.append(&mut unread, 3)?;
        }
        let padding = Trailer::own_padding(end as u64, 4, &unread);
        report.input_bytes = (end + padding) as u64;
        if settings.offset.is_none() {
            Trailer::of(&unread[padding..]).finish(input, length, settings.strict, &mut report)?;
        }
        Ok(report)
    }
}

/// How `head` fits, given that it starts with a sound stream of `length` bytes of data. The body
/// ends at `end`, or else `head` ends first.
pub fn fit(head: Head, settings: &Settings, length: usize, end: Option<usize>) -> Fit {
    match end {
        None if head.complete => Fit::Start,
        None => Fit::Whole,
        Some(_) if settings.offset.is_some() => Fit::Whole,
        Some(end) => {
            let after = &head.bytes[end..];
            let padding = Trailer::own_padding(end as u64, 4, after);
            Trailer::of(&after[padding..]).fit(length as u64)
        }
    }
}
