//! A format's description: its names, extensions, limits and options.

#![allow(
    deprecated,
    reason = "a format's options are still stored in the three older lists"
)]

use std::ffi::OsStr;
use std::path::Path;

use super::error::{Error, Result};
use super::naming::{DefaultName, NameRule, has_extension};
use super::option::{Direction, FormatOption};
use super::option_lists::OptionLists;
use super::options::{BEST, FAST, Setting};
use super::settings::Settings;
use super::values::Level;

/// The fixed facts about a format.
///
/// ```
/// use retropack::{FormatOption, Spec};
///
/// const SPEC: Spec = Spec::new("tiles", "tiles")
///     .with_origin("our level editor")
///     .with_good_for("tile maps")
///     .with_limits("no checksum")
///     .with_options(&[FormatOption::BEST]);
/// assert_eq!(SPEC.levels().count(), 2);
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The name that selects it.
    pub name: &'static str,
    /// Other names that select it.
    pub aliases: &'static [&'static str],
    /// Its files' extension, without the dot.
    pub extension: &'static str,
    /// Extensions that it shares with other formats and programs. When decompressing, they settle
    /// a tie and are taken off the name. They never choose a format to compress to.
    pub other_extensions: &'static [&'static str],
    /// More extensions that people give its files. They choose nothing, and serve only for warnings.
    pub customary_extensions: &'static [&'static str],
    /// Whether only the end of a stream tells where it starts, so that a scan cannot find one.
    pub header_is_last: bool,
    /// The most bytes that it can compress. A pipe need not be read further to know that it fails.
    pub max_input: u64,
    /// Whether it is one of Sega's. A scan looks for those only in a Mega Drive ROM, unless asked.
    pub(crate) is_for_mega_drive: bool,
    /// Where it comes from.
    pub origin: &'static str,
    /// What it is good for.
    pub good_for: &'static str,
    /// What it cannot do.
    pub limits: &'static str,
    /// What whole words of padding after a stream mean to the original decoder, if they matter.
    pub padding_advice: Option<&'static str>,
    /// The settings that compressing takes.
    #[doc(hidden)]
    #[deprecated(note = "use `Spec::options`")]
    pub compress_settings: &'static [Setting],
    /// The settings that decompressing takes.
    #[doc(hidden)]
    #[deprecated(note = "use `Spec::options`")]
    pub decompress_settings: &'static [Setting],
    /// The options that the format declares itself.
    #[doc(hidden)]
    #[deprecated(note = "use `Spec::options`")]
    pub own_options: &'static [FormatOption],
    /// How a compressed file is named by default.
    pub compressed_name: NameRule,
    /// How a decompressed file is named by default.
    pub decompressed_name: NameRule,
}

macro_rules! setters {
    ($($(#[$attribute:meta])* $name:ident: $field:ident = $type:ty;)+) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        $(#[$attribute])*
        pub const fn $name(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )+};
}

impl Spec {
    /// A format with no options, whose default names add `extension` and take it off again.
    pub const fn new(name: &'static str, extension: &'static str) -> Self {
        Self {
            name,
            aliases: &[],
            extension,
            other_extensions: &[],
            customary_extensions: &[],
            header_is_last: false,
            max_input: u64::MAX,
            is_for_mega_drive: false,
            origin: "",
            good_for: "",
            limits: "",
            padding_advice: None,
            compress_settings: &[],
            decompress_settings: &[],
            own_options: &[],
            compressed_name: NameRule::Append(extension),
            decompressed_name: NameRule::Strip {
                prefix: "",
                extension,
            },
        }
    }

    setters! {
        with_aliases: aliases = &'static [&'static str];
        with_other_extensions: other_extensions = &'static [&'static str];
        with_customary_extensions: customary_extensions = &'static [&'static str];
        with_header_last: header_is_last = bool;
        with_max_input: max_input = u64;
        with_origin: origin = &'static str;
        with_good_for: good_for = &'static str;
        with_limits: limits = &'static str;
        with_compressed_name: compressed_name = NameRule;
        with_decompressed_name: decompressed_name = NameRule;
        #[doc(hidden)] #[deprecated(note = "use `Spec::with_options`")]
        with_compress_settings: compress_settings = &'static [Setting];
        #[doc(hidden)] #[deprecated(note = "use `Spec::with_options`")]
        with_decompress_settings: decompress_settings = &'static [Setting];
        #[doc(hidden)] #[deprecated(note = "use `Spec::with_options`")]
        with_own_options: own_options = &'static [FormatOption];
    }

    /// Sets [`padding_advice`](Self::padding_advice).
    pub const fn with_padding_advice(self, advice: &'static str) -> Self {
        Self {
            padding_advice: Some(advice),
            ..self
        }
    }

    /// Gives the format its options, levels included.
    pub const fn with_options(self, options: &'static [FormatOption]) -> Self {
        self.with_own_options(options)
    }

    /// The same for a built-in format, whose `OPTIONS` come from `format_api!`.
    pub(crate) const fn with_api(self, options: &'static OptionLists) -> Self {
        self.with_compress_settings(options.compress.items())
            .with_decompress_settings(options.decompress.items())
            .with_options(options.own.items())
    }

    /// Marks one of Sega's formats.
    pub(crate) const fn for_mega_drive(self) -> Self {
        Self {
            is_for_mega_drive: true,
            ..self
        }
    }

    /// The levels that the format has.
    pub fn levels(&self) -> impl Iterator<Item = Level> + Clone {
        let fast = self.option(FAST.flag).map(|_| Level::Fast);
        let best = self.option(BEST.flag).map(|_| Level::Best);
        [fast, Some(Level::Default), best].into_iter().flatten()
    }

    /// Every option that the format takes in `direction`. `Both` gives those of either way.
    pub fn options(&self, direction: Direction) -> Vec<&'static FormatOption> {
        let mut settings = Vec::new();
        if direction.overlaps(Direction::Compress) {
            settings.extend(self.compress_settings);
        }
        if direction.overlaps(Direction::Decompress) {
            let mut more = self.decompress_settings.to_vec();
            more.retain(|setting| !settings.contains(setting));
            settings.extend(more);
        }
        let own = self.own_options.iter();
        let own = own.filter(|option| option.direction.overlaps(direction));
        settings
            .into_iter()
            .map(Setting::option)
            .chain(own)
            .collect()
    }

    /// The format's option with this flag, such as `--order`.
    pub fn option(&self, flag: &str) -> Option<&'static FormatOption> {
        let mut options = self.options(Direction::Both).into_iter();
        options.find(|option| option.flag == flag)
    }

    /// Fails if `settings` holds one that compressing does not take, or one that is out of range.
    pub fn check_compress(&self, settings: &Settings) -> Result<()> {
        self.check(settings, Direction::Compress, "compressing to")
    }

    /// Fails if `settings` holds one that decompressing does not take, or one that is out of range.
    pub fn check_decompress(&self, settings: &Settings) -> Result<()> {
        self.check(settings, Direction::Decompress, "decompressing")
    }

    fn check(&self, settings: &Settings, direction: Direction, action: &'static str) -> Result<()> {
        let taken = self.options(direction);
        for (flag, value) in settings.given() {
            let Some(option) = taken.iter().find(|option| option.flag == flag) else {
                return Err(Error::NotApplicable {
                    option: flag,
                    action,
                    format: self.name,
                });
            };
            option.check(value)?;
        }
        Ok(())
    }

    /// `settings` without what this format takes only in the other direction.
    pub(crate) fn for_direction(&self, settings: &Settings, direction: Direction) -> Settings {
        let mut settings = settings.clone();
        if direction == Direction::Decompress {
            settings.level = Level::Default;
        }
        let kept = self.options(direction);
        for option in self.options(Direction::Both) {
            if !kept.contains(&option) {
                settings.unset(option);
            }
        }
        settings
    }

    /// Whether `path` has the format's extension, or one of its other extensions.
    pub fn is_named_by(&self, path: &Path) -> bool {
        has_extension(path, self.extension) || self.other_extension(path).is_some()
    }

    /// Whether a file with this extension would be taken for one of the format.
    pub fn is_suggested_by(&self, extension: &OsStr) -> bool {
        let others = self
            .other_extensions
            .iter()
            .chain(self.customary_extensions);
        let mut all = others.chain([&self.extension]);
        all.any(|known| extension.eq_ignore_ascii_case(known))
    }

    /// The default output for decompressing `input`. `stored` is from
    /// [`Codec::stored_name`](crate::Codec::stored_name).
    pub fn name_decompressed(&self, input: &Path, stored: Option<&[u8]>) -> DefaultName {
        let rule = match self.other_extension(input) {
            Some(extension) => NameRule::Strip {
                prefix: "",
                extension,
            },
            None => self.decompressed_name,
        };
        rule.apply(input, stored)
    }

    fn other_extension(&self, path: &Path) -> Option<&'static str> {
        let mut extensions = self.other_extensions.iter().copied();
        extensions.find(|extension| has_extension(path, extension))
    }
}
