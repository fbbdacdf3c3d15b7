//! The [`Codec`] trait, which every format implements.

use std::fmt;
use std::io::Write;

use super::allocation::VecWriter;
use super::error::Result;
use super::input::{Head, Input};
use super::option::{Direction, FormatOption};
use super::output::Output;
use super::report::Report;
use super::search::{SURE, Starts, Vetted};
use super::settings::Settings;
use super::spec::Spec;
use super::vector::Vector;

/// How well the start of an input fits a format, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It is something else.
    No,
    /// It starts well, but is cut short, damaged or followed by other data.
    Start,
    /// A strict decoder accepts all that it was shown.
    Whole,
    /// It carries the format's magic number, or a header as telling as one.
    Marked,
}

impl Fit {
    /// `Marked` if `head` starts with `magic`, and otherwise `No`.
    pub fn by_magic(head: Head, magic: &[u8]) -> Self {
        if head.bytes.starts_with(magic) {
            Self::Marked
        } else {
            Self::No
        }
    }
}

/// One compression format.
///
/// Callers use [`compress`](Codec::compress) and [`decompress`](Codec::decompress). After an
/// error, the output holds part of a result and should be thrown away.
///
/// A format implements the five methods that have no default. `examples/own_format.rs` shows a whole one.
pub trait Codec: Sync {
    /// The fixed facts about the format.
    fn spec(&self) -> &'static Spec;

    /// The format's own part of [`compress`](Codec::compress).
    fn encode(&self, input: &mut Input, output: &mut Output, settings: &Settings)
    -> Result<Report>;

    /// The format's own part of [`decompress`](Codec::decompress).
    ///
    /// With [`Settings::offset`], it must ignore what follows the stream. If it has read some of
    /// that, it must put the stream's size in [`Report::input_bytes`].
    fn decode(&self, input: &mut Input, output: &mut Output, settings: &Settings)
    -> Result<Report>;

    /// Says how well `head` fits the format.
    fn probe(&self, head: Head, settings: &Settings) -> Fit;

    /// For a format whose header comes last: how well `input` fits, when it is longer than a head
    /// and no format fits that. `input` can be rewound, and may be left anywhere.
    fn probe_end(&self, _input: &mut Input) -> Result<Fit> {
        Ok(Fit::No)
    }

    /// Known answers, for [`Vector::check`].
    fn vectors(&self) -> &'static [Vector];

    /// The file name in `head`, exactly as stored, if the format stores one.
    fn stored_name<'a>(&self, _head: Head<'a>) -> Option<&'a [u8]> {
        None
    }

    /// For a scan: those of `starts` at which a stream could begin, going by its first few bytes.
    ///
    /// This sees every place in a disc image, so it must be quick. Only a format that takes
    /// [`FormatOption::OFFSET`](crate::FormatOption::OFFSET) should give any.
    fn find_starts(&self, _starts: &Starts) -> Vec<usize> {
        Vec::new()
    }

    /// For a scan: whether `bytes`, which [`find_starts`](Codec::find_starts) picked, are likely to
    /// start with a real stream. It is shown up to 64 KiB. If it agrees, the decoder has the last word.
    fn vet(&self, _bytes: &[u8]) -> Vetted {
        Vetted::Likely
    }

    /// For a scan: as [`vet`](Codec::vet), where the image gives a reason to expect a stream, such
    /// as a pointer. It is asked about any bytes, with no [`find_starts`](Codec::find_starts) before
    /// it, and a sound header and tokens are enough. By default such a reason counts for nothing.
    fn vet_expected(&self, _bytes: &[u8]) -> Vetted {
        Vetted::Unlikely(0)
    }

    /// For a scan, once `bytes` have been vetted: about how many bits of evidence their start gives
    /// that they are no chance. Of two streams that overlap, the one with more is listed. From 64 on
    /// a stream is sure, which is the default, and right for a format with a magic number.
    fn evidence(&self, _bytes: &[u8]) -> u32 {
        SURE
    }

    /// For a patch: how many of the bytes before `at` are a header that describes the stream which
    /// starts there, and so must change with it. `bytes` should hold 64 before `at`, and 16 after.
    fn header_before(&self, _bytes: &[u8], _at: usize) -> usize {
        0
    }

    /// For [`remake`](crate::remake): sets of options to try on the stream that `report` describes,
    /// for what a stream cannot say of how it was made.
    ///
    /// Each set is laid over what the stream does say: [`Report::options`], and every one of
    /// [`Report::fields`] that has the name of an option. Most formats need no more than that.
    fn remakes(&self, _report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
        Vec::new()
    }

    /// Compresses all of `input`.
    fn compress(
        &self,
        input: &mut Input,
        output: &mut (dyn Write + Send),
        settings: &Settings,
    ) -> Result<Report> {
        self.spec().check_compress(settings)?;
        let start = input.position();
        let mut output = Output::new(output, settings.max_output).gathering();
        let mut report = self.encode(input, &mut output, settings)?;
        report.input_bytes = input.position() - start;
        report.output_bytes = output.finish()?;
        Ok(report)
    }

    /// Decompresses `input`. The settings that compressed it may be given again.
    fn decompress(
        &self,
        input: &mut Input,
        output: &mut (dyn Write + Send),
        settings: &Settings,
    ) -> Result<Report> {
        let settings = &self.spec().for_direction(settings, Direction::Decompress);
        self.spec().check_decompress(settings)?;
        input.advance_to(settings.offset.unwrap_or(0))?;
        let start = input.position();
        let mut output = Output::new(output, settings.max_output);
        let mut report = self.decode(input, &mut output, settings)?;
        // Inside a larger input, a decoder that reads ahead says where the stream ended.
        if settings.offset.is_none() || report.input_bytes == 0 {
            report.input_bytes = input.position() - start;
        }
        report.output_bytes = output.finish()?;
        Ok(report)
    }

    /// Compresses a slice in one call.
    fn compress_slice(&self, input: &[u8], settings: &Settings) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.compress(
            &mut Input::slice(input),
            &mut VecWriter(&mut output),
            settings,
        )?;
        Ok(output)
    }

    /// Decompresses a slice in one call. Set [`Settings::max_output`] if it is not trusted.
    fn decompress_slice(&self, input: &[u8], settings: &Settings) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.decompress(
            &mut Input::slice(input),
            &mut VecWriter(&mut output),
            settings,
        )?;
        Ok(output)
    }
}

impl fmt::Debug for dyn Codec + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Codec").field(&self.spec().name).finish()
    }
}

impl Settings {
    /// The settings with which `codec` reads back all that it writes with these.
    ///
    /// Only the thread count, and the options that apply in both directions, are carried over.
    pub fn for_decoding(&self, codec: &dyn Codec) -> Self {
        let mut decoding = Self::default();
        decoding.threads = self.threads;
        decoding.dictionary = self.dictionary.clone();
        for option in codec.spec().options(Direction::Decompress) {
            if option.direction == Direction::Both {
                decoding.replace(option.flag, self.get(option));
            }
        }
        decoding
    }
}
