//! Telling a stream from other bytes. Tokens that give exactly the footer's length are strong
//! evidence, but only for the end of the file.

use super::arm9::PLAIN_START as ARM9_START;
use super::footer::Layout;
use super::{MAX_LENGTH, compress, read_whole};
use crate::base::{Fit, Input, Result};

/// How much of an ARM7 program stays plain.
const ARM7_START: usize = 0x400;

/// A footer is looked for this near to the end of a long file.
const END_BYTES: usize = 4096;

pub fn fit(file: &[u8]) -> Result<Fit> {
    let Some(layout) = Layout::last(file).filter(|layout| layout.check(file).is_ok()) else {
        return Ok(Fit::No);
    };
    // An archive whose last member is a stream reads as one with a long plain part.
    Ok(match file.get(ARM9_START..layout.packed.start) {
        Some(plain) if shrinks(plain)? => Fit::Start,
        _ => Fit::Whole,
    })
}

/// Like [`fit`], but reads little of a file that ends with no footer.
pub fn fit_by_end(input: &mut Input) -> Result<Fit> {
    let (origin, length) = (input.position(), input.measure()?);
    if length > MAX_LENGTH as u64 {
        return Ok(Fit::No);
    }
    let start = (length as usize).saturating_sub(END_BYTES) / 4 * 4;
    input.rewind_to(origin + start as u64)?;
    if Layout::last_in(input.head()?.bytes, start).is_none() {
        return Ok(Fit::No);
    }
    input.rewind_to(origin)?;
    fit(&read_whole(input)?)
}

/// Whether the plain part from some offset on is more likely to begin with other data.
pub fn is_doubtful(plain: &[u8]) -> Result<bool> {
    let mut starts = [ARM9_START, ARM7_START].into_iter();
    shrinks(starts.find_map(|start| plain.get(start..)).unwrap_or(plain))
}

/// After a program's start, an encoder leaves plain only what does not shrink.
fn shrinks(bytes: &[u8]) -> Result<bool> {
    Ok(compress::packed_size(bytes)? + 64 < bytes.len())
}
