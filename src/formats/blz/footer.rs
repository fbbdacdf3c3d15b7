//! Writing and finding the footer, which is all that says where a stream ends.

use std::ops::Range;

use super::arm9::{TAIL, tail_at_start};
use super::{MAX_LENGTH, NotPacked, tokens};
use crate::base::{Error, Input, Result, Trailer, allocation};
use crate::coding::bits::load;

/// The footer's two words.
const WORDS: usize = 8;

/// The size of a file whose plain and packed parts take `parts` bytes.
pub fn file_size(parts: usize) -> usize {
    parts.next_multiple_of(4) + WORDS
}

/// Adds padding and the footer to the `packed` part of `length` bytes of data, of which the first
/// `plain` stay as they are. The file must be shorter than the data.
pub fn add(packed: &mut Vec<u8>, plain: usize, length: usize) -> Result<()> {
    let size = file_size(plain + packed.len());
    let (total, footer) = (size - plain, size - plain - packed.len());
    if total >> 24 != 0 {
        return Err(Error::TooLarge {
            limit: "the packed part of a blz file must be under 16 MiB",
            instead: "split it, or leave more of it unpacked with `plain_start`",
        });
    }
    allocation::reserve(packed, footer)?;
    packed.resize(total - WORDS, 0xff);
    packed.extend(((footer << 24 | total) as u32).to_le_bytes());
    packed.extend(((length - size) as u32).to_le_bytes());
    Ok(())
}

/// What a footer says of its file.
pub struct Layout {
    pub packed: Range<usize>,
    /// The length of the data in the packed part.
    pub unpacked: usize,
    /// Where the footer ends.
    pub end: usize,
}

impl Layout {
    /// The layout, if `bytes` end with a footer that is possible at `end` in a file.
    fn ending(bytes: &[u8], end: usize) -> Option<Self> {
        let words: &[u8; WORDS] = bytes.last_chunk()?;
        let [sizes, growth] = [0, 4].map(|at| u32::from_le_bytes(load(words, at)) as usize);
        let (footer, total) = (sizes >> 24, sizes & 0xff_ffff);
        let is_possible = (WORDS..WORDS + 4).contains(&footer)
            && (footer + 1..=end).contains(&total)
            && growth / 8 < total;
        is_possible.then(|| Self {
            packed: end - total..end - footer,
            unpacked: total + growth,
            end,
        })
    }

    /// The layout by the footer at the end of `file`, which only a tail and padding may follow.
    pub fn last(file: &[u8]) -> Option<Self> {
        Self::last_in(file, 0)
    }

    /// The same from `bytes`, the part of the file from `start` on. That is a multiple of 4.
    pub fn last_in(bytes: &[u8], start: usize) -> Option<Self> {
        // A footer's last word may itself look like padding, and so may most of a tail.
        let last = bytes.iter().rposition(|byte| !matches!(byte, 0 | 0xff))?;
        let ends = last.saturating_sub(TAIL)..=bytes.len().min(last + 5);
        ends.filter(|end| end % 4 == 0).find_map(|end| {
            let after = &bytes[end..];
            let after = &after[tail_at_start(after).len()..];
            Self::ending(&bytes[..end], start + end).filter(|_| Trailer::of(after).is_padding())
        })
    }

    /// Checks the tokens in `file`, and if they are not sound says how many bytes that took.
    pub fn check(&self, file: &[u8]) -> Result<(), usize> {
        let walked = tokens::walk(&file[self.packed.clone()], self.unpacked, |_, _| {});
        walked.map_err(|fault| self.packed.len() - fault.at)
    }
}

/// Reads `input` to the first footer whose tokens are sound, and at least a tail beyond.
pub fn read_to_first(input: &mut Input) -> Result<(Vec<u8>, Layout)> {
    let (mut file, mut more) = (Vec::new(), true);
    // Chance footers fail within a few tokens. The limit keeps others from taking quadratic time.
    let mut wasted = 0;
    for end in (WORDS..=MAX_LENGTH).step_by(4) {
        if more && file.len() < end + TAIL {
            more = input.append(&mut file, 64 << 10)?;
        }
        if end > file.len() || wasted > MAX_LENGTH {
            break;
        }
        if let Some(layout) = Layout::ending(&file[..end], end) {
            match layout.check(&file) {
                Ok(()) => return Ok((file, layout)),
                Err(read) => wasted += read,
            }
        }
    }
    Err(NotPacked.into())
}
