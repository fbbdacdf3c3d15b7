//! The [`Codec`] trait, and the one table of formats.

use std::io::Write;

use crate::check::Vector;
use crate::error::{Error, Result};
use crate::formats;
use crate::naming::NameRule;
use crate::report::Report;
use crate::settings::{Level, Setting, Settings};
use crate::stream::{Head, Input, Output};

/// Every format. The first is the default.
pub static FORMATS: &[&dyn Codec] = &[
    &formats::lzss3do::Lzss3do,
    &formats::comp3do::Comp3do,
    &formats::ggc::Ggc,
    &formats::et::Et,
    &formats::compressed::Compressed,
    &formats::kmtf::Kmtf,
    &formats::mtf::Mtf,
    &formats::t2::T2,
];

/// Finds a format by its name or an alias, in any letter case.
pub fn find(name: &str) -> Option<&'static dyn Codec> {
    FORMATS.iter().copied().find(|codec| {
        let spec = codec.spec();
        let mut names = spec.aliases.iter().chain([&spec.name]);
        names.any(|known| known.eq_ignore_ascii_case(name))
    })
}

/// The formats' names, as a list for a message.
pub(crate) fn names() -> String {
    let names: Vec<_> = FORMATS.iter().map(|codec| codec.spec().name).collect();
    names.join(", ")
}

/// The fixed facts about a format.
#[derive(Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The name that selects it.
    pub name: &'static str,
    /// Other names that select it.
    pub aliases: &'static [&'static str],
    /// Its files' extension, without the dot.
    pub extension: &'static str,
    /// Where it comes from.
    pub origin: &'static str,
    /// What it is good for.
    pub good_for: &'static str,
    /// What it cannot do.
    pub limits: &'static str,
    /// The settings that compressing takes.
    pub compress_settings: &'static [Setting],
    /// The settings that decompressing takes.
    pub decompress_settings: &'static [Setting],
    /// How a compressed file is named by default.
    pub compressed_name: NameRule,
    /// How a decompressed file is named by default.
    pub decompressed_name: NameRule,
}

impl Spec {
    /// The levels that the format has.
    pub fn levels(&self) -> impl Iterator<Item = Level> + Clone {
        let has = |setting| self.compress_settings.contains(&setting);
        let fast = has(Setting::Fast).then_some(Level::Fast);
        let best = has(Setting::Best).then_some(Level::Best);
        [fast, Some(Level::Default), best].into_iter().flatten()
    }

    /// Fails if `settings` holds one that compressing does not take.
    pub fn check_compress(&self, settings: &Settings) -> Result<()> {
        self.check(settings, self.compress_settings, "compressing to")
    }

    /// Fails if `settings` holds one that decompressing does not take.
    pub fn check_decompress(&self, settings: &Settings) -> Result<()> {
        self.check(settings, self.decompress_settings, "decompressing")
    }

    fn check(&self, settings: &Settings, taken: &[Setting], action: &'static str) -> Result<()> {
        match settings.given().find(|given| !taken.contains(given)) {
            None => Ok(()),
            Some(stray) => Err(Error::NotApplicable {
                option: stray.flag(),
                action,
                format: self.name,
            }),
        }
    }
}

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
    pub(crate) fn by_magic(head: Head, magic: &[u8]) -> Self {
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
pub trait Codec: Sync {
    /// The fixed facts about the format.
    fn spec(&self) -> &'static Spec;

    /// The format's own part of [`compress`](Codec::compress).
    fn encode(&self, input: &mut Input, output: &mut Output, settings: &Settings)
    -> Result<Report>;

    /// The format's own part of [`decompress`](Codec::decompress).
    fn decode(&self, input: &mut Input, output: &mut Output, settings: &Settings)
    -> Result<Report>;

    /// Says how well `head` fits the format.
    fn probe(&self, head: Head, settings: &Settings) -> Fit;

    /// Known answers, for [`Vector::check`].
    fn vectors(&self) -> &'static [Vector];

    /// The file name in `head`, exactly as stored, if the format stores one.
    fn stored_name<'a>(&self, _head: Head<'a>) -> Option<&'a [u8]> {
        None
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
        let mut output = Output::new(output, settings.max_output);
        let mut report = self.encode(input, &mut output, settings)?;
        report.input_bytes = input.position() - start;
        report.output_bytes = output.finish()?;
        Ok(report)
    }

    /// Decompresses `input`.
    fn decompress(
        &self,
        input: &mut Input,
        output: &mut (dyn Write + Send),
        settings: &Settings,
    ) -> Result<Report> {
        self.spec().check_decompress(settings)?;
        input.advance_to(settings.offset.unwrap_or(0))?;
        let start = input.position();
        let mut output = Output::new(output, settings.max_output);
        let mut report = self.decode(input, &mut output, settings)?;
        // Inside a larger input, only the decoder knows where the stream ended.
        if settings.offset.is_none() {
            report.input_bytes = input.position() - start;
        }
        report.output_bytes = output.finish()?;
        Ok(report)
    }

    /// Compresses a slice in one call.
    fn compress_slice(&self, input: &[u8], settings: &Settings) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.compress(&mut Input::slice(input), &mut output, settings)?;
        Ok(output)
    }

    /// Decompresses a slice in one call. Set [`Settings::max_output`] if it is not trusted.
    fn decompress_slice(&self, input: &[u8], settings: &Settings) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.decompress(&mut Input::slice(input), &mut output, settings)?;
        Ok(output)
    }
}
