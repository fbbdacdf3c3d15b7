//! Opera, the file system of 3DO discs. A file or a directory may have several copies, its avatars,
//! of which the console reads the nearest.

mod boot;
mod directories;
mod rebuild;

use std::ops::Range;

use super::container::{Changes, Container, Member};
use crate::base::{ReadAt, Result, Warning};
use crate::images::{Edits, Mended};

const BLOCK: u64 = 2048;
/// What each copy of the label starts with.
const MAGIC: &[u8] = b"\x01ZZZZZ\x01";
/// Some images keep the gap before the first track. It is two seconds long, and at most this.
const MOST_BLANK_BLOCKS: u64 = 750;

/// The files in the root that describe other files.
const LABEL: &str = "Disc label";
const TAGS: &str = "rom_tags";
const CATAPULT: &str = "Catapult";

#[derive(Debug, Default)]
struct Opera {
    /// The place of block 0.
    origin: u64,
    members: Vec<Member>,
    /// The entry of each member.
    entries: Vec<Entry>,
    directories: Vec<Blocks>,
    /// Empty unless the table is damaged or the image is cut.
    warnings: Vec<Warning>,
}

/// Where a file or a directory lies.
#[derive(Clone, Debug)]
struct Blocks {
    /// The first block of each avatar, in the table's order.
    avatars: Vec<u64>,
    /// How many blocks each has.
    count: u64,
}

#[derive(Debug)]
struct Entry {
    /// The index of its directory, and its offset in each avatar of that.
    directory: usize,
    offset: u64,
    /// Where it was read.
    place: u64,
    id: u64,
    blocks: Blocks,
}

pub fn open(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>> {
    let is_blank = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    let (mut origin, mut start) = (0, [0; MAGIC.len()]);
    if !head.starts_with(MAGIC) {
        if !is_blank(head) || !data.length().is_multiple_of(BLOCK) {
            return Ok(None);
        }
        while is_blank(&start) && origin < data.length().min(MOST_BLANK_BLOCKS * BLOCK) {
            origin += BLOCK;
            data.read_at(origin, &mut start)?;
        }
        if start != MAGIC {
            return Ok(None);
        }
    }
    Ok(Some(Box::new(directories::read(data, origin)?)))
}

impl Opera {
    fn place(&self, block: u64) -> u64 {
        self.origin + block * BLOCK
    }

    /// The bytes of each avatar, once each and in order.
    fn extents(&self, blocks: &Blocks) -> Vec<Range<u64>> {
        let mut avatars = blocks.avatars.clone();
        avatars.sort_unstable();
        avatars.dedup();
        let extent = |first| self.place(first)..self.place(first + blocks.count);
        avatars.into_iter().map(extent).collect()
    }

    /// The index of the file in the root that has this `name`.
    fn find(&self, name: &str) -> Option<usize> {
        let mut paths = self.members.iter().map(|member| &member.path);
        paths.position(|path| is_in_root(path, name))
    }
}

/// Whether `path` is that of `name` in the root. The console ignores letter case.
fn is_in_root(path: &[Vec<u8>], name: &str) -> bool {
    matches!(path, [only] if only.eq_ignore_ascii_case(name.as_bytes()))
}

impl Container for Opera {
    fn name(&self) -> &'static str {
        "3do"
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits> {
        let mut rebuild = rebuild::Rebuild::new(self, old, changes, mended)?;
        rebuild.write_files()?;
        rebuild.mend_labels()?;
        rebuild.mend_tags()?;
        rebuild.mend_catapult()?;
        let edits = rebuild.edits;
        mended.warn(
            "if this 3DO disc is signed, a console may not start it until it is signed again, \
             as `3dt sign` does; that takes only an .iso, which `3dt to-iso` makes",
        );
        Ok(edits)
    }
}
