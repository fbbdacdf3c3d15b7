//! Reading the packed part, from its last byte down.

use crate::coding::matching::MIN_MATCH;

pub const MAX_MATCH: usize = MIN_MATCH + 15;
pub const MIN_DISTANCE: usize = 3;

pub enum Step {
    Literal(u8),
    Match { length: usize, distance: usize },
}

/// A broken rule, and where in the packed part it showed.
pub struct Fault {
    pub at: usize,
    pub rule: &'static str,
}

/// Checks the tokens of `length` bytes of data, which is no less than `packed` has. `visit` gets
/// each one, with the position at which its bytes end.
#[inline(always)]
pub fn walk(packed: &[u8], length: usize, mut visit: impl FnMut(usize, Step)) -> Result<(), Fault> {
    // In place, both count from the same address, so `unwritten` must never fall below `unread`.
    let (mut unread, mut unwritten) = (packed, length);
    let fault = |unread: &[u8], rule| {
        let at = unread.len();
        Err(Fault { at, rule })
    };
    while let Some(&flags) = unread.split_off_last() {
        for bit in (0..8).rev() {
            let Some(&high) = unread.split_off_last() else {
                break;
            };
            if flags >> bit & 1 == 0 {
                visit(unwritten, Step::Literal(high));
                unwritten -= 1;
                continue;
            }
            let Some(&low) = unread.split_off_last() else {
                return fault(unread, "the packed part ends inside a match");
            };
            let link = usize::from(u16::from_be_bytes([high, low]));
            let (count, distance) = ((link >> 12) + MIN_MATCH, (link & 0xfff) + MIN_DISTANCE);
            if unwritten + distance > length {
                return fault(unread, "a match copies from past the end of the data");
            }
            if unwritten < unread.len() + count {
                return fault(unread, "unpacking in place would overwrite unread bytes");
            }
            let length = count;
            visit(unwritten, Step::Match { length, distance });
            unwritten -= count;
        }
    }
    match unwritten {
        0 => Ok(()),
        _ => fault(unread, "the tokens hold less data than the footer says"),
    }
}

/// Fills `data` from `packed`, and returns how many literals and matches that has.
pub fn unpack(packed: &[u8], data: &mut [u8]) -> Result<[u64; 2], Fault> {
    let mut counts = [0; 2];
    walk(packed, data.len(), |end, step| match step {
        Step::Literal(byte) => {
            data[end - 1] = byte;
            counts[0] += 1;
        }
        Step::Match { length, distance } => {
            if distance >= length && end >= MAX_MATCH {
                // A fixed size is quicker, and later tokens overwrite the surplus.
                data.copy_within(end + distance - MAX_MATCH..end + distance, end - MAX_MATCH);
            } else {
                (end - length..end)
                    .rev()
                    .for_each(|at| data[at] = data[at + distance]);
            }
            counts[1] += 1;
        }
    })?;
    Ok(counts)
}
