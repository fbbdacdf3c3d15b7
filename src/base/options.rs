//! The options that several formats share, and the older ones that have a field in
//! [`Settings`](crate::Settings). A format lists those that it takes in
//! [`format_api!`](super::format_api). A new option needs no field.

#![allow(
    deprecated,
    reason = "`Setting` is still how these options reach their fields"
)]

use super::option::Direction::{Both, Compress, Decompress};
use super::option::FormatOption;
use super::option::OptionKind::{Choice, Dictionary, FourBytes, Number, Size, Switch};
use super::values::Backend;

impl FormatOption {
    /// Gives a format [`Level::Fast`](crate::Level::Fast).
    pub const FAST: Self = FAST;
    /// Gives a format [`Level::Best`](crate::Level::Best).
    pub const BEST: Self = BEST;
    /// Lets the decoded data be cut to [`Settings::size`](crate::Settings::size).
    pub const SIZE: Self = SIZE;
    /// Lets a format be read at [`Settings::offset`](crate::Settings::offset), and so be scanned
    /// for and patched.
    pub const OFFSET: Self = OFFSET;
}

pub const FAST: FormatOption = FormatOption::new("--fast", Switch, Compress, "Take the least time");
pub const BEST: FormatOption =
    FormatOption::new("--best", Switch, Compress, "Write the fewest bytes");

macro_rules! options_with_fields {
    ($($option:ident, $variant:ident: $flag:literal, $kind:expr, $way:ident, $help:literal;)+) => {
        $(pub const $option: FormatOption = FormatOption::new($flag, $kind, $way, $help);)+

        /// An option that has a field in [`Settings`](crate::Settings).
        #[deprecated(note = "use `FormatOption`")]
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
        }
    };
}

options_with_fields! {
    SIZE, Size: "--size", Number(0, u64::MAX), Decompress,
        "Cut the output to its true length of N bytes (decimal or 0x hex)";
    OFFSET, Offset: "--offset", Number(0, u64::MAX), Decompress,
        "Decode a stream that starts N bytes into the file (decimal or 0x hex)";
    RAW, Raw: "--raw", Switch, Both,
        "A stream with no length word, as the M2 folio and linker and Sonic 2's sound driver have";
    FILE_TYPE, FileType: "--file-type", FourBytes, Compress,
        "The 3DO file type to store [default: the input's first 4 bytes if they look like one]";
    ORDER, Order: "--order", Number(0, 8), Both,
        "How many earlier bytes predict the next, 0 to 8 [default: 3 for mtf; when compressing to \
         kmtf 4, or 2 with --fast and 5 with --best]";
    LIST_SIZE, ListSize: "--list-size", Number(1, 16), Compress,
        "How many guesses to keep for the next byte, 1 to 16 [default: 8; 16 with --best]";
    MEMORY, Memory: "--memory", Size(0, u64::MAX), Both,
        "The most memory for the table of guesses, such as 64M [default limit: 1G]";
    BACKEND, Backend: "--backend", Choice(Backend::NAMES), Compress,
        "The entropy coder: huffman is fastest, arithmetic is smallest [default: arithmetic; huffman \
         with --fast]";
    SEED, Seed: "--seed", Number(0, u64::MAX), Compress,
        "The hash function's seed (decimal or 0x hex) [default: 1]";
    BLOCKS, Blocks: "--blocks", Switch, Both,
        "Code the file in separate blocks, as the original's -p does";
    DICTIONARY, Dictionary: "--db", Dictionary, Both,
        "The dictionary, a .t2db file [default: the built-in one]";
    CYCLES, Cycles: "--cycles", Number(0, 100), Compress,
        "Make exactly N passes over the text, 0 to 100 [default: as long as it shrinks]";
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
