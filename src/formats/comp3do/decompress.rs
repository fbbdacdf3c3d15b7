//! Reads tokens from groups of eight, each behind its flag byte.

use crate::coding::bits::load;
use crate::coding::lzss_3do::{RingWindow, Unpack};

/// A flag byte and eight matches.
const LONGEST_GROUP: usize = 17;

#[derive(Default)]
pub struct Unpacker {
    /// The flags of the current group that are left, in the high bits, and their number.
    flags: u8,
    left: u32,
    ending: Option<bool>,
}

#[inline(always)]
fn is_end(is_literal: bool, payload: u16) -> bool {
    (u32::from(is_literal) << 16 | u32::from(payload)) < 16
}

impl Unpacker {
    /// The fast path: whole groups, while the longest could follow. Returns where it stopped.
    #[inline(always)]
    fn groups(&mut self, input: &[u8], mut at: usize, window: &mut RingWindow) -> usize {
        let Some(mut burst) = window.burst() else {
            return at;
        };
        while let Some(group) = input[at..]
            .first_chunk::<LONGEST_GROUP>()
            .filter(|_| burst.has_room())
        {
            if group[0] == u8::MAX {
                burst.push_literals(load(group, 1), 8);
                at += 9;
                continue;
            }
            let mut length = 1;
            for i in 0..8 {
                let (is_literal, payload) = (
                    group[0] << i >= 0x80,
                    u16::from_be_bytes(load(group, length)),
                );
                if is_end(is_literal, payload) {
                    (self.flags, self.left) = (group[0] << i, 8 - i);
                    return at + length;
                }
                burst.push(is_literal, payload);
                length += 2 - usize::from(is_literal);
            }
            at += length;
        }
        at
    }
}

impl Unpack for Unpacker {
    fn unpack(&mut self, input: &[u8], window: &mut RingWindow) -> usize {
        let mut at = 0;
        loop {
            if self.left == 0 {
                at = self.groups(input, at, window);
            }
            let is_literal = self.flags >= 0x80;
            let (payload, length) = match input[at..] {
                _ if window.is_full() => return at,
                [flags, ..] if self.left == 0 => {
                    (self.flags, self.left, at) = (flags, 8, at + 1);
                    continue;
                }
                [byte, ..] if is_literal => (u16::from(byte) << 8, 1),
                [high, low, ..] => (u16::from_be_bytes([high, low]), 2),
                _ => return at,
            };
            (self.flags, self.left, at) = (self.flags << 1, self.left - 1, at + length);
            if is_end(is_literal, payload) {
                self.ending = Some(self.flags == 0);
                return at;
            }
            window.push(is_literal, payload);
        }
    }

    fn ending(&self) -> Option<bool> {
        self.ending
    }
}
