//! VCDIFF, as in RFC 3284, with xdelta3's checksums and secondary compressors.

mod codes;
mod djw;
mod header;
mod lzma;
mod read;
mod write;

pub use read::{apply, check_instructions, survey};
pub use write::diff;

pub const MAGIC: &[u8] = b"\xd6\xc3\xc4\0";
