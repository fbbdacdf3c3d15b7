//! Searching for streams in bytes that have no table.
//!
//! A search has two steps. The `finder` lists the *candidates*: the places at which a format
//! sees an encoder's work, and its decoder reads a stream to its end. Chance bytes pass for that
//! now and then, and so do the tokens in the middle of a real stream. So each candidate has a
//! *confidence*, and `choice` applies one rule: where two overlap, the more confident is listed.
//!
//! `search` runs the finder on all cores, `checker` settles what one thread cannot, and `rom` adds
//! what a ROM's pointers show. Every position here is a place in the data that is searched.

mod candidate;
mod checker;
mod choice;
mod finder;
mod neighbours;
mod options;
mod reads;
mod rom;
mod search;
mod stream;
mod whole;
mod window;

pub(crate) use neighbours::{is_likely, stream_in_the_way};
pub use options::ScanOptions;
pub(crate) use search::Search;
pub(crate) use stream::decode_at;
pub use stream::{Embedded, can_embed};
pub(crate) use whole::{unpack_whole, whole_stream};
