//! Finding the order and mode, which the file does not store, by trying them on its start.

use super::blocks::MAX_CODED;
use super::stream::SymbolReader;
use super::transform::Transform;
use super::{MAX_ORDER, Options};
use crate::base::{Error, Fit, Head, Input};

/// The symbols that tell this format from others, and that tell one order from another. A symbol
/// takes under 2 bytes, so the head of an input holds that many.
const TO_RECOGNISE: usize = 2048;
const TO_SUGGEST: usize = 50_000;

pub fn probe(head: Head) -> Fit {
    match fitting(head.bytes, TO_RECOGNISE).next() {
        Some(_) => Fit::Whole,
        None => Fit::No,
    }
}

/// Adds to a decoding error the options that would fit `head` better than those `used`.
pub fn explain(error: Error, head: &[u8], used: Options) -> Error {
    if !matches!(
        error,
        Error::Damaged { .. } | Error::Truncated { .. } | Error::TrailingData { .. }
    ) {
        return error;
    }
    let fits: Vec<_> = fitting(head, TO_SUGGEST).collect();
    let words = |&(order, blocks): &(u8, bool)| match blocks {
        true => format!("`--order {order} --blocks`"),
        false if used.blocks => format!("`--order {order}` without --blocks"),
        false => format!("`--order {order}`"),
    };
    let others = fits.iter().filter(|&&fit| fit != (used.order, used.blocks));
    Error::UnstoredSettings {
        cause: Box::new(error),
        suggestions: others.map(words).collect(),
    }
}

/// Each order and mode under which the first `count` symbols of `head` are sound.
fn fitting(head: &[u8], count: usize) -> impl Iterator<Item = (u8, bool)> {
    let layers = [false, true].into_iter().filter_map(move |blocks| {
        let (seed, mut coded) = head.split_first_chunk()?;
        if blocks {
            let (length, rest) = coded.split_first_chunk()?;
            let length = Some(u32::from_be_bytes(*length) as usize).filter(|&n| n <= MAX_CODED)?;
            coded = &rest[..length.min(rest.len())];
        }
        let mut symbols = Vec::new();
        SymbolReader::new(&mut Input::slice(coded))
            .read(&mut symbols, count)
            .ok()?;
        Some((u64::from_be_bytes(*seed), blocks, symbols))
    });
    layers.flat_map(|(seed, blocks, symbols)| {
        let is_sound = move |&order: &u8| {
            let options = Options {
                order,
                blocks,
                seed,
                memory: u64::MAX,
                threads: 1,
            };
            let decoded =
                Transform::new(options).and_then(|mut t| t.inverse(&symbols, &mut Vec::new()));
            matches!(decoded, Ok(true))
        };
        (0..=MAX_ORDER)
            .filter(is_sound)
            .map(move |order| (order, blocks))
    })
}
