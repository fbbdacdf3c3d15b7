//! The Kosinski stream: an LZSS with three forms of match, whose flag bits come in 16-bit descriptors.
//! `kosinski` is one such stream, and `kosinskim` a series of them.

mod parse;
mod reader;
pub mod search;
mod writer;

pub use parse::compress;
pub use reader::{unpack, walk};

/// A match of 2 to this many bytes has a short form, if it is near.
const SHORT_LENGTH: usize = 5;
/// The greatest distance of the short form.
const SHORT_DISTANCE: usize = 256;
/// A match of 3 to this many bytes takes two bytes at any distance. A longer one takes three.
const MEDIUM_LENGTH: usize = 9;
const LONG_LENGTH: usize = 256;

/// The last byte of a long match gives its length less 1, or else is one of these.
const END: u8 = 0;
const NOTHING: u8 = 1;
/// The two bytes that encoders write before those. The console ignores the distance in them.
const MARK: [u8; 2] = [0x00, 0xf0];

/// How many zeros Sega's encoder writes after a stream of `length` bytes.
pub fn padding(length: usize) -> usize {
    length.next_multiple_of(16) - length
}
