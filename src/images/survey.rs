//! What an image says of its own contents: its pointers and free space, or its files.

use std::ops::Range;

use super::edits::Edits;
use crate::base::Warning;

#[derive(Debug, Default)]
pub struct Survey {
    /// `None` for a kind of image whose pointers cannot be told from other words.
    pub pointers: Option<Pointers>,
    pub files: Files,
    /// What is wrong with its tables.
    pub warnings: Vec<Warning>,
}

/// The words that may be pointers, and the space to which they could be turned.
#[derive(Debug)]
pub struct Pointers {
    /// Each word's target and its own place, in order.
    pub words: Vec<(u32, u32)>,
    /// The word that points to a place.
    pub encode: fn(u64) -> [u8; 4],
    /// Where a stream may lie. It may reach past the end of the image, which then grows.
    pub reach: Range<u64>,
    /// A stream starts at a multiple of this.
    pub align: u64,
    /// The ranges that may be filled, best first.
    pub free: Vec<Range<u64>>,
    /// The bytes to leave between two streams there.
    pub margin: u64,
}

impl Pointers {
    fn pointing_into(&self, targets: Range<u64>) -> &[(u32, u32)] {
        let first = |place| self.words.partition_point(|word| u64::from(word.0) < place);
        &self.words[first(targets.start)..first(targets.end)]
    }

    /// The places of the words that point to `target`, in order.
    pub fn to(&self, target: u64) -> impl Iterator<Item = u64> {
        let words = self.pointing_into(target..target + 1).iter();
        words.map(|word| word.1.into())
    }

    /// The aligned places in `range` to which some word points, in order.
    pub fn targets(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        let groups = self.pointing_into(range).chunk_by(|a, b| a.0 == b.0);
        let targets = groups.map(|words| u64::from(words[0].0));
        targets.filter(|target| target.is_multiple_of(self.align))
    }

    /// A free place for `size` bytes, clear of `edits`.
    pub fn find_room(&self, size: u64, edits: &Edits) -> Option<u64> {
        // A word that points there by chance would pass for a pointer, and change at the next move.
        let first_from = |start: u64| {
            let mut place = start.next_multiple_of(self.align);
            while self.to(place).next().is_some() {
                place += self.align;
            }
            place
        };
        self.free.iter().find_map(|free| {
            let mut place = first_from(free.start);
            for taken in edits.written(free.start - self.margin..free.end + self.margin) {
                let after = taken.end + self.margin;
                if taken.start < place + size + self.margin && after > place {
                    place = first_from(after);
                }
            }
            (place + size <= free.end).then_some(place)
        })
    }
}

/// A file on a disc.
#[derive(Debug)]
pub struct File {
    pub path: String,
    pub length: u64,
    /// Where each of its copies starts.
    pub copies: Vec<u64>,
}

/// The files on a disc, by place.
#[derive(Debug, Default)]
pub struct Files {
    files: Vec<File>,
    /// The start of each copy and the index of its file, in order.
    starts: Vec<(u64, usize)>,
}

impl Files {
    pub fn new(mut files: Vec<File>) -> Self {
        files.retain(|file| file.length > 0);
        let mut starts = Vec::new();
        for (index, file) in files.iter_mut().enumerate() {
            file.copies.sort_unstable();
            file.copies.dedup();
            starts.extend(file.copies.iter().map(|&start| (start, index)));
        }
        starts.sort_unstable();
        Self { files, starts }
    }

    /// The file that `place` lies in, and how far into it that is.
    pub fn at(&self, place: u64) -> Option<(&File, u64)> {
        let after = self.starts.partition_point(|&(start, _)| start <= place);
        let &(start, index) = self.starts[..after].last()?;
        let file = &self.files[index];
        (place - start < file.length).then_some((file, place - start))
    }
}
