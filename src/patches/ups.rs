//! UPS: hunks of bytes to XOR into the base.

use super::fields::Fields;
use super::frame::{self, Frame};
use super::{Fingerprint, Format, Summary};
use crate::base::{Output, ReadAt, Result, allocation};

pub const MAGIC: &[u8] = b"UPS1";
const CHUNK: usize = 256 << 10;

/// Reads the hunk that follows `position`, which it moves on. Returns its offset and its bytes.
fn next_hunk<'a>(body: &mut Fields<'a>, position: &mut u64) -> Result<Option<(u64, &'a [u8])>> {
    if body.is_empty() {
        return Ok(None);
    }
    let offset = position.saturating_add(frame::number(body)?);
    let length = memchr::memchr(0, body.rest()).unwrap_or(body.rest().len());
    let bytes = &body.take(length as u64 + 1)?[..length];
    *position = offset.saturating_add(length as u64 + 1);
    Ok(Some((offset, bytes)))
}

pub fn survey(patch: &[u8]) -> Result<Summary> {
    let mut frame = Frame::read(MAGIC, patch)?;
    let summary = frame.survey(Format::Ups)?;
    let (mut position, mut hunks) = (0, 0);
    while next_hunk(&mut frame.body, &mut position)?.is_some() {
        hunks += 1;
    }
    Ok(summary.with("hunks", hunks))
}

/// Fills `buffer` from `position` on. The base reads as zeros beyond its length.
fn read_padded(base: &dyn ReadAt, position: u64, buffer: &mut [u8]) -> Result<()> {
    let count = base.read_at(position, buffer)?;
    buffer[count..].fill(0);
    Ok(())
}

pub fn apply(base: &dyn ReadAt, patch: &[u8], output: &mut Output) -> Result<()> {
    let mut frame = Frame::read(MAGIC, patch)?;
    let (mut buffer, mut hasher) = (vec![0; CHUNK], crc32fast::Hasher::new());
    let mut position = 0;
    let mut hunk = next_hunk(&mut frame.body, &mut position)?;
    for start in (0..frame.result.length).step_by(CHUNK) {
        let end = frame.result.length.min(start + CHUNK as u64);
        let piece = &mut buffer[..(end - start) as usize];
        read_padded(base, start, piece)?;
        while let Some((offset, bytes)) = hunk.filter(|&(offset, _)| offset < end) {
            let (now, later) = bytes.split_at(bytes.len().min((end - offset) as usize));
            for (byte, change) in piece[(offset - start) as usize..].iter_mut().zip(now) {
                *byte ^= change;
            }
            hunk = match later {
                [] => next_hunk(&mut frame.body, &mut position)?,
                _ => Some((end, later)),
            };
        }
        hasher.update(piece);
        output.put(piece)?;
    }
    frame.check_result(hasher.finalize())
}

/// The tail of a longer base is left out: it would only put more of the game into the patch.
pub fn diff(base: &dyn ReadAt, result: &dyn ReadAt) -> Result<Vec<u8>> {
    let (from, to) = (Fingerprint::of(base)?, Fingerprint::of(result)?);
    let mut patch = frame::begin(MAGIC, from.length, to.length);
    let (mut old, mut skipped, mut is_in_hunk) = (Vec::new(), 0, false);
    result.visit(0..to.length, |position, new| {
        old.resize(new.len(), 0);
        read_padded(base, position, &mut old)?;
        allocation::reserve(&mut patch, 2 * new.len() + 16)?;
        for change in old.iter().zip(new).map(|(old, new)| old ^ new) {
            match (is_in_hunk, change) {
                (false, 0) => skipped += 1,
                (false, _) => {
                    frame::push_number(&mut patch, std::mem::take(&mut skipped));
                    patch.push(change);
                }
                (true, _) => patch.push(change),
            }
            is_in_hunk = change != 0;
        }
        Ok(())
    })?;
    patch.extend(is_in_hunk.then_some(0));
    frame::finish(patch, from, to)
}
