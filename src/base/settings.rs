//! The options of one call to a codec.

#![allow(
    deprecated,
    reason = "`Setting` is still how an option reaches its field"
)]

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Arc, LazyLock};

use super::option::FormatOption;
use super::options::Setting;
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
            Some(setting) => self.read(setting),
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
            self.write(setting, value);
        } else if let Some(value) = value {
            self.others.insert(flag, value);
        } else {
            self.others.remove(flag);
        }
    }

    /// The flag and value of each option that is set.
    pub(super) fn given(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let field = |setting: &Setting| Some((setting.flag(), self.read(*setting)?));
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

/// Ties each [`Setting`] to its field.
macro_rules! fields {
    ($($variant:ident: $field:ident,)+) => {
        impl Settings {
            fn read(&self, setting: Setting) -> Option<u64> {
                match setting {
                    Setting::Fast => (self.level == Level::Fast).then_some(1),
                    Setting::Best => (self.level == Level::Best).then_some(1),
                    $(Setting::$variant => self.$field.to_number(),)+
                }
            }

            fn write(&mut self, setting: Setting, value: Option<u64>) {
                match setting {
                    Setting::Fast => self.level.switch(Level::Fast, value.is_some()),
                    Setting::Best => self.level.switch(Level::Best, value.is_some()),
                    $(Setting::$variant => self.$field.set_number(value),)+
                }
            }
        }
    };
}

fields! {
    Size: size,
    Offset: offset,
    Raw: raw,
    FileType: file_type,
    Order: order,
    ListSize: list_size,
    Memory: memory,
    Backend: backend,
    Seed: seed,
    Blocks: blocks,
    Dictionary: dictionary,
    Cycles: cycles,
}
