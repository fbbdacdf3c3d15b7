//! The options of `lz10` and `lz11`.

use crate::base::Direction::Compress;
use crate::base::OptionKind::{Choice, Number, Switch};
use crate::base::{FormatOption, choices};
use crate::coding::matching::WINDOW;
use crate::coding::nintendo::{Rule, overflow};

pub const MIN_DISTANCE: FormatOption = FormatOption::new(
    "--min-distance",
    Number(1, WINDOW as u64),
    Compress,
    "The least distance of a match, 1 to 4096; 1 is unsafe for video memory [default: 2]",
);
pub const ENCODER: FormatOption = FormatOption::new(
    "--encoder",
    Choice(Encoder::NAMES),
    Compress,
    "Whose bytes to write; nitrogfx gives those of DS games [default: gbagfx for lz10, gbalzss \
     for lz11]",
);
pub const NO_PAD: FormatOption = FormatOption::new(
    "--no-pad",
    Switch,
    Compress,
    "End with the last token, without the zeros that the original encoder adds, as most DS files do",
);
pub const OVERFLOW: FormatOption = FormatOption::new(
    "--overflow",
    Number(0, overflow::MOST),
    Compress,
    "Compress N zeros after the data, which the header does not count, as gbagfx -overflow does",
);
pub const PREFIX: FormatOption = FormatOption::new(
    "--prefix",
    Choice(Prefix::NAMES),
    Compress,
    "A game's own header to put before the stream; 13 is for lz11 only",
);
pub const HEADER: FormatOption = FormatOption::new(
    "--header",
    Choice(HeaderSize::NAMES),
    Compress,
    "The header of 4 bytes or that of 8 [default: long for empty data and from 16 MiB on]",
);

choices! {
    /// The tool whose choice of tokens the default level follows.
    pub enum Encoder {
        /// pret's `gbagfx`, and so Nintendo's tool for the Game Boy Advance.
        Gbagfx = "gbagfx",
        /// pret's `nitrogfx`, and so Nintendo's tool for the DS.
        Nitrogfx = "nitrogfx",
        /// devkitPro's `gbalzss`.
        Gbalzss = "gbalzss",
    }
}

impl Encoder {
    pub(crate) const fn rule(self) -> Rule {
        match self {
            Self::Gbagfx => Rule::Nearest,
            Self::Nitrogfx => Rule::Farthest,
            Self::Gbalzss => Rule::TwoTokens,
        }
    }
}

choices! {
    /// A header that a game puts before the stream's own.
    pub enum Prefix {
        /// The letters `LZ77`, as on the Wii.
        Lz77 = "LZ77",
        /// The letters `CMPR`.
        Cmpr = "CMPR",
        /// A Wii banner's `IMD5` header, with the length and MD5 of what follows, and then `LZ77`.
        Imd5 = "IMD5",
        /// The byte `13` and the size of the buffer for unpacking in place, as on the 3DS. For `lz11` only.
        Type13 = "13",
        /// `3DS-LZ`, CR and LF.
        ThreeDs = "3DS-LZ",
    }
}

choices! {
    /// The two forms of the stream's header.
    pub enum HeaderSize {
        /// Four bytes, for data under 16 MiB.
        Short = "short",
        /// Eight bytes, which the Game Boy Advance's BIOS cannot read.
        Long = "long",
    }
}

/// Gives the module of `lz10` or `lz11` its options and functions, as `format_api!` does.
macro_rules! bios_api {
    ($codec:expr) => {
        pub use bios::{Encoder, HeaderSize, Prefix};
        use $crate::coding::nintendo::bios;

        $crate::base::format_api! {
            $codec;
            levels: FAST, BEST;
            /// Decode a stream that starts here, inside a larger input.
            fn offset(u64) = $crate::base::options::OFFSET;
            /// The least distance of a match, 2 by default. 1 is unsafe for video memory.
            fn min_distance(u16) = bios::MIN_DISTANCE;
            /// Whose bytes the default level writes. Unless this is set, those of the module's own tool.
            fn encoder(Encoder) = bios::ENCODER;
            /// End with the last token, without zeros up to a multiple of 4.
            fn no_pad(bool) = bios::NO_PAD;
            /// Compress this many zeros after the data, up to 4096, which the header does not count.
            fn overflow(u16) = bios::OVERFLOW;
            /// A game's own header, to put before the stream.
            fn prefix(Prefix) = bios::PREFIX;
            /// The form of the header. By default it is long only for empty data and from 16 MiB on.
            fn header(HeaderSize) = bios::HEADER;
            /// What the prefix holds where most have 0, as the `reserved` field of a report gives it.
            fn reserved(u64) = $crate::coding::nintendo::RESERVED;
        }
    };
}
pub(crate) use bios_api;
