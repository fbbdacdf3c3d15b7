//! IPS: records that overwrite bytes in the first 16 MiB.

use std::collections::VecDeque;
use std::ops::Range;

use super::delta::common_prefix;
use super::fields::Fields;
use super::{Format, Summary};
use crate::base::{Error, Output, ReadAt, Result, Warning, allocation};

pub const MAGIC: &[u8] = b"PATCH";
/// The patch that changes nothing.
pub const EMPTY: &[u8] = b"PATCHEOF";
/// The offset that spells `EOF`, and so ends the records.
const EOF: usize = 0x45_4f46;
/// Offsets have 24 bits.
const REACH: u64 = 1 << 24;
const LONGEST_RECORD: usize = 0xffff;
/// The size of a record without its bytes, and of a whole run.
const HEADER_BYTES: u32 = 5;
const RUN_BYTES: u32 = 8;

struct Record<'a> {
    range: Range<usize>,
    /// For a run, the one byte to repeat.
    bytes: &'a [u8],
}

/// Shows `visit` each record. Returns the length to cut the result to, if there is one.
fn read<'a>(
    patch: &'a [u8],
    mut visit: impl FnMut(Record<'a>) -> Result<()>,
) -> Result<Option<u64>> {
    let mut fields = Fields::after(MAGIC, patch);
    loop {
        let offset = fields.big_endian(3)? as usize;
        if offset == EOF {
            break;
        }
        let (length, stored) = match fields.big_endian(2)? {
            0 => (fields.big_endian(2)?, 1),
            length => (length, length),
        };
        fields.require(length > 0, "a run has a count of 0")?;
        let (range, bytes) = (
            offset..offset + length as usize,
            fields.take(stored.into())?,
        );
        visit(Record { range, bytes })?;
    }
    match fields.rest().len() {
        0 => Ok(None),
        3 => Ok(Some(fields.big_endian(3)?.into())),
        _ => Err(fields.damaged("what follows `EOF` is not a length of 3 bytes")),
    }
}

pub fn survey(patch: &[u8]) -> Result<Summary> {
    let (mut records, mut end) = (0, 0);
    let cut = read(patch, |record| {
        (records, end) = (records + 1, record.range.end.max(end));
        Ok(())
    })?;
    let summary = Summary::new(Format::Ips, patch).with("records", records);
    let mut summary = summary.with("writes_up_to", end as u64);
    summary
        .fields
        .extend(cut.map(|cut| ("cuts_to", cut.into())));
    Ok(summary)
}

pub fn apply(
    base: &dyn ReadAt,
    patch: &[u8],
    output: &mut Output,
    summary: &mut Summary,
) -> Result<()> {
    let mut head = base.read(0..REACH + LONGEST_RECORD as u64)?;
    let (head_bytes, old_crc) = (head.len() as u64, crc32fast::hash(&head));
    let cut = read(patch, |Record { range, bytes }| {
        if head.len() < range.end {
            allocation::resize(&mut head, range.end, 0)?;
        }
        match bytes {
            &[byte] => head[range].fill(byte),
            _ => head[range].copy_from_slice(bytes),
        }
        Ok(())
    })?;
    let end = cut.unwrap_or(u64::MAX);
    head.truncate(end.min(head.len() as u64) as usize);
    output.put(&head)?;
    base.visit(head_bytes..end, |_, piece| output.put(piece))?;

    let is_unchanged = output.written() == base.length() && crc32fast::hash(&head) == old_crc;
    let mut warning = String::from(if is_unchanged && patch != EMPTY {
        "nothing changed, so the base is already patched"
    } else {
        "nothing was checked: an IPS has no checksums, and spoils a wrong base without a sign"
    });
    if !is_unchanged && base.length() % 1024 == 512 {
        warning += "; this base seems to have a copier header, which the patch may not expect";
    }
    summary.warnings.push(Warning::MayBreakGame(warning));
    Ok(())
}

pub fn diff(base: &dyn ReadAt, result: &dyn ReadAt) -> Result<Vec<u8>> {
    check_reach(base, result)?;
    let (old, new) = (base.read(0..REACH)?, result.read(0..REACH)?);
    // Zeros fill any gap past the base's end, but only a record can make the result longer.
    let is_changed = |at: usize| match old.get(at) {
        Some(&byte) => byte != new[at],
        None => new[at] != 0 || at == new.len() - 1,
    };
    let mut patch = MAGIC.to_vec();
    for range in cheapest_records(&new, is_changed)? {
        let (bytes, length) = (&new[range.clone()], (range.len() as u16).to_be_bytes());
        allocation::reserve(&mut patch, bytes.len() + 16)?;
        patch.extend(&(range.start as u32).to_be_bytes()[1..]);
        if bytes.len() > 3 && bytes.iter().all(|&byte| byte == bytes[0]) {
            patch.extend([0, 0, length[0], length[1], bytes[0]]);
        } else {
            patch.extend(length);
            patch.extend(bytes);
        }
    }
    patch.extend(b"EOF");
    if result.length() < base.length() {
        patch.extend(&(new.len() as u32).to_be_bytes()[1..]);
    }
    Ok(patch)
}

/// Fails unless the two files are the same from 16 MiB on.
fn check_reach(base: &dyn ReadAt, result: &dyn ReadAt) -> Result<()> {
    let refuse = |what: String| {
        Err(Error::Other {
            message: format!("an IPS reaches only the first 16 MiB, but the result {what}"),
            hint: Some("write a .bps or an .xdelta, which have no such limit".into()),
        })
    };
    let (old, new) = (base.length(), result.length());
    if (new < old && new >= REACH) || (new > old && new > REACH) {
        return refuse(format!("goes from {old} bytes to {new}"));
    }
    result.visit(REACH..new, |at, piece| {
        match common_prefix(piece, &base.read(at..at + piece.len() as u64)?) {
            same if same < piece.len() => refuse(format!("differs at {:#x}", at + same as u64)),
            _ => Ok(()),
        }
    })
}

/// The records, none overlapping another, that cover every changed byte in the fewest bytes.
fn cheapest_records(new: &[u8], is_changed: impl Fn(usize) -> bool) -> Result<Vec<Range<usize>>> {
    // For each end: the least that the bytes before it cost, and the length of the record that
    // then ends there, or 0.
    let mut costs = allocation::zeros::<u32>(new.len() + 1)?;
    let mut lengths = allocation::zeros::<u16>(new.len() + 1)?;
    // The places where a plain record could start, the cheapest first.
    let mut starts = VecDeque::<usize>::new();
    let mut run_start = 0;
    for at in 0..new.len() {
        let (end, earliest) = (at + 1, (at + 1).saturating_sub(LONGEST_RECORD));
        let plain_cost = |start: usize| costs[start] + HEADER_BYTES + (end - start) as u32;
        if at != EOF {
            while starts
                .pop_back_if(|start| plain_cost(*start) >= plain_cost(at))
                .is_some()
            {}
            starts.push_back(at);
        }
        starts.pop_front_if(|start| *start < earliest);
        if new[at] != new[run_start] {
            run_start = at;
        }
        run_start = run_start.max(earliest);

        let mut best = (plain_cost(starts[0]), end - starts[0]);
        let run = run_start + usize::from(run_start == EOF);
        if run < end {
            best = best.min((costs[run] + RUN_BYTES, end - run));
        }
        if !is_changed(at) {
            best = best.min((costs[at], 0));
        }
        (costs[end], lengths[end]) = (best.0, best.1 as u16);
    }
    let (mut records, mut end) = (Vec::new(), new.len());
    while end > 0 {
        let length = usize::from(lengths[end]);
        records.extend((length > 0).then(|| end - length..end));
        end -= length.max(1);
    }
    records.reverse();
    Ok(records)
}
