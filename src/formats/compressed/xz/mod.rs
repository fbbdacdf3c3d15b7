//! Mode 1: one xz stream.
//!
//! An xz stream is a header, any number of blocks that each end in a checksum, an index that lists
//! the size of every block, and a footer.

mod compress;
mod decompress;

pub use compress::compress;
pub use decompress::decompress;

pub const MAGIC: &[u8] = b"\xfd7zXZ\0";
