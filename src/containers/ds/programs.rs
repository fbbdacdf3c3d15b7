//! The ARM9 program and the overlays. They unpack backwards from their ends, so the game keeps
//! their packed lengths, and crashes if one is stale.

use std::ops::Range;

use super::header::{Header, Section};
use crate::base::{ReadAt, Result};
use crate::containers::container::{Change, Packing, refusal};
use crate::containers::table::Order::Little;
use crate::containers::table::Table;
use crate::images::{Edits, Mended};

/// So much at the start of the ARM9 program is never packed. It holds the program's parameters.
const PLAIN_START: u64 = 0x4000;
/// The last two of the parameters' nine words, and their offset among them.
const PARAMETERS_MAGIC: (&[u8], usize) = (b"\x21\x06\xc0\xde\xde\xc0\x06\x21", 28);
/// The parameter that is the address of the packed program's end, or 0 in a plain program.
const END_WORD: u64 = 20;
/// The tail that may follow the program starts with this, and then has the parameters' offset.
const TAIL_MAGIC: &[u8] = b"\x21\x06\xc0\xde";
const TAIL_BYTES: u64 = 12;

pub const OVERLAY_BYTES: u64 = 32;
/// The fields of an overlay's entry. The flags have the packed length in their low bits.
const PLAIN_LENGTH: u64 = 8;
const VARIABLES_LENGTH: u64 = 12;
const FILE_ID: u64 = 24;
const FLAGS: u64 = 28;
const IS_PACKED: u64 = 1 << 24;
const IS_HASHED: u64 = 1 << 25;

#[derive(Debug)]
pub struct Arm9 {
    range: Range<u64>,
    /// Where the console loads it.
    address: u64,
    /// The offset of its parameters.
    parameters: Option<u64>,
    is_packed: bool,
    /// The length of the tail behind it, or 0.
    pub tail_bytes: u64,
}

/// The offset of the parameters in the program that starts with `start`.
fn find_parameters(start: &[u8]) -> Option<u64> {
    let (magic, offset) = PARAMETERS_MAGIC;
    let searched = start.get(offset..start.len().min(PLAIN_START as usize))?;
    memchr::memmem::find(searched, magic).map(|found| found as u64)
}

/// Makes an unpacked ARM9 `program` say that it is plain.
pub fn clear_end_word(program: &mut [u8]) {
    if let Some(parameters) = find_parameters(program) {
        program[(parameters + END_WORD) as usize..][..4].fill(0);
    }
}

impl Arm9 {
    pub fn read(rom: &dyn ReadAt, header: &Header) -> Result<Self> {
        let (range, address) = (header.range(Section::Arm9, rom)?, header.arm9_address());
        let start = rom.read(range.start..range.end.min(range.start + PLAIN_START))?;
        let parameters = find_parameters(&start);
        let end_word = parameters.map(|at| Table::head(&start, Little).word(at + END_WORD));
        let tail = rom.read(range.end..range.end + TAIL_BYTES)?;
        let has_tail = tail.len() as u64 == TAIL_BYTES && tail.starts_with(TAIL_MAGIC);
        Ok(Self {
            // Some tools unpack a program and leave its end word, so being set is not enough.
            is_packed: end_word.transpose()? == Some(address + (range.end - range.start)),
            range,
            address,
            parameters,
            tail_bytes: if has_tail { TAIL_BYTES } else { 0 },
        })
    }

    pub fn packing(&self) -> Packing {
        let plain_start = PLAIN_START;
        if self.is_packed {
            return Packing::Backward { plain_start };
        }
        Packing::Plain
    }

    /// Mends the end word of the changed program, which is in `edits`, and puts the tail behind it.
    pub fn mend(
        &self,
        old: &dyn ReadAt,
        change: &Change,
        edits: &mut Edits,
        mended: &mut Mended,
    ) -> Result<()> {
        let (start, length) = (self.range.start, change.stored.length());
        let plain_start = start..start + length.min(PLAIN_START);
        let parameters = find_parameters(&edits.read(old, plain_start)?);
        match (parameters, change.plain_length) {
            (Some(at), Some(_)) => {
                Little.put(edits, start + at + END_WORD, self.address + length)?;
                mended.note("the ARM9 program's end word");
            }
            (Some(at), None) if self.is_packed => Little.put(edits, start + at + END_WORD, 0)?,
            (None, Some(_)) => {
                return Err(refusal(
                    "the new ARM9 program has no parameters in its first 16 KiB, so it could not \
                     unpack itself",
                    "keep the nine words that end in the bytes 21 06 C0 DE DE C0 06 21",
                ));
            }
            _ => {}
        }
        let old_end = self.range.end;
        edits.put_old(start + length, old_end..old_end + self.tail_bytes);
        if let Some(at) =
            parameters.filter(|_| self.tail_bytes > 0 && parameters != self.parameters)
        {
            Little.put(edits, start + length + 4, at)?;
        }

        let (before, after) = (
            self.plain_length(old)?,
            change.plain_length.unwrap_or(length),
        );
        if after > before || (after < before && parameters.is_some()) {
            mended.warn(format!(
                "the ARM9 program now takes {after} bytes of memory, not {before}; the game may \
                 crash unless the addresses in its parameters, and all that follows it in memory, \
                 allow for that"
            ));
        }
        Ok(())
    }

    /// A packed program's last word says how much it gains by unpacking.
    fn plain_length(&self, rom: &dyn ReadAt) -> Result<u64> {
        let Range { start, end } = self.range;
        if !self.is_packed {
            return Ok(end - start);
        }
        Ok(end - start + Table::read(rom, end - 4..end, Little)?.word(end - 4)?)
    }
}

/// An entry of an overlay table.
#[derive(Debug)]
pub struct Overlay {
    pub table: Section,
    pub index: u64,
    pub file: u64,
    plain_length: u64,
    has_variables: bool,
    flags: u64,
}

impl Overlay {
    /// The entries of `table`, which is that of `section`.
    pub fn all(table: &Table, section: Section) -> Result<Vec<Self>> {
        let Range { start, end } = table.range();
        let read = |index| {
            let entry = start + OVERLAY_BYTES * index;
            Ok(Self {
                table: section,
                index,
                file: table.word(entry + FILE_ID)?,
                plain_length: table.word(entry + PLAIN_LENGTH)?,
                has_variables: table.word(entry + VARIABLES_LENGTH)? > 0,
                flags: table.word(entry + FLAGS)?,
            })
        };
        (0..(end - start) / OVERLAY_BYTES).map(read).collect()
    }

    pub fn packing(&self) -> Packing {
        match self.flags & IS_PACKED {
            0 => Packing::Plain,
            _ => Packing::Backward { plain_start: 0 },
        }
    }

    /// Brings this entry, in the table at `table`, up to date with a `change` to its file.
    pub fn mend(
        &self,
        table: u64,
        change: &Change,
        edits: &mut Edits,
        mended: &mut Mended,
    ) -> Result<()> {
        let processor = if self.table == Section::Overlays9 {
            9
        } else {
            7
        };
        let name = format!("overlay {} of the ARM{processor}", self.index);
        let length = change.stored.length();
        let packing = match change.plain_length {
            None => 0,
            Some(_) if length < IS_PACKED => IS_PACKED | length,
            Some(_) => {
                let message =
                    format!("{name} packs to {length} bytes, but its table holds under 16 MiB");
                return Err(refusal(message, "make it shorter"));
            }
        };
        let flags = self.flags & !(2 * IS_PACKED - 1) | packing;
        let (before, after) = (self.plain_length, change.plain_length.unwrap_or(length));
        if (after, flags) != (before, self.flags) {
            let entry = table + OVERLAY_BYTES * self.index;
            Little.put(edits, entry + PLAIN_LENGTH, after)?;
            Little.put(edits, entry + FLAGS, flags)?;
            mended.note("the overlay table");
        }
        if after > before {
            mended.warn(format!(
                "{name} now needs more memory, {after} bytes in place of {before}; the game may \
                 crash, since its variables or another overlay may lie there"
            ));
        } else if after < before && self.has_variables {
            mended.warn(format!(
                "{name} has shrunk from {before} bytes to {after}, so the game will not clear all \
                 of the variables behind it; pad it with zeros to its old length"
            ));
        }
        if flags & IS_HASHED != 0 {
            mended.warn(format!(
                "the ARM9 program's hash of {name} is not mended, so Download Play will not load it"
            ));
        }
        Ok(())
    }
}
