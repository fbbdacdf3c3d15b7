//! The types of the fields of `Settings` that are more than a number.

use std::any::Any;
use std::fmt;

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

/// The last stage of `kmtf`, which turns its move-to-front ranks into bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Run lengths under adaptive Huffman codes, as in the thesis.
    Rle,
    /// Adaptive Huffman codes alone: the fastest.
    Huffman,
    /// Adaptive arithmetic coding: the smallest.
    Arithmetic,
}

impl Backend {
    /// Every back end.
    pub const ALL: &[Self] = &[Self::Rle, Self::Huffman, Self::Arithmetic];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rle => "rle",
            Self::Huffman => "huffman",
            Self::Arithmetic => "arithmetic",
        }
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
