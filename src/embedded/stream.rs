//! A stream that lies inside a larger file, such as a ROM or a disc image.

use std::io::Write;

use crate::base::{Capped, Codec, Error, FormatOption, Input, Report, Result, Settings, Warning};

/// How much of the data [`Embedded::preview`] holds.
const PREVIEW_BYTES: u64 = 64;

/// A stream inside a larger input, which has been decoded to its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Embedded {
    /// Its format.
    pub codec: &'static dyn Codec,
    /// Where it starts.
    pub offset: u64,
    /// The bytes that it takes up.
    pub packed_bytes: u64,
    /// The length of its data.
    pub plain_bytes: u64,
    /// The options with which an encoder writes a stream of the same kind, such as `--raw`.
    pub options: Vec<(&'static FormatOption, u64)>,
    /// The first 64 bytes of its data.
    pub preview: Vec<u8>,
}

impl Embedded {
    /// Decodes the stream at `settings.offset`. `input` must have been measured.
    ///
    /// With no magic number, almost any bytes decode to something. So the signs of that, which
    /// would only be warnings for a file, are errors here.
    pub(super) fn decode(
        codec: &'static dyn Codec,
        input: &mut Input,
        settings: &Settings,
    ) -> Result<Self> {
        let offset = settings.offset.unwrap_or(0);
        let mut preview = Capped::new(PREVIEW_BYTES);
        input.rewind_to(offset)?;
        let report = codec.decompress(input, &mut preview, settings)?;
        let is_doubtful = |warning: &Warning| {
            matches!(
                warning,
                Warning::ReadsBeforeStart | Warning::TrailingData { .. }
            )
        };
        if report.warnings.iter().any(is_doubtful) {
            let fault = "the tokens are not ones that an encoder writes";
            return Err(Error::Damaged { offset, fault });
        }
        Ok(Self {
            codec,
            offset: offset + report.preamble,
            packed_bytes: report.input_bytes - report.preamble,
            plain_bytes: report.output_bytes,
            options: report.options,
            preview: preview.into_bytes(),
        })
    }

    /// Whether it has no header, as with `--raw`.
    pub fn is_raw(&self) -> bool {
        self.settings().raw
    }

    /// The settings that compress to a stream of the same kind.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for &(option, value) in &self.options {
            settings.set(option, value);
        }
        settings
    }

    /// How many of the next `most` bytes after it in `input` are zeros or `FF`, up to the first
    /// that is not. Such padding is likely to be free.
    pub fn padding_after(&self, input: &mut Input, most: u64) -> Result<u64> {
        input.rewind_to(self.offset + self.packed_bytes)?;
        let (mut count, mut chunk) = (0, Vec::new());
        loop {
            let more = input.next_chunk(&mut chunk, 4096)?;
            let is_padding = |byte: &&u8| matches!(byte, 0 | 0xff);
            let run = chunk.iter().take_while(is_padding).count();
            count += run as u64;
            if !more || run < chunk.len() || count >= most {
                return Ok(count.min(most));
            }
        }
    }

    /// Decompresses it from `input`, the one in which it was found.
    pub fn extract(&self, input: &mut Input, output: &mut (dyn Write + Send)) -> Result<Report> {
        let mut settings = self.settings();
        settings.offset = Some(self.offset);
        input.rewind_to(self.offset)?;
        self.codec.decompress(input, output, &settings)
    }
}

/// Whether streams of `codec` can be read from inside a larger input.
pub fn can_embed(codec: &dyn Codec) -> bool {
    codec.spec().option(FormatOption::OFFSET.flag).is_some()
}
