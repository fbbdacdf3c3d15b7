//! The methods of an image and its streams that need the formats or the containers.

use std::io::Write;

use crate::base::{Error, Input, ReadAt, Report, Result};
use crate::containers;
use crate::images::{Image, OffsetError};
use crate::scanning::Embedded;

/// Tables mix zeros and `FF` too, but seldom have this many of either in a row.
const PLAINLY_PADDING: u64 = 256;

impl Image<'_> {
    /// `gba`, `n64`, `megadrive` or `ds` for a ROM; `3do` for a disc with that console's file
    /// system, or `cd` for any other raw CD; `narc`, `u8`, `rarc` or `sarc` for an archive. `None`
    /// for a file of no known kind.
    pub fn kind(&self) -> Option<&'static str> {
        let of_table = || Some(containers::open(&self.contents()).ok()??.name());
        let is_rom = self.console().is_some();
        let table = self.table_kind.get_or_init(|| (!is_rom).then(of_table)?);
        table.or(self.own_kind())
    }

    /// `number` as an offset, where it may be the console's address too.
    pub(super) fn offset_meant_by(&self, number: u64) -> u64 {
        match self.as_address(number, "at").as_ref().and_then(Error::own) {
            Some(&OffsetError::Address { offset, .. }) => offset,
            _ => number,
        }
    }

    /// Decompresses a `stream` that was found in this image.
    pub fn extract(&self, stream: &Embedded, output: &mut (dyn Write + Send)) -> Result<Report> {
        let mut settings = stream.settings();
        settings.offset = Some(stream.offset);
        let mut data = self.data_at(stream.offset)?;
        stream.codec.decompress(&mut data, output, &settings)
    }

    /// If the file is an archive or a packed image, the error that says so and how to unpack it. A
    /// scan sees only what such a file stores as it is.
    pub fn as_archive(&self) -> Result<Option<Error>> {
        Ok(Input::positioned(self.contents(), 0).head()?.foreign())
    }
}

impl Embedded {
    /// Decompresses it from `input`, the file in which it was found. For many streams,
    /// [`Image::extract`] is quicker.
    pub fn extract(&self, input: &mut Input, output: &mut (dyn Write + Send)) -> Result<Report> {
        Image::borrow(input)?.extract(self, output)
    }

    /// How many of the next `most` bytes after it in `input` are padding, and so likely to be free:
    /// a run of zeros or of `FF`, but no mixture of them.
    pub fn padding_after(&self, input: &mut Input, most: u64) -> Result<u64> {
        padding_at(&Image::borrow(input)?.contents(), self.range().end, most)
    }
}

/// How many of the `most` bytes of `data` from `place` on are padding.
pub fn padding_at(data: &dyn ReadAt, place: u64, most: u64) -> Result<u64> {
    let enough = most.max(PLAINLY_PADDING);
    let first = run_of_fill(data, place, enough)?;
    let second = run_of_fill(data, place + first, enough)?;
    let count = match (first, second) {
        // Zeros may align a stream, with blank memory after them.
        (_, PLAINLY_PADDING..) => first + second,
        (PLAINLY_PADDING.., _) | (_, 0) => first,
        _ => 0,
    };
    Ok(count.min(most))
}

/// The length of the run of zeros or of `FF` at `place`, up to `most`.
pub fn run_of_fill(data: &dyn ReadAt, place: u64, most: u64) -> Result<u64> {
    const STEP: u64 = 4096;
    let [fill @ (0 | 0xff)] = data.read(place..place + 1)?[..] else {
        return Ok(0);
    };
    let mut count = 0;
    loop {
        let chunk = data.read(place + count..place + count + STEP)?;
        let run = chunk.iter().take_while(|&&byte| byte == fill).count() as u64;
        count += run;
        if run < STEP || count >= most {
            return Ok(count.min(most));
        }
    }
}
