//! What a container implements, and what it says of its members.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Range;

use crate::base::{Error, ReadAt, Result, Warning};
use crate::images::{Edits, Mended};

/// Reads the table of `data`, if that is a container of this kind. It is asked about every member of
/// a game, with the first 512 bytes as `head`, so it must say no without reading more. It fails if
/// the magic number is there and the table is of no use.
pub type Open = fn(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>>;

/// A ROM, a disc or an archive that has a table of its files.
pub trait Container: Debug + Send + Sync {
    /// Its name in JSON.
    fn name(&self) -> &'static str;

    /// Its members, in the order of the table. Each lies within the container.
    fn members(&self) -> &[Member];

    /// What is wrong with a table that is still of use, such as that of a cut disc.
    fn warnings(&self) -> &[Warning] {
        &[]
    }

    /// Takes out of a member's unpacked `data` whatever only describes its packed form.
    fn after_unpacking(&self, _index: usize, _data: &mut [u8]) {}

    /// Lays the container out again with `changes`, which are not empty, and rewrites its table.
    /// `old` is the data that it was opened from. The result has the same members in the same order.
    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits>;
}

/// A file in a container.
#[derive(Clone, Debug)]
pub struct Member {
    /// The names of its folders and then its own, as stored. They may be any bytes at all.
    pub path: Vec<Vec<u8>>,
    /// Where its stored bytes lie.
    pub range: Range<u64>,
    /// Where any further copies of them start.
    pub copies: Vec<u64>,
    pub packing: Packing,
    /// Whether a rebuild writes into it, as into a disc's label. So it may not read back as given.
    pub is_mended: bool,
}

impl Member {
    /// A member with one copy, of which the table says no more than its path and its place.
    pub(super) fn new(path: Vec<Vec<u8>>, range: Range<u64>) -> Self {
        Self {
            path,
            range,
            copies: Vec::new(),
            packing: Packing::Unknown,
            is_mended: false,
        }
    }

    /// The length of its stored bytes.
    pub fn length(&self) -> u64 {
        self.range.end - self.range.start
    }
}

/// What a table says of how a member is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// Nothing, so its content must tell.
    Unknown,
    /// It is not compressed, whatever it looks like.
    Plain,
    /// It is a program that unpacks backwards, in place. So many bytes at its start must stay plain.
    Backward { plain_start: u64 },
}

/// The new form of a member.
#[derive(Clone, Debug)]
pub struct Change {
    /// What to store, as edits to the member's old stored bytes.
    pub stored: Edits,
    /// If that is compressed, the length of its data. A `Backward` member may come back plain.
    pub plain_length: Option<u64>,
}

impl Change {
    /// Writes the new form of the member that started at `old_start` to `place`.
    pub(super) fn put(&self, edits: &mut Edits, place: u64, old_start: u64) {
        edits.put_edited(place, old_start, &self.stored, 0..self.stored.length());
    }
}

/// The changed members, by index.
pub type Changes = BTreeMap<usize, Change>;

/// The error for a rebuild that cannot be done safely.
pub(super) fn refusal(message: impl Into<String>, hint: &str) -> Error {
    let (message, hint) = (message.into(), Some(hint.into()));
    Error::Other { message, hint }
}
