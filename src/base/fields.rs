//! Which field of [`Settings`] holds which option, and the older way to name those options.
//!
//! Nothing new needs this file: an option without a field works the same.

use super::option::{Direction, FormatOption};
use super::options::*;
use super::settings::Settings;
use super::values::{Field, Level};

macro_rules! options_with_fields {
    ($($variant:ident: $option:ident => $field:ident,)+) => {
        /// An option that has a field in [`Settings`]. [`FormatOption`] supersedes it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[doc(hidden)]
        pub enum Setting {
            Fast,
            Best,
            $($variant,)+
        }

        impl Setting {
            pub(super) const ALL: &[Self] = &[Self::Fast, Self::Best, $(Self::$variant),+];

            /// Its declaration.
            pub const fn option(self) -> &'static FormatOption {
                match self {
                    Self::Fast => &FAST,
                    Self::Best => &BEST,
                    $(Self::$variant => &$option,)+
                }
            }

            pub(super) fn read(self, settings: &Settings) -> Option<u64> {
                match self {
                    Self::Fast => (settings.level == Level::Fast).then_some(1),
                    Self::Best => (settings.level == Level::Best).then_some(1),
                    $(Self::$variant => settings.$field.to_number(),)+
                }
            }

            pub(super) fn write(self, settings: &mut Settings, value: Option<u64>) {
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
    Size: SIZE => size,
    Offset: OFFSET => offset,
    Raw: RAW => raw,
    FileType: FILE_TYPE => file_type,
    Order: ORDER => order,
    ListSize: LIST_SIZE => list_size,
    Memory: MEMORY => memory,
    Backend: BACKEND => backend,
    Seed: SEED => seed,
    Blocks: BLOCKS => blocks,
    Dictionary: DICTIONARY => dictionary,
    Cycles: CYCLES => cycles,
}

impl Setting {
    /// The command-line option that sets it.
    pub fn flag(self) -> &'static str {
        self.option().flag
    }

    pub(super) const fn with_flag(flag: &str) -> Option<Self> {
        let mut rest = Self::ALL;
        while let [setting, others @ ..] = rest {
            if setting.option().flag.eq_ignore_ascii_case(flag) {
                return Some(*setting);
            }
            rest = others;
        }
        None
    }
}

/// A built-in format's options, sorted into the three public lists of a [`Spec`](crate::Spec).
pub(crate) struct Sorted {
    pub(super) compress: List<Setting>,
    pub(super) decompress: List<Setting>,
    pub(super) own: List<FormatOption>,
}

impl Sorted {
    pub const fn new(mut options: &[FormatOption]) -> Self {
        let (mut compress, mut decompress) = (List::new(Setting::Fast), List::new(Setting::Fast));
        let mut own = List::new(FAST);
        while let [option, rest @ ..] = options {
            match (Setting::with_flag(option.flag), option.direction) {
                (None, _) => own.push(*option),
                (Some(setting), Direction::Compress) => compress.push(setting),
                (Some(setting), Direction::Decompress) => decompress.push(setting),
                (Some(setting), Direction::Both) => {
                    compress.push(setting);
                    decompress.push(setting);
                }
            }
            options = rest;
        }
        Self {
            compress,
            decompress,
            own,
        }
    }
}

/// A list that can be made at compile time.
pub(super) struct List<T>([T; 12], usize);

impl<T: Copy> List<T> {
    const fn new(filler: T) -> Self {
        Self([filler; 12], 0)
    }

    const fn push(&mut self, item: T) {
        self.0[self.1] = item;
        self.1 += 1;
    }

    pub const fn items(&self) -> &[T] {
        self.0.split_at(self.1).0
    }
}
