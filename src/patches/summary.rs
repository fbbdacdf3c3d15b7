//! What a patch says of itself and of its two files.

use std::fmt;

use super::Format;
use crate::base::{Error, ReadAt, Result, Value, Warning};

/// The length and CRC-32 by which a patch knows a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    /// The length in bytes.
    pub length: u64,
    /// The CRC-32, as zlib's.
    pub crc: u32,
}

impl Fingerprint {
    pub(super) fn of(file: &dyn ReadAt) -> Result<Self> {
        let (length, mut hasher) = (file.length(), crc32fast::Hasher::new());
        file.visit(0..length, |_, piece| {
            hasher.update(piece);
            Ok(())
        })?;
        let crc = hasher.finalize();
        Ok(Self { length, crc })
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes with CRC-32 {:08X}", self.length, self.crc)
    }
}

/// What is known of a patch that was made, applied or looked at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Its format.
    pub format: Format,
    /// Its size.
    pub patch_bytes: u64,
    /// The base that it is for, if it says.
    pub base: Option<Fingerprint>,
    /// The result's size. That of an IPS depends on the base.
    pub result_bytes: Option<u64>,
    /// The result's CRC-32, if it says.
    pub result_crc: Option<u32>,
    /// Whether applying it to a wrong base is noticed.
    pub checks_result: bool,
    /// Whether a checksum vouches for the patch's own bytes.
    pub checks_itself: bool,
    /// Counts and header fields of its format, by name.
    pub fields: Vec<(&'static str, Value)>,
    /// What the user should know, though the call succeeded.
    pub warnings: Vec<Warning>,
}

impl Summary {
    /// The summary of a patch that says and checks nothing.
    pub(super) fn new(format: Format, patch: &[u8]) -> Self {
        Self {
            format,
            patch_bytes: patch.len() as u64,
            base: None,
            result_bytes: None,
            result_crc: None,
            checks_result: false,
            checks_itself: false,
            fields: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn between(mut self, base: Fingerprint, result: Fingerprint) -> Self {
        self.base = Some(base);
        (self.result_bytes, self.result_crc) = (Some(result.length), Some(result.crc));
        self
    }

    pub(super) fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.fields.push((name, value.into()));
        self
    }

    /// Adds free text from the patch, if there is any, cut to a length that is fit to show.
    pub(super) fn with_text(self, name: &'static str, text: &[u8]) -> Self {
        if text.is_empty() {
            return self;
        }
        let shown = String::from_utf8_lossy(&text[..text.len().min(1000)]);
        self.with(name, &*shown)
    }

    /// The result that the patch makes, if it says.
    pub fn result(&self) -> Option<Fingerprint> {
        let (length, crc) = self.result_bytes.zip(self.result_crc)?;
        Some(Fingerprint { length, crc })
    }

    pub(super) fn check_claim(&self, limit: u64) -> Result<()> {
        match self.result_bytes {
            Some(claimed) if claimed > limit => Err(Error::Other {
                message: format!(
                    "the patch claims a result of {claimed} bytes, over the limit of {limit}"
                ),
                hint: Some("if that size is right, allow it with `max_output`".into()),
            }),
            _ => Ok(()),
        }
    }
}
