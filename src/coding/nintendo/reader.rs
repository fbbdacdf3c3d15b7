//! Reads tokens from a stream's flags, links and bytes: one at a time, or a group of eight at
//! speed.

use std::hint::cold_path;

use super::{LONGEST_GROUP, Lanes, MatchCode, Packing};
use crate::coding::bits::load;
use crate::coding::matching::{Burst, LzToken, OutputWindow};

/// What is unread in each lane.
pub type Unread<'a> = [&'a [u8]; 3];

/// The number of a lane that has run out.
pub struct Dry(pub usize);

/// The place in a group.
#[derive(Clone, Copy, Default)]
pub struct Reader {
    /// The flags of the group that are left, in the high bits, and their number.
    flags: u8,
    left: u32,
}

impl Reader {
    /// The careful path: reads one token. If a lane is dry, it may be called again with more.
    #[inline(always)]
    pub fn token<P: Packing>(&mut self, unread: &mut Unread) -> Result<LzToken, Dry> {
        let Lanes {
            flags,
            links,
            bytes,
        } = P::LANES;
        if self.left == 0 {
            self.flags = take(unread, flags, 1)?[0];
            self.left = 8;
        }
        let mut rest = *unread;
        let token = if (self.flags >= 0x80) == P::LITERAL_FLAG {
            LzToken::literal(take(&mut rest, bytes, 1)?[0])
        } else {
            let link = u16::from_be_bytes(load(take(&mut rest, links, 2)?, 0));
            if P::Code::is_long(link) {
                let next = |i| rest[bytes].get(i).copied().unwrap_or(0);
                let (token, size) = long_match::<P>(link, [next(0), next(1)]);
                take(&mut rest, bytes, size - 2)?;
                token
            } else {
                P::Code::unpack_short(link)
            }
        };
        *unread = rest;
        self.flags <<= 1;
        self.left -= 1;
        Ok(token)
    }

    pub fn is_between_groups(&self) -> bool {
        self.left == 0
    }

    /// Whether the flags that no token has used are all 0.
    pub fn has_clean_flags(&self) -> bool {
        self.flags == 0
    }

    /// The fast path, from between groups: decodes up to `wanted` bytes, while every lane holds the
    /// longest group. `IS_YOUNG` is as [`OutputWindow::is_young`] says.
    #[inline(always)]
    pub fn groups<P: Packing, const IS_YOUNG: bool>(
        &mut self,
        unread: &mut Unread,
        window: &mut OutputWindow,
        wanted: u64,
    ) {
        let Some(mut burst) = window.burst(wanted) else {
            return;
        };
        let mut rest = *unread;
        while self.left == 0 && burst.has_room(0) {
            let lane = |i: usize| rest[i.min(P::LANES.count() - 1)].first_chunk();
            let (Some(a), Some(b), Some(c)) = (lane(0), lane(1), lane(2)) else {
                break;
            };
            let used = self.group::<P, IS_YOUNG>([a, b, c], &mut burst);
            rest = std::array::from_fn(|lane| &rest[lane][used[lane]..]);
        }
        *unread = rest;
    }

    /// Decodes a group, or stops before a match for which there is no room or no history. Returns
    /// how much of each lane it has used.
    #[inline(always)]
    fn group<P: Packing, const IS_YOUNG: bool>(
        &mut self,
        lanes: [&[u8; LONGEST_GROUP]; 3],
        burst: &mut Burst,
    ) -> [usize; 3] {
        let Lanes {
            flags,
            links,
            bytes,
        } = P::LANES;
        let mut used = [0; 3];
        used[flags] = 1;
        let flags = lanes[flags][0];
        let literals = if P::LITERAL_FLAG { flags } else { !flags };
        if literals == u8::MAX {
            burst.push_literals(load(lanes[bytes], used[bytes]), 8);
            used[bytes] += 8;
            return used;
        }
        let is_too_far =
            |burst: &Burst, copy: LzToken| IS_YOUNG && copy.distance() > burst.young_length();
        for i in 0..8 {
            let is_literal = literals << i >= 0x80;
            let link = u16::from_be_bytes(load(lanes[links], used[links]));
            // A literal sets the top bit, so that this one branch is the only one.
            if P::Code::is_long(link | u16::from(literals << i & 0x80) << 8) {
                cold_path();
                let mut after = used;
                after[links] += 2;
                let (token, size) = long_match::<P>(link, load(lanes[bytes], after[bytes]));
                if !burst.has_room(token.length()) || is_too_far(burst, token) {
                    (self.flags, self.left) = (flags << i, 8 - i);
                    break;
                }
                burst.push_long(token.length(), token.distance());
                used = after;
                used[bytes] += size - 2;
                continue;
            }
            let (byte, copy) = (lanes[bytes][used[bytes]], P::Code::unpack_short(link));
            if !is_literal & is_too_far(burst, copy) {
                (self.flags, self.left) = (flags << i, 8 - i);
                break;
            }
            burst.push(is_literal, byte, copy.length(), copy.distance());
            used[links] += 2 * usize::from(!is_literal);
            used[bytes] += usize::from(is_literal);
        }
        used
    }
}

/// The long match that starts with `link` and goes on in `next`, and its size in bytes.
#[inline(always)]
fn long_match<P: Packing>(link: u16, next: [u8; 2]) -> (LzToken, usize) {
    P::Code::unpack_long(u32::from(link) << 16 | u32::from(u16::from_be_bytes(next)))
}

#[inline(always)]
fn take<'a>(unread: &mut Unread<'a>, lane: usize, count: usize) -> Result<&'a [u8], Dry> {
    unread[lane].split_off(..count).ok_or(Dry(lane))
}
