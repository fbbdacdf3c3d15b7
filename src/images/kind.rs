//! What a kind of image implements.

use std::fmt::Debug;
use std::ops::Range;

use super::edits::Edits;
use super::pointers::{Console, Pointers};
use super::storage::Storage;
use crate::base::{ReadAt, Result, Warning};

/// Gives the kind of `data`, if it is of this one.
pub type Recognise = fn(data: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>>;

/// One kind of image. By default, each method does what suits a plain file.
pub trait Kind: Debug + Send + Sync {
    /// Its name in JSON.
    fn name(&self) -> &'static str;

    /// How the file holds the data, if not byte for byte.
    fn storage(&self) -> Option<&dyn Storage> {
        None
    }

    /// The address at which the console sees the first byte.
    fn base_address(&self) -> Option<u64> {
        None
    }

    /// The addresses of the console's working memory.
    fn memory(&self) -> Range<u64> {
        0..0
    }

    /// The console, if this is a ROM.
    fn console(&self) -> Option<Console> {
        None
    }

    /// The words of `data` that may be pointers, if they can be told from others at all.
    fn pointers(&self, _data: &dyn ReadAt) -> Result<Option<Pointers>> {
        Ok(None)
    }

    /// Adds to `edits`, which are not empty, whatever else must change with them in `data`. It
    /// fails if they cannot be stored.
    fn mend(&self, _data: &dyn ReadAt, _edits: &mut Edits, _mended: &mut Mended) -> Result<()> {
        Ok(())
    }
}

/// What writing an image did besides the patches, and what it could not do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mended {
    /// What was brought up to date, such as `the header's checksum`.
    pub parts: Vec<String>,
    /// What may keep the image from working.
    pub warnings: Vec<Warning>,
}

impl Mended {
    /// Lists `part` as brought up to date, unless it is listed already.
    pub(crate) fn note(&mut self, part: &str) {
        if !self.parts.iter().any(|listed| listed == part) {
            self.parts.push(part.into());
        }
    }

    /// Warns that the game may not work.
    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(Warning::MayBreakGame(warning.into()));
    }
}
