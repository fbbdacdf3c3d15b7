//! Whole buffers, in one call.

use std::io::Write;

use super::write::{Decoder, Encoder};
use crate::base::{Error, Level, Result};

/// Compresses `data` in one call.
pub fn compress(data: &[u8], level: Level) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), level);
    encoder.write_all(data).expect("a Vec takes any write");
    encoder.finish().expect("a Vec takes any write")
}

/// Decompresses `packed` in one call. Anything after the end of the stream is ignored.
pub fn decompress(packed: &[u8]) -> Result<Vec<u8>> {
    let mut decoder = Decoder::new(Vec::new());
    decoder.write_all(packed).map_err(Error::Write)?;
    Ok(decoder.finish()?.0)
}
