//! The options that [`Settings`](crate::Settings) has a field for. A format lists those that it
//! takes beside its own, in [`format_api!`](super::format_api).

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
pub const SIZE: FormatOption = FormatOption::new(
    "--size",
    Number(0, u64::MAX),
    Decompress,
    "Cut the output to its true length of N bytes (decimal or 0x hex)",
);
pub const OFFSET: FormatOption = FormatOption::new(
    "--offset",
    Number(0, u64::MAX),
    Decompress,
    "Decode a stream that starts N bytes into the file (decimal or 0x hex)",
);
pub const RAW: FormatOption = FormatOption::new(
    "--raw",
    Switch,
    Both,
    "A stream with no length word, as the M2 folio and linker use",
);
pub const FILE_TYPE: FormatOption = FormatOption::new(
    "--file-type",
    FourBytes,
    Compress,
    "The 3DO file type to store [default: the input's first 4 bytes if they look like one]",
);
pub const ORDER: FormatOption = FormatOption::new(
    "--order",
    Number(0, 8),
    Both,
    "How many earlier bytes predict the next, 0 to 8 [default: 3 for mtf; when compressing to \
     kmtf 4, or 2 with --fast and 5 with --best]",
);
pub const LIST_SIZE: FormatOption = FormatOption::new(
    "--list-size",
    Number(1, 16),
    Compress,
    "How many guesses to keep for the next byte, 1 to 16 [default: 8; 16 with --best]",
);
pub const MEMORY: FormatOption = FormatOption::new(
    "--memory",
    Size(0, u64::MAX),
    Both,
    "The most memory for the table of guesses, such as 64M [default limit: 1G]",
);
pub const BACKEND: FormatOption = FormatOption::new(
    "--backend",
    Choice(Backend::NAMES),
    Compress,
    "The entropy coder: huffman is fastest, arithmetic is smallest [default: arithmetic; huffman \
     with --fast]",
);
pub const SEED: FormatOption = FormatOption::new(
    "--seed",
    Number(0, u64::MAX),
    Compress,
    "The hash function's seed (decimal or 0x hex) [default: 1]",
);
pub const BLOCKS: FormatOption = FormatOption::new(
    "--blocks",
    Switch,
    Both,
    "Code the file in separate blocks, as the original's -p does",
);
pub const DICTIONARY: FormatOption = FormatOption::new(
    "--db",
    Dictionary,
    Both,
    "The dictionary, a .t2db file [default: the built-in one]",
);
pub const CYCLES: FormatOption = FormatOption::new(
    "--cycles",
    Number(0, 100),
    Compress,
    "Make exactly N passes over the text, 0 to 100 [default: as long as it shrinks]",
);
