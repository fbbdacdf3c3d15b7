//! Opera, the file system of 3DO discs. A file may have several copies, of which the console reads
//! the nearest.

use std::collections::{HashSet, VecDeque};

use byteorder::{BigEndian, ByteOrder};

use super::edits::Edits;
use super::kind::{Kind, Mended};
use super::survey::{File, Files, Survey};
use crate::base::{Input, ReadAt, Result, Warning};

const BLOCK: usize = 2048;
const MAGIC: &[u8] = b"\x01ZZZZZ\x01";
/// Where the first block has the number of the root directory's.
const ROOT: usize = 0x64;
/// The sectors of the gap before the first track, which some images keep.
const PREGAP: u64 = 150;

const IS_DIRECTORY: u32 = 1;
const IS_LAST_IN_BLOCK: u32 = 0x4000_0000;
const IS_LAST: u32 = 0x8000_0000;
const NO_BLOCK: u32 = u32::MAX;
/// An entry, up to the first block of its first copy.
const ENTRY_HEAD: usize = 68;

/// The file in the root that holds further copies of parts of files.
const CATAPULT: &str = "Catapult";

/// A walk stops once it has read or kept this many bytes. A disc of 50,000 files needs a third.
const MOST_BYTES: usize = 32 << 20;

#[derive(Debug)]
struct Opera {
    /// The place of block 0.
    origin: u64,
    root: u32,
}

pub fn recognise(data: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    for origin in [0, PREGAP * BLOCK as u64] {
        let mut label = [0; ROOT + 4];
        if data.read_at(origin, &mut label)? == label.len() && label.starts_with(MAGIC) {
            let root = word(&label, ROOT);
            return Ok(Some(Box::new(Opera { origin, root })));
        }
    }
    Ok(None)
}

impl Kind for Opera {
    fn name(&self) -> &'static str {
        "3do"
    }

    fn survey(&self, data: &mut Input, survey: &mut Survey) -> Result<()> {
        let walk = self.walk(data)?;
        survey.files = Files::new(walk.files);
        survey.warnings.extend(walk.fault.map(|fault| {
            Warning::Caveat(format!(
                "the disc's file table is damaged, so some files and their copies are unknown: {fault}"
            ))
        }));
        Ok(())
    }

    fn mend(&self, data: &dyn ReadAt, _: &mut Edits, mended: &mut Mended) -> Result<()> {
        mended.warn(
            "if this 3DO disc is signed, a console may not start it until it is signed again, \
             as `3dt sign` does",
        );
        let is_catapult = |file: &File| file.path.eq_ignore_ascii_case(CATAPULT);
        if self.walk(&mut data.input(0))?.files.iter().any(is_catapult) {
            mended.warn(format!(
                "the file {CATAPULT} holds more copies of what the game loads first; \
                 if a scan finds the old data there, patch that too"
            ));
        }
        Ok(())
    }
}

/// What the directories have given so far.
#[derive(Default)]
struct Walk {
    origin: u64,
    files: Vec<File>,
    /// Directories yet to be read: the start of their files' paths, and their first block.
    waiting: VecDeque<(String, u32)>,
    spent: usize,
    fault: Option<&'static str>,
}

impl Opera {
    fn walk(&self, data: &mut Input) -> Result<Walk> {
        let mut walk = Walk {
            origin: self.origin,
            waiting: [(String::new(), self.root)].into(),
            ..Walk::default()
        };
        let (mut seen, mut block) = (HashSet::new(), [0; BLOCK]);
        while let Some((prefix, first)) = walk.waiting.pop_front() {
            let mut next = 0;
            while next != NO_BLOCK {
                walk.spent += BLOCK;
                if walk.spent > MOST_BYTES {
                    walk.fault = Some("it is larger than that of any disc");
                    return Ok(walk);
                }
                let place = walk.place(u64::from(first) + u64::from(next));
                data.rewind_to(place)?;
                let read = if !seen.insert(place) {
                    Err("a directory leads back to another")
                } else if data.fill(&mut block)? < BLOCK {
                    Err("a directory lies outside the image, which may be cut")
                } else {
                    walk.read_block(&block, &prefix)
                };
                next = read.unwrap_or_else(|fault| {
                    walk.fault.get_or_insert(fault);
                    NO_BLOCK
                });
            }
        }
        Ok(walk)
    }
}

impl Walk {
    fn place(&self, block: u64) -> u64 {
        self.origin + block * BLOCK as u64
    }

    /// Takes the entries of a directory's block, and returns the number of its next one.
    fn read_block(&mut self, block: &[u8], prefix: &str) -> Result<u32, &'static str> {
        const OVERRUN: &str = "an entry runs out of its block";
        let entries = block.get(word(block, 16) as usize..word(block, 12) as usize);
        let mut entries = entries.ok_or(OVERRUN)?;
        while !entries.is_empty() {
            let head = entries.split_off(..ENTRY_HEAD).ok_or(OVERRUN)?;
            let count = (word(head, 64) as usize).min(BLOCK) + 1;
            let copies = entries.split_off(..4 * count).ok_or(OVERRUN)?;
            let name = head[32..64].split(|&byte| byte == 0).next();
            let path = prefix.to_owned() + &String::from_utf8_lossy(name.unwrap_or_default());
            self.spent += path.len() + 24 * count;
            let flags = word(head, 0);
            if flags & IS_DIRECTORY != 0 {
                self.waiting.push_back((path + "/", word(copies, 0)));
            } else {
                let copies = copies
                    .chunks(4)
                    .map(|copy| self.place(word(copy, 0).into()));
                self.files.push(File {
                    path,
                    length: word(head, 16).into(),
                    copies: copies.collect(),
                });
            }
            if flags & IS_LAST != 0 {
                return Ok(NO_BLOCK);
            }
            if flags & IS_LAST_IN_BLOCK != 0 {
                break;
            }
        }
        Ok(word(block, 0))
    }
}

fn word(bytes: &[u8], at: usize) -> u32 {
    BigEndian::read_u32(&bytes[at..])
}
