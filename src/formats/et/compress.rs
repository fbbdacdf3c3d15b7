//! Writes an `.et` file: counts the bytes, builds their codes, and then codes the input.

use super::header::Header;
use crate::base::{Input, Output, Result};
use crate::coding::huffman::{self, Census};

pub fn compress(input: &mut Input, output: &mut Output, threads: usize) -> Result<Header> {
    let census = Census::take(input, threads)?;
    // A dictionary has at least one entry, and a code at least one bit.
    let mut counts = census.counts;
    if census.length == 0 {
        counts[0] = 1;
    }
    let mut entries = huffman::optimal_codes(&counts);
    if let [lone] = &mut entries[..] {
        lone.code.push(false);
    }
    entries.sort_by_key(|entry| entry.symbol);

    let header = Header {
        length: census.length as u32,
        entries,
    };
    output.put(&header.to_bytes())?;
    huffman::encode(&header.entries, &census, input, output, threads)?;
    Ok(header)
}
