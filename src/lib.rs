//! The compression formats of old consoles and small tools, with the original tools' exact bytes.
//!
//! ```
//! use retropack::{Level, lz10, yaz0};
//!
//! let data = b"abracadabra, abracadabra";
//! let packed = yaz0::compress(data)?;
//! assert_eq!(yaz0::decompress(&packed)?, data);
//!
//! let smallest = lz10::Options::new().level(Level::Best).min_distance(1).compress(data)?;
//! # Ok::<(), retropack::Error>(())
//! ```
//!
//! Each format has a module like those. [`any`] works with a format that is chosen or detected at
//! run time. [`games`] takes ROMs, discs and archives apart and puts edits back, [`pictures`] turns
//! their art into PNG and back, and [`patches`] writes and applies patch files.
//!
#![cfg_attr(
    doctest,
    doc = "```compile_fail,E0599\nretropack::yaz0::Options::new().min_distance(1);\n```"
)]

mod base;
mod catalog;
mod coding;
mod containers;
mod formats;
pub mod games;
pub mod guessing;
mod images;
pub mod patches;
pub mod pictures;
mod scanning;

pub use base::{Error, Level, Report, Result, Warning};
pub use formats::{
    asset3do, blz, comp3do, compressed, enigma, et, ggc, huff4, huff8, kmtf, kosinski, kosinskim,
    lz10, lz11, lzss3do, mio0, mtf, nemesis, rle, saxman, t2, yay0, yaz0,
};

// These were named from here before they had the modules `any` and `games`. The list does not grow.
#[doc(hidden)]
#[allow(deprecated)]
pub use {
    any::{
        Backend, Checked, Codec, DefaultName, Detected, Dictionary, Direction, FORMATS, Fit,
        FormatError, FormatOption, Head, Input, NameRule, OptionKind, Output, Recipe, Remade,
        Setting, Settings, Spec, Starts, Table, Trailer, Value, Vector, Vetted, by_extension,
        by_extension_among, detect, detect_among, find, find_among, remake, verify, with_flags,
    },
    games::{
        CueError, CueFile, CueSheet, Embedded, Image, ImageLayout, Mended, OffsetError, Patch,
        PatchError, PatchOptions, Patcher, ScanOptions, Scanner, Whereabouts, can_embed, patch,
        stream_to_patch,
    },
};

pub mod any {
    //! Any format, through the [`Codec`] trait. [`FORMATS`] lists them, and you can add your own.
    //!
    //! ```
    //! use retropack::any::{Input, Settings, detect, find};
    //!
    //! let data = b"abracadabra, abracadabra";
    //! let mut settings = Settings::default();
    //! let packed = find("lzss3do").unwrap().compress_slice(data, &settings)?;
    //!
    //! // The content tells the format.
    //! let found = detect(&mut Input::slice(&packed), None, &settings)?;
    //! settings.strict = found.strict;
    //! assert_eq!(found.codec.decompress_slice(&packed, &settings)?, data);
    //! # Ok::<(), retropack::Error>(())
    //! ```
    //!
    //! Output is the same for any thread count, CPU or chunking of the input.

    #[allow(deprecated)]
    pub use crate::base::Setting;
    pub use crate::base::{
        Backend, Codec, DefaultName, Dictionary, Direction, Error, Fit, FormatError, FormatOption,
        Head, Input, Level, NameRule, OptionKind, Output, ReadAt, Report, Result, Settings,
        SharedInput, Spec, Starts, Table, Trailer, Value, Vector, Vetted, Warning, decode_text,
        with_flags,
    };
    pub use crate::catalog::{
        Checked, Detected, FORMATS, Recipe, Remade, by_extension, by_extension_among, detect,
        detect_among, find, find_among, remake, verify,
    };
}
