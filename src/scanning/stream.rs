//! A stream that lies inside a larger file, such as a ROM or a disc image.

use std::io::Write;
use std::ops::Range;

use crate::base::options::RAW;
use crate::base::{
    Capped, Codec, Error, FormatOption, Input, Output, ReadAt, Report, Result, Settings, Warning,
};
use crate::coding::nintendo::bios::prefix_bytes;

/// How much of the data [`Embedded::preview`] holds.
pub(super) const PREVIEW_BYTES: u64 = 64;

/// A stream inside a larger input, which has been decoded to its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Embedded {
    /// Its format.
    pub codec: &'static dyn Codec,
    /// Where it starts in the file.
    pub offset: u64,
    /// The bytes that it takes up, without the codes between the sectors of a raw CD.
    pub packed_bytes: u64,
    /// The length of its data.
    pub plain_bytes: u64,
    /// The options with which an encoder writes a stream of the same kind, such as `raw`.
    pub options: Vec<(&'static FormatOption, u64)>,
    /// The first 64 bytes of its data.
    pub preview: Vec<u8>,
    /// From a scan of a Game Boy Advance or Mega Drive ROM: the offsets of the words that point to it.
    pub pointers: Vec<u64>,
    /// In a game with a file table: the path of the file that it lies in.
    pub file: Option<String>,
    /// Where it starts in the data.
    pub(crate) place: u64,
    /// The place that the caller named, from which its room counts. A header may lie between them.
    pub(crate) named_place: u64,
    /// How many of its first bytes are a prefix such as `LZ77`. A pointer may lead to the prefix, or
    /// to the bare stream after it.
    pub(crate) prefix_bytes: u64,
    /// How many bytes before its place only wrap it.
    pub(crate) preamble: u64,
    pub(crate) is_checksummed: bool,
    /// Whether its tokens run past the length in its header.
    pub(crate) overruns: bool,
    /// Whether `options` has those too that take time to work out.
    pub(crate) is_described: bool,
}

/// Decodes the stream at `place`. With `describe`, it also learns the options that take time.
pub(crate) fn decode_at(
    codec: &'static dyn Codec,
    data: &dyn ReadAt,
    place: u64,
    describe: bool,
) -> Result<Embedded> {
    decode(codec, &mut data.input(place), describe)
}

/// Decodes the stream at whose start `input` stands.
///
/// With no magic number, almost any bytes decode to something. So the signs of that, which would
/// only be warnings for a file, are errors here.
pub(super) fn decode(
    codec: &'static dyn Codec,
    input: &mut Input,
    describe: bool,
) -> Result<Embedded> {
    let (start, mut settings) = (input.position(), Settings::default());
    (settings.offset, settings.threads, settings.describe) = (Some(start), 1, describe);
    let mut preview = Capped::new(PREVIEW_BYTES);
    let mut report = run_decoder(codec, input, &mut preview, &settings)?;
    if report.input_bytes == 0 {
        report.input_bytes = input.position() - start;
    }
    if report.warnings.iter().any(is_sign_of_chance) {
        return Err(Error::Damaged {
            offset: start,
            fault: "the tokens are not ones that an encoder writes",
        });
    }
    Ok(Embedded {
        is_described: describe,
        ..Embedded::of_report(codec, start, report, preview.into_bytes())
    })
}

/// Like [`Codec::decompress`], but without its check of the options. A scan may decode a million
/// streams, and has no options to check.
pub(super) fn run_decoder(
    codec: &dyn Codec,
    input: &mut Input,
    sink: &mut (dyn Write + Send),
    settings: &Settings,
) -> Result<Report> {
    let mut output = Output::new(sink, settings.max_output);
    let mut report = codec.decode(input, &mut output, settings)?;
    report.output_bytes = output.finish()?;
    Ok(report)
}

pub(super) fn is_sign_of_chance(warning: &Warning) -> bool {
    matches!(
        warning,
        Warning::ReadsBeforeStart | Warning::TrailingData { .. }
    )
}

impl Embedded {
    /// The stream that a decoder has read from `start` on.
    pub(super) fn of_report(
        codec: &'static dyn Codec,
        start: u64,
        report: Report,
        preview: Vec<u8>,
    ) -> Self {
        let is_overrun = |warning: &Warning| matches!(warning, Warning::LongerThanHeader { .. });
        let place = start + report.preamble;
        Self {
            codec,
            offset: place,
            packed_bytes: report.input_bytes - report.preamble,
            plain_bytes: report.output_bytes,
            prefix_bytes: prefix_bytes(&report.options),
            options: report.options,
            preview,
            pointers: Vec::new(),
            file: None,
            place,
            named_place: place,
            preamble: report.preamble,
            is_checksummed: report.checksummed,
            overruns: report.warnings.iter().any(is_overrun),
            is_described: false,
        }
    }

    /// The places of its bytes.
    pub(crate) fn range(&self) -> Range<u64> {
        self.place..self.place + self.packed_bytes
    }

    /// Whether it has no header, as with the option `raw`.
    pub fn is_raw(&self) -> bool {
        let is_raw =
            |&(option, value): &(&FormatOption, u64)| option.flag == RAW.flag && value != 0;
        self.options.iter().any(is_raw)
    }

    /// The settings that compress to a stream of the same kind.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for &(option, value) in &self.options {
            settings.set(option, value);
        }
        settings
    }
}

/// Whether streams of `codec` can be read from inside a larger input.
pub fn can_embed(codec: &dyn Codec) -> bool {
    codec.spec().option(FormatOption::OFFSET.flag).is_some()
}
