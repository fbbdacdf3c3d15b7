//! Writing a VCDIFF that every release of xdelta3 reads.

use std::collections::HashMap;
use std::ops::Range;

use super::codes::{AddressCache, Instruction, Kind, instructions, integer_bytes, push_integer};
use super::header::{self, Compressor};
use super::lzma;
use crate::base::{Level, ReadAt, Result, Settings, allocation};
use crate::patches::delta::{self, Prices, Source, Step, Window};

/// xdelta3 3.0 needs the segment and the piece together to fit in 32 bits.
const LONGEST_SEGMENT: u64 = (1 << 32) - 2 * VcdiffPrices::LONGEST_WINDOW;

pub fn diff(base: &dyn ReadAt, result: &dyn ReadAt, settings: &Settings) -> Result<Vec<u8>> {
    let compressor = (settings.level == Level::Best).then_some(Compressor::Lzma);
    let mut patch = Vec::new();
    // One instruction says much about the next, but data and addresses have little such order.
    let mut streams = compressor.map(|_| [1, 4, 1].map(lzma::Encoder::new));
    let codes = (0..=u8::MAX)
        .map(|code| (instructions(code), code))
        .collect();
    let (from, to) = delta::find(base, result, &VcdiffPrices, settings, |window| {
        let (mut start, mut steps) = (window.start, &window.steps[..]);
        loop {
            let (count, segment) = share_a_segment(steps, LONGEST_SEGMENT);
            let end = steps[..count].last().map_or(start, |step| step.end());
            let mut sections =
                encode(window, &steps[..count], &segment, &codes)?.map(|it| (it, false));
            for (section, stream) in sections.iter_mut().zip(streams.iter_mut().flatten()) {
                if let Some(packed) = stream.pack(&section.0)? {
                    *section = (packed, true);
                }
            }
            header::push_window(&mut patch, segment, window.bytes_in(start..end), &sections)?;
            (start, steps) = (end, &steps[count..]);
            if steps.is_empty() {
                return Ok(());
            }
        }
    })?;
    let header = header::begin(compressor, from, to);
    allocation::reserve(&mut patch, header.len())?;
    patch.splice(..0, header);
    Ok(patch)
}

/// How many of `steps` copy from a segment of at most `longest` bytes, and that segment.
fn share_a_segment(steps: &[Step], longest: u64) -> (usize, Range<u64>) {
    let mut segment = 0..0;
    for (index, step) in steps.iter().enumerate() {
        if let Source::Base(from) = step.source {
            let start = if segment.is_empty() {
                from
            } else {
                from.min(segment.start)
            };
            let end = segment.end.max(from + step.length);
            if end - start > longest {
                return (index, segment);
            }
            segment = start..end;
        }
    }
    (steps.len(), segment)
}

/// The byte for each instruction or pair of them.
type Codes = HashMap<(Instruction, Option<Instruction>), u8>;

/// The three sections for `steps`, which are some of those of `window`.
fn encode(
    window: &Window,
    steps: &[Step],
    segment: &Range<u64>,
    codes: &Codes,
) -> Result<[Vec<u8>; 3]> {
    let (mut data, mut addresses, mut cache) = (Vec::new(), Vec::new(), AddressCache::new());
    let mut list: Vec<(Kind, u64)> = allocation::with_capacity(steps.len())?;
    let start = steps.first().map_or(0, |step| step.at);
    let address_in_piece = |at: u64| segment.end - segment.start + (at - start);
    for &step in steps {
        let (bytes, mut length) = (window.bytes_of(step), step.length);
        let here = address_in_piece(step.at);
        allocation::reserve(&mut addresses, 10)?;
        let kind = match step.source {
            Source::Base(from) => {
                Kind::Copy(cache.write(&mut addresses, from - segment.start, here))
            }
            // A copy of the byte before is a run, which can take that byte over if it was added.
            Source::Result(from) if from + 1 == step.at => {
                match list.pop_if(|(kind, _)| *kind == Kind::Add) {
                    Some((_, added)) => {
                        list.extend((added > 1).then_some((Kind::Add, added - 1)));
                        length += 1;
                    }
                    None => allocation::extend(&mut data, &bytes[..1])?,
                }
                Kind::Run
            }
            Source::Result(from) if from >= start => {
                Kind::Copy(cache.write(&mut addresses, address_in_piece(from), here))
            }
            _ => {
                allocation::extend(&mut data, bytes)?;
                Kind::Add
            }
        };
        list.push((kind, length));
    }
    Ok([data, spell(&list, codes)?, addresses])
}

/// The instruction section for a list of kinds and sizes.
fn spell(mut list: &[(Kind, u64)], codes: &Codes) -> Result<Vec<u8>> {
    let short = |&(kind, size): &(Kind, u64)| Some((kind, u8::try_from(size).ok()?));
    let mut section = Vec::new();
    while let Some(first) = list.split_off_first() {
        allocation::reserve(&mut section, 10)?;
        let pair = short(first).zip(list.first().and_then(short));
        if let Some(&code) = pair.and_then(|(a, b)| codes.get(&(a, Some(b)))) {
            section.push(code);
            list = &list[1..];
        } else if let Some(&code) = short(first).and_then(|only| codes.get(&(only, None))) {
            section.push(code);
        } else {
            section.push(codes[&((first.0, 0), None)]);
            push_integer(&mut section, first.1);
        }
    }
    Ok(section)
}

struct VcdiffPrices;

#[derive(Clone, Copy, Default, PartialEq)]
struct Recent {
    /// The addresses of the last four copies, the latest first, with `IN_RESULT` added to some.
    near: [u32; 4],
    /// Whether the last step was an ADD that is short enough to share a byte with a COPY.
    follows_short_add: bool,
}

const IN_RESULT: u32 = 1 << 31;

/// The cache of exact addresses is left out, since it is too large to keep for each path. The
/// writer uses it wherever it happens to help.
impl Prices for VcdiffPrices {
    type State = Recent;

    const SHORTEST_COPY: usize = 4;
    /// xdelta3 3.0 reads no more.
    const LONGEST_WINDOW: u64 = 16 << 20;

    #[inline(always)]
    fn price(&self, state: Recent, step: Step, _same_offset: u64) -> (u32, Recent) {
        let Recent {
            near,
            follows_short_add,
        } = state;
        let code_bytes = |sizes: Range<u64>| match sizes.contains(&step.length) {
            true => 1,
            false => 1 + integer_bytes(step.length),
        };
        let (address, plain) = match step.source {
            Source::Literals => {
                let price = code_bytes(1..18) + step.length as u32;
                let follows_short_add = step.length <= 4;
                return (
                    price,
                    Recent {
                        near,
                        follows_short_add,
                    },
                );
            }
            Source::Result(from) if from + 1 == step.at => {
                let price = 2 + integer_bytes(step.length);
                return (
                    price,
                    Recent {
                        near,
                        follows_short_add: false,
                    },
                );
            }
            Source::Base(from) => (from as u32, from as u32),
            Source::Result(from) => (from as u32 + IN_RESULT, (step.at - from) as u32),
        };
        let least = near
            .iter()
            .fold(plain, |least, &near| least.min(address.wrapping_sub(near)));
        let shares_code = follows_short_add && (4..7).contains(&step.length);
        let code = if shares_code { 0 } else { code_bytes(4..19) };
        let near = [address, near[0], near[1], near[2]];
        let price = code + integer_bytes(least.into());
        (
            price,
            Recent {
                near,
                follows_short_add: false,
            },
        )
    }

    #[inline(always)]
    fn cursors(&self, state: Recent, at: usize) -> [usize; 2] {
        let in_base = state.near.into_iter().find(|&address| address < IN_RESULT);
        [in_base.unwrap_or(0) as usize, at]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_that_lie_too_far_apart_get_a_window_each() {
        let steps = [500, 100, 1090, 1095].map(|from| Step {
            at: 0,
            length: 10,
            source: Source::Base(from),
        });
        assert_eq!(share_a_segment(&steps, 1000), (3, 100..1100));
        assert_eq!(share_a_segment(&steps[3..], 1000), (1, 1095..1105));
    }
}
