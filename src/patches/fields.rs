//! Taking a patch's fields in order, with errors that say where it went wrong.

use crate::base::{Error, Result};

/// A position in a patch, or in a part of one.
#[derive(Clone)]
pub struct Fields<'a> {
    rest: &'a [u8],
    /// The offset in the patch at which `rest` ends.
    end: u64,
    /// What it means if a field runs past the end of a part. Without this, the patch is cut short.
    overrun: Option<&'static str>,
}

impl<'a> Fields<'a> {
    /// A whole patch, from after its `magic`.
    pub fn after(magic: &[u8], patch: &'a [u8]) -> Self {
        Self {
            rest: &patch[magic.len()..],
            end: patch.len() as u64,
            overrun: None,
        }
    }

    /// Takes the next `count` bytes as a part. `overrun` is the fault of reading past them.
    pub fn part(&mut self, count: u64, overrun: &'static str) -> Result<Self> {
        Ok(Self {
            rest: self.take(count)?,
            end: self.offset(),
            overrun: Some(overrun),
        })
    }

    /// This part, once it has been unpacked to `bytes`.
    pub fn unpacked<'b>(&self, bytes: &'b [u8]) -> Fields<'b> {
        Fields {
            rest: bytes,
            end: self.end,
            overrun: self.overrun,
        }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Where the next field lies in the patch. In unpacked bytes, that is only roughly so.
    pub fn offset(&self) -> u64 {
        self.end.saturating_sub(self.rest.len() as u64)
    }

    pub fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let taken = self.rest.split_off(..count);
        taken.ok_or_else(|| match self.overrun {
            Some(fault) => self.damaged(fault),
            None => Error::Truncated {
                offset: self.end,
                place: "before the patch is complete",
            },
        })
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn big_endian(&mut self, bytes: u64) -> Result<u32> {
        let bytes = self.take(bytes)?.iter();
        Ok(bytes.fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// The error for a broken rule, noticed here.
    pub fn damaged(&self, fault: &'static str) -> Error {
        let offset = self.offset();
        Error::Damaged { offset, fault }
    }

    /// Fails with `fault` unless `rule` holds.
    pub fn require(&self, rule: bool, fault: &'static str) -> Result<()> {
        if rule {
            Ok(())
        } else {
            Err(self.damaged(fault))
        }
    }
}
