//! Writing a BPS.

use super::{BASE_COPY, LITERALS, MAGIC, RESULT_COPY, SAME_OFFSET};
use crate::base::{ReadAt, Result, Settings, allocation};
use crate::patches::delta::{self, Prices, Source, Step};
use crate::patches::frame::{self, number_bytes, push_number};

pub fn diff(base: &dyn ReadAt, result: &dyn ReadAt, settings: &Settings) -> Result<Vec<u8>> {
    let mut writer = Writer {
        patch: frame::begin(MAGIC, base.length(), result.length()),
        cursors: [0; 2],
    };
    // There is no metadata.
    push_number(&mut writer.patch, 0);
    // A window's last copy waits here, since it may go on in the next window.
    let mut waiting: Option<Step> = None;
    let (from, to) = delta::find(base, result, &BpsPrices, settings, |window| {
        for &step in &window.steps {
            if waiting.as_mut().is_some_and(|copy| copy.absorb(step)) {
                continue;
            }
            waiting
                .take()
                .map_or(Ok(()), |copy| writer.put(copy, &[]))?;
            match step.source {
                Source::Literals => writer.put(step, window.bytes_of(step))?,
                _ => waiting = Some(step),
            }
        }
        Ok(())
    })?;
    waiting.map_or(Ok(()), |copy| writer.put(copy, &[]))?;
    frame::finish(writer.patch, from, to)
}

struct Writer {
    patch: Vec<u8>,
    /// The base's cursor and the result's.
    cursors: [u64; 2],
}

impl Writer {
    fn put(&mut self, step: Step, literals: &[u8]) -> Result<()> {
        allocation::reserve(&mut self.patch, literals.len() + 20)?;
        let (kind, moved) = match step.source {
            Source::Literals => (LITERALS, None),
            Source::Base(from) if from == step.at => (SAME_OFFSET, None),
            Source::Base(from) => (BASE_COPY, Some((&mut self.cursors[0], from))),
            Source::Result(from) => (RESULT_COPY, Some((&mut self.cursors[1], from))),
        };
        push_number(&mut self.patch, (step.length - 1) << 2 | kind);
        if let Some((cursor, from)) = moved {
            let is_backwards = u64::from(from < *cursor);
            push_number(&mut self.patch, from.abs_diff(*cursor) << 1 | is_backwards);
            *cursor = from + step.length;
        }
        self.patch.extend(literals);
        Ok(())
    }
}

struct BpsPrices;

impl Prices for BpsPrices {
    /// The base's cursor and the result's.
    type State = [u32; 2];

    const SHORTEST_COPY: usize = 2;
    const LONGEST_WINDOW: u64 = u64::MAX;

    #[inline(always)]
    fn price(&self, mut cursors: [u32; 2], step: Step, same_offset: u64) -> (u32, [u32; 2]) {
        let length = step.length as u32;
        let mut move_cursor = |side: usize, from: u64| {
            let distance = cursors[side].abs_diff(from as u32);
            cursors[side] = from as u32 + length;
            number_bytes(distance << 1)
        };
        let operand = match step.source {
            Source::Literals => length,
            Source::Base(from) if from == same_offset => 0,
            Source::Base(from) => move_cursor(0, from),
            Source::Result(from) => move_cursor(1, from),
        };
        (number_bytes((length - 1) << 2) + operand, cursors)
    }

    #[inline(always)]
    fn cursors(&self, cursors: [u32; 2], _at: usize) -> [usize; 2] {
        cursors.map(|cursor| cursor as usize)
    }
}
