//! `compress` and `decompress`, for data that is all in memory.

use std::io::Write;

use super::write::{Decoder, Encoder};
use crate::base::allocation::VecWriter;
use crate::base::{Error, Level, Result};

/// Compresses `data` in one call. Like any `Vec`, the result aborts if memory runs out;
/// [`Options::compress`](super::Options::compress) returns an error instead.
pub fn compress(data: &[u8], level: Level) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), level);
    encoder.write_all(data).expect("a Vec takes any write");
    encoder.finish().expect("a Vec takes any write")
}

/// Decompresses `packed` in one call. Anything after the end of the stream is ignored.
pub fn decompress(packed: &[u8]) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    let mut decoder = Decoder::new(VecWriter(&mut data));
    decoder.write_all(packed).map_err(Error::of_write)?;
    decoder.finish()?;
    Ok(data)
}
