//! Reading and applying a BPS.

use std::collections::BTreeMap;

use super::{BASE_COPY, LITERALS, MAGIC, SAME_OFFSET};
use crate::base::{Output, ReadAt, Result, allocation};
use crate::patches::base_cache::BaseCache;
use crate::patches::delta::{Source, copy_overlapping};
use crate::patches::fields::Fields;
use crate::patches::frame::{Frame, number};
use crate::patches::{Format, Summary};

/// The result is written, and kept for later copies, in pages of this size.
const PAGE: u64 = 256 << 10;

struct Command<'a> {
    /// Where in the result its bytes go.
    at: u64,
    length: u64,
    source: Source,
    literals: &'a [u8],
}

/// Shows `visit` each command, all of which stay inside their files. Returns the metadata.
fn read<'a>(frame: &Frame<'a>, mut visit: impl FnMut(Command) -> Result<()>) -> Result<&'a [u8]> {
    let body = &mut frame.body.clone();
    let metadata = number(body).and_then(|length| body.take(length))?;
    let (mut at, mut base_cursor, mut result_cursor) = (0, 0, 0);
    while !body.is_empty() {
        let value = number(body)?;
        let (length, mut literals) = ((value >> 2) + 1, &[][..]);
        let fits = length <= frame.result.length - at;
        body.require(fits, "a command writes past the end of the result")?;
        let source = match value & 3 {
            SAME_OFFSET => Source::Base(at),
            LITERALS => {
                literals = body.take(length)?;
                Source::Literals
            }
            BASE_COPY => Source::Base(move_cursor(body, &mut base_cursor, length)?),
            _ => Source::Result(move_cursor(body, &mut result_cursor, length)?),
        };
        let is_inside = match source {
            Source::Literals => true,
            Source::Base(from) => from.saturating_add(length) <= frame.base.length,
            Source::Result(from) => from < at,
        };
        body.require(is_inside, "a copy reads past the end of its file")?;
        visit(Command {
            at,
            length,
            source,
            literals,
        })?;
        at += length;
    }
    let is_full = at == frame.result.length;
    body.require(is_full, "the commands end before the result does")?;
    Ok(metadata)
}

/// Reads a move, and returns where the copy starts. The cursor is left at its end.
fn move_cursor(body: &mut Fields, cursor: &mut u64, length: u64) -> Result<u64> {
    let step = number(body)?;
    let from = match step & 1 {
        0 => cursor.checked_add(step >> 1),
        _ => cursor.checked_sub(step >> 1),
    };
    let from = from.ok_or_else(|| body.damaged("a copy starts before its file does"))?;
    *cursor = from.saturating_add(length);
    Ok(from)
}

pub fn survey(patch: &[u8]) -> Result<Summary> {
    let frame = Frame::read(MAGIC, patch)?;
    let summary = frame.survey(Format::Bps)?;
    let (mut commands, mut literals) = (0, 0);
    let metadata = read(&frame, |command| {
        commands += 1;
        literals += command.literals.len() as u64;
        Ok(())
    })?;
    let summary = summary.with("commands", commands);
    Ok(summary
        .with("literal_bytes", literals)
        .with_text("metadata", metadata))
}

pub fn apply(base: &dyn ReadAt, patch: &[u8], output: &mut Output) -> Result<()> {
    let frame = Frame::read(MAGIC, patch)?;
    let needed_until = last_reads(&frame)?;
    let (mut base, mut hasher) = (BaseCache::new(base)?, crc32fast::Hasher::new());
    let mut page = vec![0; PAGE.min(frame.result.length) as usize];
    // The earlier pages that a copy is yet to read, by number.
    let mut kept = BTreeMap::<u64, Vec<u8>>::new();
    read(&frame, |command| {
        let mut done = 0;
        while done < command.length {
            let at = command.at + done;
            let (number, start) = (at / PAGE, (at % PAGE) as usize);
            let mut count = (command.length - done).min(PAGE - at % PAGE) as usize;
            match command.source.after(done) {
                Source::Literals => page[start..][..count]
                    .copy_from_slice(&command.literals[done as usize..][..count]),
                Source::Base(from) => base.read(from, &mut page[start..][..count])?,
                Source::Result(from) if from / PAGE == number => {
                    copy_overlapping(&mut page, (from % PAGE) as usize, start..start + count);
                }
                Source::Result(from) => {
                    let earlier = &kept[&(from / PAGE)][(from % PAGE) as usize..];
                    count = count.min(earlier.len());
                    page[start..][..count].copy_from_slice(&earlier[..count]);
                }
            }
            done += count as u64;

            let end = command.at + done;
            if end % PAGE == 0 || end == frame.result.length {
                hasher.update(&page[..start + count]);
                output.put(&page[..start + count])?;
                kept.retain(|&number, _| needed_until[number as usize] > end);
                if needed_until[number as usize] > end {
                    let next = allocation::zeros(page.len())?;
                    kept.insert(number, std::mem::replace(&mut page, next));
                }
            }
        }
        Ok(())
    })?;
    frame.check_result(hasher.finalize())
}

/// For each page of the result, how much of the result is written when no copy needs it any more.
fn last_reads(frame: &Frame) -> Result<Vec<u64>> {
    let pages = usize::try_from(frame.result.length.div_ceil(PAGE)).unwrap_or(usize::MAX);
    let mut needed_until = allocation::zeros(pages)?;
    read(
        frame,
        |Command {
             at, length, source, ..
         }| {
            if let Source::Result(from) = source {
                for page in from / PAGE..(from + length).div_ceil(PAGE) {
                    needed_until[page as usize] = at + length.min((page + 1) * PAGE - from);
                }
            }
            Ok(())
        },
    )?;
    Ok(needed_until)
}
