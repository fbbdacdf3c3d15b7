//! Compression formats of old consoles and small tools, behind one [`Codec`] trait.
//!
//! ```
//! use retropack::{Input, Level, Settings};
//!
//! let data = b"abracadabra, abracadabra";
//! let codec = retropack::find("lzss3do").unwrap();
//! let mut settings = Settings::default();
//! settings.level = Level::Best;
//! let packed = codec.compress_slice(data, &settings)?;
//!
//! // Any reader will do as input, and the content tells the format.
//! let mut input = Input::stream(&packed[..]);
//! let mut settings = Settings::default();
//! let found = retropack::detect(&mut input, None, &settings)?;
//! settings.strict = found.strict;
//! let mut unpacked = Vec::new();
//! found.codec.decompress(&mut input, &mut unpacked, &settings)?;
//! assert_eq!(unpacked, data);
//! # Ok::<(), retropack::Error>(())
//! ```
//!
//! [`FORMATS`] lists every format. [`lzss3do`] also takes its data a piece at a time.
//! Output is the same for any thread count, CPU or chunking of the input.

mod base;
mod catalog;
mod coding;
mod embedded;
mod formats;
mod images;

pub use base::*;
pub use catalog::*;
pub use embedded::*;
pub use formats::*;
pub use images::*;
