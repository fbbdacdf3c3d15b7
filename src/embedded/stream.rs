//! A stream that lies inside a larger file, such as a ROM or a disc image.

use std::io::Write;
use std::ops::Range;

use crate::base::options::RAW;
use crate::base::{
    Capped, Codec, Error, FormatOption, Input, Output, Report, Result, Settings, Warning,
};
use crate::coding::lzss_3do::tokenwise::FILL;
use crate::images::Image;

/// How much of the data [`Embedded::preview`] holds.
const PREVIEW_BYTES: u64 = 64;
/// Tables mix zeros and `FF` too, but seldom have this many of either in a row.
const PLAINLY_PADDING: u64 = 256;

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
    /// From a scan of a Game Boy Advance ROM: the offsets of the words that point to it.
    pub pointers: Vec<u64>,
    /// On a disc with a known file system: the path of the file that it lies in.
    pub file: Option<String>,
    /// Where it starts in the image's data.
    pub(super) place: u64,
    /// The place that the caller named, from which its room counts. A header may lie between them.
    pub(super) named_place: u64,
    pub(super) is_checksummed: bool,
    /// Whether its last match runs past the length in its header.
    pub(super) overruns: bool,
    /// Whether `options` has those too that take time to work out.
    pub(super) is_described: bool,
}

impl Embedded {
    /// Decodes the stream at whose start `data` stands. Its position must be the stream's place.
    ///
    /// With no magic number, almost any bytes decode to something. So the signs of that, which
    /// would only be warnings for a file, are errors here.
    pub(super) fn decode(
        codec: &'static dyn Codec,
        data: &mut Input,
        settings: &mut Settings,
    ) -> Result<Self> {
        let offset = data.position();
        settings.offset = Some(offset);
        // A scan may come here a million times, and has no options for `decompress` to check.
        let mut preview = Capped::new(PREVIEW_BYTES);
        let mut output = Output::new(&mut preview, None);
        let mut report = codec.decode(data, &mut output, settings)?;
        report.output_bytes = output.finish()?;
        if report.input_bytes == 0 {
            report.input_bytes = data.position() - offset;
        }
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
        let is_overrun = |warning: &Warning| matches!(warning, Warning::LongerThanHeader { .. });
        Ok(Self {
            codec,
            offset: offset + report.preamble,
            packed_bytes: report.input_bytes - report.preamble,
            plain_bytes: report.output_bytes,
            options: report.options,
            preview: preview.into_bytes(),
            pointers: Vec::new(),
            file: None,
            place: offset + report.preamble,
            named_place: offset + report.preamble,
            is_checksummed: report.checksummed,
            overruns: report.warnings.iter().any(is_overrun),
            is_described: settings.describe,
        })
    }

    /// Fills in where `image` has it.
    pub(super) fn locate(&mut self, image: &mut Image) -> Result<()> {
        self.offset = image.offset_of(self.place)?;
        let file = image.survey.files.at(self.place);
        self.file = file.map(|(file, _)| file.path.clone());
        Ok(())
    }

    /// The places of its bytes.
    pub(super) fn range(&self) -> Range<u64> {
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

    /// How many of the next `most` bytes after it in `input` are padding, and so likely to be free:
    /// a run of zeros or of `FF`, but no mixture of them.
    pub fn padding_after(&self, input: &mut Input, most: u64) -> Result<u64> {
        self.padding_in(&mut Image::borrow(input)?, most)
    }

    pub(super) fn padding_in(&self, image: &mut Image, most: u64) -> Result<u64> {
        let (end, enough) = (self.range().end, most.max(PLAINLY_PADDING));
        let first = run_of_fill(&mut image.data(end), enough)?;
        let second = run_of_fill(&mut image.data(end + first), enough)?;
        let count = match (first, second) {
            // Zeros may align a stream, with blank memory after them.
            (_, PLAINLY_PADDING..) => first + second,
            (PLAINLY_PADDING.., _) | (_, 0) => first,
            _ => 0,
        };
        Ok(count.min(most))
    }

    /// Decompresses it from `input`, the file in which it was found. For many streams,
    /// [`Image::extract`] is quicker.
    pub fn extract(&self, input: &mut Input, output: &mut (dyn Write + Send)) -> Result<Report> {
        Image::borrow(input)?.extract(self, output)
    }
}

impl Image<'_> {
    /// Decompresses a `stream` that was found in this image.
    pub fn extract(
        &mut self,
        stream: &Embedded,
        output: &mut (dyn Write + Send),
    ) -> Result<Report> {
        let mut settings = stream.settings();
        settings.offset = Some(stream.offset);
        let mut data = self.data_at(stream.offset)?;
        stream.codec.decompress(&mut data, output, &settings)
    }

    /// If the file is an archive or a packed image, the error that says so and how to unpack it. A
    /// scan sees only what such a file stores as it is.
    pub fn as_archive(&mut self) -> Result<Option<Error>> {
        Ok(self.data(0).head()?.foreign())
    }
}

/// The length of the run of zeros or of `FF` that comes next, up to `most`.
pub(super) fn run_of_fill(data: &mut Input, most: u64) -> Result<u64> {
    let (mut count, mut chunk, mut fill) = (0, Vec::new(), None);
    loop {
        let more = data.next_chunk(&mut chunk, 4096)?;
        fill = fill.or(chunk
            .first()
            .copied()
            .filter(|byte| matches!(byte, 0 | 0xff)));
        let run = chunk.iter().take_while(|&&byte| Some(byte) == fill).count();
        count += run as u64;
        if !more || run < chunk.len() || count >= most {
            return Ok(count.min(most));
        }
    }
}

/// Whether streams of `codec` can be read from inside a larger input.
pub fn can_embed(codec: &dyn Codec) -> bool {
    codec.spec().option(FormatOption::OFFSET.flag).is_some()
}

/// Whether streams of `codec` run up to an end token, as the 3DO's do. Such a stream may need no
/// header, and its decoder is told its length by the game.
pub(super) fn has_end_token(codec: &dyn Codec) -> bool {
    codec.spec().option(FILL.flag).is_some()
}
