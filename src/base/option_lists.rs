//! Splits a built-in format's options into the three lists of a [`Spec`](crate::Spec).
//!
//! A format declares its options once. `Spec` has a public field each for the shared options of
//! compressing, the shared options of decompressing and the format's own, and all three must be filled.

#![allow(deprecated, reason = "the lists are kept for older callers")]

use super::option::{Direction, FormatOption};
use super::options::{FAST, Setting};

pub(crate) struct OptionLists {
    pub(super) compress: List<Setting>,
    pub(super) decompress: List<Setting>,
    pub(super) own: List<FormatOption>,
}

impl OptionLists {
    pub const fn new(mut options: &[FormatOption]) -> Self {
        let (mut compress, mut decompress) = (List::new(Setting::Fast), List::new(Setting::Fast));
        let mut own = List::new(FAST);
        while let [option, rest @ ..] = options {
            match (Setting::with_flag(option.flag), option.direction) {
                (None, _) => own.push(*option),
                (Some(setting), Direction::Compress) => compress.push(setting),
                (Some(setting), Direction::Decompress) => decompress.push(setting),
                (Some(setting), Direction::Both) => {
                    compress.push(setting);
                    decompress.push(setting);
                }
            }
            options = rest;
        }
        Self {
            compress,
            decompress,
            own,
        }
    }
}

/// A list that can be made at compile time.
pub(super) struct List<T>([T; 12], usize);

impl<T: Copy> List<T> {
    const fn new(filler: T) -> Self {
        Self([filler; 12], 0)
    }

    const fn push(&mut self, item: T) {
        self.0[self.1] = item;
        self.1 += 1;
    }

    pub const fn items(&self) -> &[T] {
        self.0.split_at(self.1).0
    }
}
