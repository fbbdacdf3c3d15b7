//! Reading and writing the fields of a table whose offsets and counts cannot be trusted.

use std::ops::Range;

use crate::base::{Error, ReadAt, Result};
use crate::images::Edits;

/// The longest table that is read. That of a DS game with 50,000 files takes about 1 MiB.
const MOST_BYTES: u64 = 32 << 20;

/// The byte order of a container's fields.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    Big,
    Little,
}

impl Order {
    /// Writes `value` as the 32-bit field at `place`.
    pub fn put(self, edits: &mut Edits, place: u64, value: u64) -> Result<()> {
        let value = u32::try_from(value).or(Err(Error::Limit(
            "a table's offsets and lengths must stay under 4 GiB",
        )))?;
        let bytes = match self {
            Self::Big => value.to_be_bytes(),
            Self::Little => value.to_le_bytes(),
        };
        edits.put(place, bytes);
        Ok(())
    }
}

/// A part of a container, in memory. Places count from the container's start all the same.
#[derive(Debug)]
pub struct Table {
    bytes: Vec<u8>,
    start: u64,
    order: Order,
}

impl Table {
    /// Reads `range`, as far as `data` goes.
    pub fn read(data: &dyn ReadAt, range: Range<u64>, order: Order) -> Result<Self> {
        if range.end.min(data.length()).saturating_sub(range.start) > MOST_BYTES {
            return Err(Error::Limit("a table of files may take 32 MiB"));
        }
        Ok(Self {
            start: range.start,
            bytes: data.read(range)?,
            order,
        })
    }

    /// The first bytes of a container.
    pub fn head(head: &[u8], order: Order) -> Self {
        Self {
            bytes: head.into(),
            start: 0,
            order,
        }
    }

    /// The places that were read.
    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.bytes.len() as u64
    }

    pub fn bytes(&self, place: u64, count: u64) -> Result<&[u8]> {
        if place < self.start || place + count > self.range().end {
            return Err(damaged(place, "the table is cut, or points outside itself"));
        }
        Ok(&self.bytes[(place - self.start) as usize..][..count as usize])
    }

    pub fn byte(&self, place: u64) -> Result<u64> {
        self.number(place, 1)
    }

    pub fn half(&self, place: u64) -> Result<u64> {
        self.number(place, 2)
    }

    pub fn word(&self, place: u64) -> Result<u64> {
        self.number(place, 4)
    }

    /// The bytes from `place` up to a zero, or to the table's end.
    pub fn name(&self, place: u64) -> Result<&[u8]> {
        let rest = self.bytes(place, self.range().end.saturating_sub(place))?;
        Ok(until_zero(rest))
    }

    fn number(&self, place: u64, count: u64) -> Result<u64> {
        let bytes = self.bytes(place, count)?.iter();
        let append = |number, &byte| number << 8 | u64::from(byte);
        Ok(match self.order {
            Order::Big => bytes.fold(0, append),
            Order::Little => bytes.rfold(0, append),
        })
    }
}

pub fn until_zero(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

pub fn damaged(offset: u64, fault: &'static str) -> Error {
    Error::Damaged { offset, fault }
}

/// What is wrong with a table, if that is the cause of `error`. A ROM or a disc is still of use then.
pub fn fault_of(error: Error) -> Result<&'static str> {
    match error {
        Error::Damaged { fault, .. } | Error::Limit(fault) => Ok(fault),
        error => Err(error),
    }
}
