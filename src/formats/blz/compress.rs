//! Writing tokens as a file that is safe to unpack in place.

use super::{CannotPack, footer, parse};
use crate::base::{Level, Result, allocation};
use crate::coding::matching::LzToken;

/// The file for `data`, with at least `start` bytes left plain. Data that does not shrink gives
/// [`CannotPack`]. An ARM9 program's tail and end word are the caller's to see to.
pub fn pack(data: &[u8], start: usize, level: Level) -> Result<Vec<u8>> {
    let rest = data.get(start..).unwrap_or_default();
    let tokens = match level {
        Level::Best => parse::fewest(rest)?,
        _ => parse::greedy(rest)?,
    };
    let mut packed = write(&tokens)?;
    let (size, length) = match level {
        Level::Best => (packed.len(), tokens.iter().map(|t| t.length()).sum()),
        // The vendor gives up here, though a few of the tokens might do.
        _ if packed.len() > rest.len() => (0, 0),
        _ => safe_part(&tokens, packed.len(), rest.len()),
    };
    // The last flag byte keeps the bits of the tokens that are dropped here, as the vendor's does.
    packed.truncate(size);
    packed.reverse();
    let plain = &data[..data.len() - length];
    if footer::file_size(plain.len() + size) >= data.len() {
        let length = data.len() as u64;
        return Err(CannotPack { length, level }.into());
    }
    footer::add(&mut packed, plain.len(), data.len())?;
    let mut file = allocation::with_capacity(plain.len() + packed.len())?;
    file.extend(plain);
    file.extend(&packed);
    Ok(file)
}

/// The bytes that all of `data` takes as the vendor's tokens.
pub fn packed_size(data: &[u8]) -> Result<usize> {
    Ok(write(&parse::greedy(data)?)?.len())
}

/// The groups of `tokens`, in the order in which they are read.
fn write(tokens: &[LzToken]) -> Result<Vec<u8>> {
    let mut packed = allocation::zeros(2 * tokens.len() + tokens.len().div_ceil(8))?;
    let mut end = 0;
    for group in tokens.chunks(8) {
        let (start, mut flags) = (end, 0);
        end += 1;
        for (i, token) in group.iter().enumerate() {
            // A token's distance is already less the bias, and a literal's byte is in its place.
            let link = token.length().wrapping_sub(3) << 12 | (token.distance() - 1);
            let [high, low] = (link as u16).to_be_bytes();
            let is_match = !token.is_literal();
            packed[end..end + 2].copy_from_slice(&[if is_match { high } else { low }, low]);
            flags |= u8::from(is_match) << (7 - i);
            end += 1 + usize::from(is_match);
        }
        packed[start] = flags;
    }
    packed.truncate(end);
    Ok(packed)
}

/// The vendor's cut, in `tokens` that take `size` bytes for `length` of data: just after the first
/// match that leaves fewer plain bytes than packed ones. Returns the same two figures up to there.
fn safe_part(tokens: &[LzToken], size: usize, length: usize) -> (usize, usize) {
    let (mut read, mut written) = (0, 0);
    for (i, token) in tokens.iter().enumerate() {
        let is_match = !token.is_literal();
        read += usize::from(i % 8 == 0) + 1 + usize::from(is_match);
        written += token.length();
        if is_match & (length - written < size - read) {
            break;
        }
    }
    (read, written)
}
