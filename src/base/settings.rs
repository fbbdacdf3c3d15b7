//! Everything that a caller can ask of a codec.

use std::num::NonZero;
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use super::error::{Error, Result};
use super::values::{Backend, Dictionary, Level};

/// The options of one call. Each format takes its own from here and refuses the others.
///
/// ```
/// let mut settings = retropack::Settings::default();
/// settings.level = retropack::Level::Best;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How hard the encoder works.
    pub level: Level,
    /// The most threads to use; 0 means one for each core. Output never depends on it.
    pub threads: usize,
    /// Fail rather than write more than this many bytes.
    pub max_output: Option<u64>,
    /// When decoding, fail on what would only be a warning. Use it on a guessed format.
    pub strict: bool,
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
    /// `kmtf`: what codes the ranks.
    pub backend: Option<Backend>,
    /// `mtf`: the seed of the hash function.
    pub seed: Option<u64>,
    /// `mtf`: block mode.
    pub blocks: bool,
    /// `t2`: the dictionary, in place of the built-in one.
    pub dictionary: Option<Arc<Dictionary>>,
    /// `t2`: apply exactly this many cycles.
    pub cycles: Option<u32>,
}

/// A part of [`Settings`] that only some formats take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// [`Level::Fast`].
    Fast,
    /// [`Level::Best`].
    Best,
    /// [`Settings::size`].
    Size,
    /// [`Settings::offset`].
    Offset,
    /// [`Settings::raw`].
    Raw,
    /// [`Settings::file_type`].
    FileType,
    /// [`Settings::order`].
    Order,
    /// [`Settings::list_size`].
    ListSize,
    /// [`Settings::memory`].
    Memory,
    /// [`Settings::backend`].
    Backend,
    /// [`Settings::seed`].
    Seed,
    /// [`Settings::blocks`].
    Blocks,
    /// [`Settings::dictionary`].
    Dictionary,
    /// [`Settings::cycles`].
    Cycles,
}

impl Setting {
    /// The command-line option that sets it.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Fast => "--fast",
            Self::Best => "--best",
            Self::Size => "--size",
            Self::Offset => "--offset",
            Self::Raw => "--raw",
            Self::FileType => "--file-type",
            Self::Order => "--order",
            Self::ListSize => "--list-size",
            Self::Memory => "--memory",
            Self::Backend => "--backend",
            Self::Seed => "--seed",
            Self::Blocks => "--blocks",
            Self::Dictionary => "--db",
            Self::Cycles => "--cycles",
        }
    }

    /// Passes `value` through if it lies in `range`.
    pub(crate) fn within<T>(self, value: T, range: RangeInclusive<T>) -> Result<T>
    where
        T: Copy + PartialOrd + Into<u64>,
    {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(Error::OutOfRange {
            option: self.flag(),
            value: value.into(),
            min: (*range.start()).into(),
            max: (*range.end()).into(),
        })
    }
}

impl Settings {
    /// What a context table may take unless [`memory`](Self::memory) is set.
    pub(crate) const DEFAULT_MEMORY: u64 = 1 << 30;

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

    /// The format-specific settings that are set.
    pub(crate) fn given(&self) -> impl Iterator<Item = Setting> {
        [
            (Setting::Fast, self.level == Level::Fast),
            (Setting::Best, self.level == Level::Best),
            (Setting::Size, self.size.is_some()),
            (Setting::Offset, self.offset.is_some()),
            (Setting::Raw, self.raw),
            (Setting::FileType, self.file_type.is_some()),
            (Setting::Order, self.order.is_some()),
            (Setting::ListSize, self.list_size.is_some()),
            (Setting::Memory, self.memory.is_some()),
            (Setting::Backend, self.backend.is_some()),
            (Setting::Seed, self.seed.is_some()),
            (Setting::Blocks, self.blocks),
            (Setting::Dictionary, self.dictionary.is_some()),
            (Setting::Cycles, self.cycles.is_some()),
        ]
        .into_iter()
        .filter_map(|(setting, given)| given.then_some(setting))
    }
}
