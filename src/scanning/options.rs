//! What a scan looks for.

use crate::base::{Codec, Error, Result};

pub(super) const USUAL_ALIGN: u64 = 4;

/// What a [`Scanner`](crate::Scanner) looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScanOptions {
    /// The formats. The default is every one in the table. A format whose header says little, such
    /// as `rle`, is searched for only if it is the only one; otherwise a pointer must lead to it.
    /// Sega's formats are searched for in a Mega Drive ROM, or if one of them is the only one.
    pub formats: Vec<&'static dyn Codec>,
    /// Streams start at multiples of this. The default is 4.
    pub align: u64,
    /// While `align` is 4, a magic number is looked for at every offset, and Sega's formats at every
    /// even one, unless this is set.
    pub align_magic: bool,
    /// Streams with less data than this are passed over. The default is 64.
    pub min_size: u64,
    /// The same, if it is less, for a stream that a pointer leads to. The default is 8.
    pub min_pointed_size: u64,
    /// As [`Settings::threads`](crate::Settings::threads).
    pub threads: usize,
}

impl Default for ScanOptions {
    fn default() -> Self {
        Self {
            formats: crate::catalog::FORMATS.to_vec(),
            align: USUAL_ALIGN,
            align_magic: false,
            min_size: 64,
            min_pointed_size: 8,
            threads: 0,
        }
    }
}

impl ScanOptions {
    /// Fails if no search can be made with these.
    pub(super) fn check(&self) -> Result<()> {
        if self.align == 0 {
            return Err(Error::OutOfRange {
                option: "--align",
                value: 0,
                min: 1,
                max: u64::MAX,
            });
        }
        if let [only] = self.formats[..]
            && only.spec().header_is_last
        {
            let format = only.spec().name;
            return Err(Error::Other {
                message: format!(
                    "{format} cannot be searched for, as nothing marks a stream's start"
                ),
                hint: Some(format!(
                    "if you know a stream's `offset`, read it with `format={format}`"
                )),
            });
        }
        Ok(())
    }

    /// Whether the alignment has been left to the formats.
    pub(super) fn has_usual_align(&self) -> bool {
        self.align == USUAL_ALIGN && !self.align_magic
    }
}
