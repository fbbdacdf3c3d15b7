//! Everything that a caller can ask of a codec.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Arc, LazyLock};

use super::error::Result;
use super::option::{Direction, FormatOption, OptionKind};
use super::values::{Backend, Dictionary, Field, Level};

/// The options of one call. Each format takes its own from here and refuses the others.
///
/// Some options are fields. Any option, a field or not, can also be reached through its
/// declaration:
///
/// ```
/// let mut settings = retropack::Settings::default();
/// settings.level = retropack::Level::Best;
///
/// let order = retropack::find("kmtf").unwrap().spec().option("--order").unwrap();
/// settings.set(order, 2);
/// assert_eq!(settings.order, Some(2));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How hard the encoder works. Decoding pays it no heed.
    pub level: Level,
    /// The most threads to use; 0 means one for each core. Output never depends on it.
    pub threads: usize,
    /// Fail rather than write more than this many bytes.
    pub max_output: Option<u64>,
    /// When decoding, fail on what would only be a warning. Use it on a guessed format.
    pub strict: bool,
    /// Add the [`Report::fields`](crate::Report::fields) that take time to work out.
    pub describe: bool,
    /// Fill [`Report::tables`](crate::Report::tables).
    pub details: bool,
    /// The input's base name, for a format that stores it.
    pub name: Option<Vec<u8>>,
    /// Cut the decoded data to this length.
    pub size: Option<u64>,
    /// Decode a stream that starts here, inside a larger input.
    pub offset: Option<u64>,
    /// `comp3do`: no length word.
    pub raw: bool,
    /// `ggc`: the 3DO file type to store.
    pub file_type: Option<[u8; 4]>,
    /// `kmtf`, `mtf`: the bytes in a context.
    pub order: Option<u8>,
    /// `kmtf`: the entries in a context's list.
    pub list_size: Option<u8>,
    /// `kmtf`, `mtf`: the most bytes for a context table. Decoding allows 1 GiB unless this is set.
    pub memory: Option<u64>,
    /// `kmtf`: the last stage, which turns ranks into bits.
    pub backend: Option<Backend>,
    /// `mtf`: the seed of the hash function.
    pub seed: Option<u64>,
    /// `mtf`: block mode.
    pub blocks: bool,
    /// `t2`: the dictionary, in place of the built-in one.
    pub dictionary: Option<Arc<Dictionary>>,
    /// `t2`: apply exactly this many cycles.
    pub cycles: Option<u32>,
    /// The values of the options that have no field, by flag.
    others: BTreeMap<&'static str, u64>,
}

impl Settings {
    /// What a context table may take unless [`memory`](Self::memory) is set.
    pub(crate) const DEFAULT_MEMORY: u64 = 1 << 30;

    /// The value of `option`, if it is set.
    pub fn get(&self, option: &FormatOption) -> Option<u64> {
        match Setting::with_flag(option.flag) {
            Some(setting) => setting.read(self),
            None => self.others.get(option.flag).copied(),
        }
    }

    /// Sets `option`. The value's range is checked when a codec is called.
    pub fn set(&mut self, option: &FormatOption, value: u64) {
        self.replace(option.flag, Some(value));
    }

    /// Puts `option` back to its default.
    pub fn unset(&mut self, option: &FormatOption) {
        self.replace(option.flag, None);
    }

    pub(super) fn replace(&mut self, flag: &'static str, value: Option<u64>) {
        if let Some(setting) = Setting::with_flag(flag) {
            setting.write(self, value);
        } else if let Some(value) = value {
            self.others.insert(flag, value);
        } else {
            self.others.remove(flag);
        }
    }

    /// The flag and value of each option that is set.
    pub(super) fn given(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let field = |setting: &Setting| Some((setting.flag(), setting.read(self)?));
        let others = self.others.iter().map(|(&flag, &value)| (flag, value));
        Setting::ALL.iter().filter_map(field).chain(others)
    }

    pub(crate) fn memory_limit(&self) -> u64 {
        self.memory.unwrap_or(Self::DEFAULT_MEMORY)
    }

    /// The number of threads to use: at least 1.
    pub fn thread_count(&self) -> usize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        match self.threads {
            0 => *CORES,
            threads => threads,
        }
    }
}

const FAST: FormatOption = level_option("--fast", "Take the least time");
const BEST: FormatOption = level_option("--best", "Write the fewest bytes");

const fn level_option(flag: &'static str, help: &'static str) -> FormatOption {
    FormatOption::new(flag, OptionKind::Switch, Direction::Compress, help)
}

/// Makes [`Setting`] and everything about it from one row for each option.
macro_rules! options_with_fields {
    ($($variant:ident => $field:ident, $flag:literal, $kind:expr, $direction:ident, $help:literal;)+) => {
        /// An option that has a field in [`Settings`]. A new option needs none: see [`FormatOption`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Setting {
            /// `--fast`, which is [`Level::Fast`].
            Fast,
            /// `--best`, which is [`Level::Best`].
            Best,
            $(
                #[doc = concat!("`", $flag, "`, which sets [`Settings::", stringify!($field), "`].")]
                $variant,
            )+
        }

        impl Setting {
            const ALL: &[Self] = &[Self::Fast, Self::Best, $(Self::$variant),+];

            /// Its declaration.
            pub const fn option(self) -> &'static FormatOption {
                use OptionKind::*;
                match self {
                    Self::Fast => &FAST,
                    Self::Best => &BEST,
                    $(Self::$variant => {
                        &const { FormatOption::new($flag, $kind, Direction::$direction, $help) }
                    })+
                }
            }

            fn read(self, settings: &Settings) -> Option<u64> {
                match self {
                    Self::Fast => (settings.level == Level::Fast).then_some(1),
                    Self::Best => (settings.level == Level::Best).then_some(1),
                    $(Self::$variant => settings.$field.to_number(),)+
                }
            }

            fn write(self, settings: &mut Settings, value: Option<u64>) {
                match self {
                    Self::Fast => settings.level.switch(Level::Fast, value.is_some()),
                    Self::Best => settings.level.switch(Level::Best, value.is_some()),
                    $(Self::$variant => settings.$field.set_number(value),)+
                }
            }
        }
    };
}

options_with_fields! {
    Size => size, "--size", Number(0, u64::MAX), Decompress,
        "Cut the output to its true length of N bytes (decimal or 0x hex)";
    Offset => offset, "--offset", Number(0, u64::MAX), Decompress,
        "Decode a stream that starts N bytes into the file (decimal or 0x hex)";
    Raw => raw, "--raw", Switch, Both, "A stream with no length word, as the M2 folio and linker use";
    FileType => file_type, "--file-type", FourBytes, Compress,
        "The 3DO file type to store [default: the input's first 4 bytes if they look like one]";
    Order => order, "--order", Number(0, 8), Both,
        "How many earlier bytes predict the next, 0 to 8 [default: 3 for mtf; when compressing to kmtf 4, or 2 with --fast and 5 with --best]";
    ListSize => list_size, "--list-size", Number(1, 16), Compress,
        "How many guesses to keep for the next byte, 1 to 16 [default: 8; 16 with --best]";
    Memory => memory, "--memory", Size(0, u64::MAX), Both,
        "The most memory for the table of guesses, such as 64M [default limit: 1G]";
    Backend => backend, "--backend", Choice(Backend::NAMES), Compress,
        "The entropy coder: huffman is fastest, arithmetic is smallest [default: arithmetic; huffman with --fast]";
    Seed => seed, "--seed", Number(0, u64::MAX), Compress,
        "The hash function's seed (decimal or 0x hex) [default: 1]";
    Blocks => blocks, "--blocks", Switch, Both,
        "Code the file in separate blocks, as the original's -p does";
    Dictionary => dictionary, "--db", Dictionary, Both,
        "The dictionary, a .t2db file [default: the built-in one]";
    Cycles => cycles, "--cycles", Number(0, 100), Compress,
        "Make exactly N passes over the text, 0 to 100 [default: as long as it shrinks]";
}

impl Setting {
    /// The command-line option that sets it.
    pub fn flag(self) -> &'static str {
        self.option().flag
    }

    fn with_flag(flag: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.flag() == flag)
    }

    /// Passes `value` through if it lies in the option's range.
    pub(crate) fn in_range<T: Copy + Into<u64>>(self, value: T) -> Result<T> {
        self.option().check(value.into())?;
        Ok(value)
    }
}
