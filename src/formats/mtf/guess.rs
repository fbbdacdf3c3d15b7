//! Finding the order and mode, which the file does not store, by trying them on its start.

use super::blocks::MAX_CODED;
use super::inverse::Inverse;
use super::stream::SymbolReader;
use super::{MAX_ORDER, Parameters};
use crate::base::{Error, Fit, Head, Input, Result};

/// The symbols that tell this format from others, and that tell one order from another. A symbol
/// takes under 2 bytes, so the head of an input holds that many.
const TO_RECOGNISE: usize = 2048;
const TO_SUGGEST: usize = 50_000;

pub fn probe(head: Head) -> Fit {
    if fitting_options(head.bytes, TO_RECOGNISE).next().is_some() {
        Fit::Whole
    } else {
        Fit::No
    }
}

/// Adds to a decoding error the options that would fit `head` better than those `used`.
pub fn explain(error: Error, head: &[u8], used: Parameters) -> Error {
    if !matches!(
        error,
        Error::Damaged { .. } | Error::Truncated { .. } | Error::TrailingData { .. }
    ) {
        return error;
    }
    let mut suggestions = Vec::new();
    for Parameters { order, blocks, .. } in fitting_options(head, TO_SUGGEST) {
        if blocks != used.blocks || order != used.order {
            suggestions.push(if blocks {
                format!("`order={order} blocks`")
            } else if used.blocks {
                format!("`order={order}` without `blocks`")
            } else {
                format!("`order={order}`")
            });
        } else if used.growth.is_some() {
            suggestions.push("it without `table`".into());
        }
    }
    Error::UnstoredSettings {
        cause: Box::new(error),
        suggestions,
    }
}

/// Each order and mode under which the first `count` symbols of `head` are sound.
fn fitting_options(head: &[u8], count: usize) -> impl Iterator<Item = Parameters> {
    [false, true].into_iter().flat_map(move |blocks| {
        let start = first_symbols(head, blocks, count);
        (0..=MAX_ORDER).filter_map(move |order| {
            let (seed, symbols) = start.as_ref()?;
            let options = Parameters {
                order,
                blocks,
                seed: *seed,
                growth: None,
                memory: u64::MAX,
                threads: 1,
            };
            matches!(fits(options, symbols), Ok(true)).then_some(options)
        })
    })
}

fn fits(options: Parameters, symbols: &[u16]) -> Result<bool> {
    Inverse::new(options)?.push(symbols)
}

/// The seed and up to `count` symbols, if `head` starts soundly in this mode.
fn first_symbols(head: &[u8], blocks: bool, count: usize) -> Option<(u64, Vec<u16>)> {
    let (seed, mut coded) = head.split_first_chunk()?;
    if blocks {
        let (length, rest) = coded.split_first_chunk()?;
        let length = u32::from_be_bytes(*length) as usize;
        if length > MAX_CODED {
            return None;
        }
        coded = &rest[..length.min(rest.len())];
    }
    let mut input = Input::slice(coded);
    let mut reader = SymbolReader::new(&mut input);
    let mut symbols = Vec::new();
    let goes_on = reader.read(&mut symbols, count).ok()?;
    if !goes_on {
        let mut trailer = reader.into_trailer();
        trailer.extend(&coded[input.position() as usize..]);
        let is_inside_block = blocks && trailer.length() > 0;
        if is_inside_block || trailer.fit(symbols.len() as u64) != Fit::Whole {
            return None;
        }
    }
    Some((u64::from_be_bytes(*seed), symbols))
}
