//! The types of the fields of `Settings`, and how each reads as an option's number.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// How hard an encoder works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// The least time.
    Fast,
    /// The original tool's bytes, in a format that has an original.
    #[default]
    Default,
    /// The fewest bytes.
    Best,
}

impl Level {
    /// `fast`, `default` or `best`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Default => "default",
            Self::Best => "best",
        }
    }

    /// Turns `level` on or off. Turning off a level that is not in force changes nothing.
    pub(super) fn switch(&mut self, level: Self, on: bool) {
        if on {
            *self = level;
        } else if *self == level {
            *self = Self::Default;
        }
    }
}

super::choices! {
    /// The last stage of `kmtf`, which turns its move-to-front ranks into bits.
    pub enum Backend {
        /// Run lengths under adaptive Huffman codes, as in the thesis.
        Rle = "rle",
        /// Adaptive Huffman codes alone: the fastest.
        Huffman = "huffman",
        /// Adaptive arithmetic coding: the smallest.
        Arithmetic = "arithmetic",
    }
}

/// A dictionary for `t2`, ready for both directions.
// Settings only carry it. The tables inside, and every method, belong to the `t2` format.
pub struct Dictionary {
    pub(crate) tables: Box<dyn Any + Send + Sync>,
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary").finish_non_exhaustive()
    }
}

/// A field that an option sets. `None` stands for the default.
pub(super) trait Field {
    fn to_number(&self) -> Option<u64>;
    fn set_number(&mut self, number: Option<u64>);
}

impl Field for bool {
    fn to_number(&self) -> Option<u64> {
        self.then_some(1)
    }

    fn set_number(&mut self, number: Option<u64>) {
        *self = number.is_some();
    }
}

/// A number that is too large for its field stays too large for the option's range.
macro_rules! number_fields {
    ($($type:ty),+) => {$(
        impl Field for Option<$type> {
            fn to_number(&self) -> Option<u64> {
                self.map(u64::from)
            }

            fn set_number(&mut self, number: Option<u64>) {
                *self = number.map(|number| number.try_into().unwrap_or(<$type>::MAX));
            }
        }
    )+};
}
number_fields!(u8, u32, u64);

impl Field for Option<[u8; 4]> {
    fn to_number(&self) -> Option<u64> {
        self.map(|bytes| u32::from_be_bytes(bytes).into())
    }

    fn set_number(&mut self, number: Option<u64>) {
        *self = number.map(|number| (number as u32).to_be_bytes());
    }
}

impl Field for Option<Backend> {
    fn to_number(&self) -> Option<u64> {
        self.map(|backend| backend as u64)
    }

    fn set_number(&mut self, number: Option<u64>) {
        *self = Backend::of(number);
    }
}

/// No number can stand for a dictionary, so one can only be taken away.
impl Field for Option<Arc<Dictionary>> {
    fn to_number(&self) -> Option<u64> {
        self.as_ref().map(|_| 1)
    }

    fn set_number(&mut self, number: Option<u64>) {
        if number.is_none() {
            *self = None;
        }
    }
}
