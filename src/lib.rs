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
//! run time, and [`games`] finds and replaces streams inside ROMs and disc images.
//!
#![cfg_attr(
    doctest,
    doc = "```compile_fail,E0599\nretropack::yaz0::Options::new().min_distance(1);\n```"
)]

mod base;
mod catalog;
mod coding;
#[allow(dead_code, unused_imports)]
mod containers;
mod embedded;
mod formats;
pub mod guessing;
mod images;
pub mod patches;
pub mod pictures;
#[allow(dead_code, unused_imports)]
mod scanning;

pub use base::{Error, Level, Report, Result, Warning};
pub use formats::*;

// Everything in the two modules below can also be named from here.
#[doc(hidden)]
pub use {any::*, games::*};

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

    pub use crate::base::*;
    pub use crate::catalog::*;
}

pub mod games {
    //! Finding and replacing the streams inside a ROM or a disc image. Start with [`Scanner`].

    pub use crate::embedded::*;
    pub use crate::images::*;
}
