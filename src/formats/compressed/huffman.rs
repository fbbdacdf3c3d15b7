//! Mode 0, static Huffman coding: a tree, the number of code bits, and the codes.

use super::header::Header;
use super::tree;
use crate::base::{Error, Input, Output, Report, Result, Settings};
use crate::coding::huffman::{self, Census, DecodeMap, Entry};

const TOO_LARGE: Error = Error::TooLarge {
    limit: "mode 0 of this format holds less than 512 MiB of codes",
    instead: "use `level=best`, which has no limit",
};

pub fn compress(
    header: &Header,
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    // Every byte takes at least a bit, so the largest inputs need not be counted.
    if input.measure_up_to(u32::MAX.into())? > u32::MAX.into() {
        return Err(TOO_LARGE);
    }
    let census = Census::take(input, settings.thread_count())?;
    // The original's decoder needs a tree of at least two leaves.
    let mut weights = census.counts;
    let first = weights.iter().position(|&count| count > 0).unwrap_or(0);
    if weights[first] == census.length {
        weights[first] = 1;
        weights[first ^ 1] = 1;
    }
    let entries = huffman::optimal_codes(&weights);
    let bits_of =
        |entry: &Entry| census.counts[usize::from(entry.symbol)] * entry.code.len() as u64;
    let bits = u32::try_from(entries.iter().map(bits_of).sum::<u64>()).or(Err(TOO_LARGE))?;

    output.put(&header.to_bytes())?;
    output.put(&tree::to_bytes(&entries))?;
    output.put(&bits.to_le_bytes())?;
    huffman::encode(&entries, &census, input, output, settings.thread_count())?;
    Ok(report(&entries, bits.into(), settings))
}

pub fn decompress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let entries = tree::read(input)?;
    let bits = u64::from(u32::from_le_bytes(input.array("inside the header")?));
    let map = DecodeMap::new(&entries)?;
    let tail = huffman::decode(
        &map,
        input,
        bits.div_ceil(8),
        output,
        settings.thread_count(),
    )?;
    if tail.length < bits {
        return Err(Error::CannotHold {
            claimed: bits,
            what: "bits of codes",
            offset: input.position(),
        });
    }
    // From here on, positions count from the start of the tail's first byte.
    let passed = tail.position / 8 * 8;
    let (mut at, end) = ((tail.position - passed) as usize, (bits - passed) as usize);
    let mut last_symbols = Vec::new();
    while at < end {
        let Some((symbol, length)) = map.code_at(&tail.bytes, at) else {
            let bytes_left = (tail.bytes.len() - at / 8) as u64;
            return Err(huffman::no_such_code(input.position() - bytes_left));
        };
        last_symbols.push(symbol);
        at += length;
    }
    if at > end {
        return Err(input.damaged("the bits end inside a code"));
    }
    output.put(&last_symbols)?;
    Ok(report(&entries, bits, settings))
}

fn report(entries: &[Entry], bits: u64, settings: &Settings) -> Report {
    let mut report = Report::default()
        .with("leaves", entries.len() as u64)
        .with("code_bits", bits);
    if settings.details {
        report.tables.push(huffman::code_table(entries));
    }
    report
}
