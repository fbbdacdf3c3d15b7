//! Telling a stream from other bytes.
//!
//! The type byte is the digit `0`, and any bytes at all read as blocks. So the blocks must end
//! exactly with the data, and be an encoder's: it fills a literal block before it starts another,
//! and leaves no long run in one. Text and tables of small numbers break that rule at once.

use super::TYPE;
use super::blocks::{Block, Blocks, MAX_LITERAL, MIN_RUN};
use crate::base::{Fit, Head, Settings, Trailer, Vetted};
use crate::coding::framed::{self, HEADER};

/// Chance bytes pass for this many of an encoder's blocks about once in a million times.
const TELLING_BLOCKS: usize = 64;

/// Among other data, a stream with fewer blocks is too easily chance: anywhere, and where the
/// image gives a reason to expect one.
pub const LIKELY_BLOCKS: usize = 4;
pub const EXPECTED_BLOCKS: usize = 1;

/// The blocks that an encoder could have written.
struct Walk {
    length: usize,
    blocks: usize,
    /// Where they end.
    end: usize,
    /// Whether they hold all the data. If not, the bytes ran out.
    is_whole: bool,
}

/// Fails with the number of bytes read.
fn walk(bytes: &[u8]) -> Result<Walk, usize> {
    let (length, body) = framed::split(TYPE, bytes).ok_or(0usize)?;
    let mut blocks = Blocks::new(body, length);
    let (mut count, mut has_room) = (0, false);
    let is_tidy = blocks.all(|block| {
        count += 1;
        let Block::Literal(bytes) = block else {
            has_room = false;
            return true;
        };
        let follows_room = std::mem::replace(&mut has_room, bytes.len() < MAX_LITERAL);
        let mut equal_bytes = bytes.chunk_by(|a, b| a == b);
        !follows_room && equal_bytes.all(|run| run.len() <= MIN_RUN)
    });
    if !is_tidy || blocks.length > length {
        return Err(blocks.used);
    }
    Ok(Walk {
        length,
        blocks: count,
        end: HEADER + blocks.used,
        is_whole: blocks.length == length,
    })
}

pub fn fit(head: Head, settings: &Settings) -> Fit {
    let Ok(walk) = walk(head.bytes) else {
        return untidy_fit(head);
    };
    let end = walk.is_whole.then_some(walk.end);
    match framed::fit(head, settings, walk.length, end) {
        Fit::Start if walk.blocks < TELLING_BLOCKS => Fit::No,
        // A small number and zeros read as no data, or as one zero.
        Fit::Whole if head.bytes[HEADER..walk.end].iter().all(|&byte| byte == 0) => {
            untidy_fit(head)
        }
        fit => fit,
    }
}

/// Any other blocks that fill a file exactly are a stream only if its name says so too.
fn untidy_fit(head: Head) -> Fit {
    let Some((length, body)) = framed::split(TYPE, head.bytes) else {
        return Fit::No;
    };
    let mut blocks = Blocks::new(body, length);
    blocks.by_ref().for_each(drop);
    let fills_file = head.complete && body.len() <= blocks.used.next_multiple_of(4);
    if blocks.length == length && fills_file {
        Fit::Start
    } else {
        Fit::No
    }
}

/// Each block that is an encoder's counts for a bit.
pub fn evidence(bytes: &[u8]) -> u32 {
    walk(bytes).map_or(0, |walk| walk.blocks as u32)
}

pub fn vet(bytes: &[u8], least_blocks: usize) -> Vetted {
    // Blocks that are read from the middle of a stream fall into step, but have no padding.
    let is_padded = |end: usize| {
        Trailer::of(&bytes[end..end.next_multiple_of(4).min(bytes.len())]).is_padding()
    };
    match walk(bytes) {
        Ok(walk) if !walk.is_whole && walk.blocks >= TELLING_BLOCKS => Vetted::Likely,
        Ok(walk) if walk.is_whole && walk.blocks >= least_blocks && is_padded(walk.end) => {
            Vetted::Likely
        }
        Ok(Walk { end: read, .. }) | Err(read) => Vetted::Unlikely(read),
    }
}
