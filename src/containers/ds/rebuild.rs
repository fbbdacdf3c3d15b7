//! Writing changed members to a DS ROM. One that outgrows its room goes to the end of the used part.
//! The ARM9 program cannot move, so whatever is in its way goes there instead.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::header::{SECURE_AREA, Section, mend_banner};
use super::{FILE_ENTRY_BYTES, Owner, Rom};
use crate::base::{ReadAt, Result};
use crate::containers::container::{Change, Changes, refusal};
use crate::containers::extents::Extents;
use crate::containers::table::Order::Little;
use crate::images::{Edits, Mended};

const PADDING: u8 = 0xff;
/// No game aligns its files to more than this, so it keeps the alignment of any.
const ALIGN: u64 = 512;
/// The signature for Download Play, which may follow the used part.
const SIGNATURE_MAGIC: &[u8] = b"ac";
const SIGNATURE_BYTES: u64 = 136;
const ARM9: Owner = Owner::Header(Section::Arm9);

/// A member or a table.
struct Part<'c> {
    owner: Owner,
    old: Range<u64>,
    change: Option<&'c Change>,
    /// The length of what follows it and belongs to it, though its stated length leaves that out.
    tail: u64,
    /// Where it goes.
    start: u64,
}

impl Part<'_> {
    fn length(&self) -> u64 {
        let old = self.old.end - self.old.start;
        self.change.map_or(old, |change| change.stored.length())
    }

    fn old_extent(&self) -> Range<u64> {
        self.old.start..self.old.end + self.tail
    }

    fn extent(&self) -> Range<u64> {
        self.start..self.start + self.length() + self.tail
    }
}

struct Rebuild<'r> {
    rom: &'r Rom,
    old: &'r dyn ReadAt,
    parts: Vec<Part<'r>>,
    /// The bytes that the parts had.
    claimed: Extents,
    /// Where the used part ends, and the signature there, which may be empty.
    signature: Range<u64>,
}

pub fn rebuild(
    rom: &Rom,
    old: &dyn ReadAt,
    changes: &Changes,
    mended: &mut Mended,
) -> Result<Edits> {
    let mut rebuild = Rebuild::new(rom, old, changes)?;
    let used = rebuild.place()?;
    let mut edits = rebuild.write_parts(used);
    rebuild.mend_tables(&mut edits, mended)?;
    if let Some(used) = used {
        rom.header.mend_size(old, &mut edits, used, mended)?;
    }
    rom.header.mend_crcs(old, &mut edits, mended)?;

    if !rebuild.signature.is_empty() {
        mended.warn(
            "this ROM's signature cannot be made again, so it may no longer be sent by Download \
             Play; nothing else tests it",
        );
    }
    let overlays: HashSet<_> = rom.overlays.iter().map(|overlay| overlay.file).collect();
    let is_system = |&index: &usize| match rom.owners[index] {
        Owner::Header(_) => true,
        Owner::File(id) => overlays.contains(&id),
    };
    rom.header
        .warn_of_dsi(&edits, changes.keys().any(is_system), mended);
    Ok(edits)
}

impl<'r> Rebuild<'r> {
    fn new(rom: &'r Rom, old: &'r dyn ReadAt, changes: &'r Changes) -> Result<Self> {
        let part = |owner, range: &Range<u64>, change| Part {
            owner,
            old: range.clone(),
            change,
            tail: if owner == ARM9 {
                rom.arm9.tail_bytes
            } else {
                0
            },
            start: range.start,
        };
        let mut parts = Vec::new();
        for (index, (member, &owner)) in rom.members.iter().zip(&rom.owners).enumerate() {
            parts.push(part(owner, &member.range, changes.get(&index)));
        }
        for (section, range) in &rom.tables {
            parts.push(part(Owner::Header(*section), range, None));
        }
        parts.sort_by_key(|part| part.old.start);
        let claimed = Extents::new(parts.iter().map(Part::old_extent));

        // The header's used size may be stale, or count padding that has been trimmed.
        let used = rom.header.used_size().min(old.length()).max(claimed.end());
        let after = old.read(used..used + SIGNATURE_BYTES)?;
        let is_signed = after.starts_with(SIGNATURE_MAGIC);
        let signature = used..used + if is_signed { after.length() } else { 0 };
        Ok(Self {
            rom,
            old,
            parts,
            claimed,
            signature,
        })
    }

    /// Gives each part its place, and returns the new used size if the ROM grows.
    fn place(&mut self) -> Result<Option<u64>> {
        let arm9 = self.parts.iter().find(|part| part.owner == ARM9);
        let arm9 = arm9
            .filter(|part| part.change.is_some())
            .map_or(0..0, Part::extent);
        let (mut moving, mut end) = (Vec::new(), self.signature.start);
        for (index, part) in self.parts.iter().enumerate() {
            let extent = part.extent();
            let is_in_the_way = extent.start.max(arm9.start) < extent.end.min(arm9.end);
            if part.owner != ARM9 && (is_in_the_way || !self.fits(part)?) {
                moving.push(index);
            } else if !extent.is_empty() {
                end = end.max(extent.end);
            }
        }
        let has_grown = |part: &Part| part.extent().end > part.old_extent().end;
        if !self.rom.warnings.is_empty() && (!moving.is_empty() || self.parts.iter().any(has_grown))
        {
            return Err(refusal(
                "the edit needs more room, but the ROM is cut or its file table is damaged",
                "use a whole, sound ROM, or keep each file within its old length",
            ));
        }
        if moving.is_empty() && end == self.signature.start {
            return Ok(None);
        }

        let mut used = self.append(&moving, end);
        let needed = self.signature.end..used + (self.signature.end - self.signature.start);
        let is_free = self.is_blank(needed.clone())?;
        if let Some(region) = self.rom.header.dsi_region()
            && (!is_free || needed.end > region)
        {
            return Err(refusal(
                format!(
                    "the edit needs the ROM up to offset {:#x}, but the data for the DSi, at \
                     {region:#x}, cannot move",
                    needed.end
                ),
                "keep each file within the room that it has",
            ));
        }
        if !is_free {
            // Homebrew may keep data of its own behind the used part.
            if !self.is_blank(self.signature.end..end)? {
                return Err(refusal(
                    "the ARM9 program would overwrite data that follows the used part of the ROM",
                    "keep it within its old length",
                ));
            }
            used = self.append(&moving, end.max(self.old.length()));
        }
        Ok(Some(used))
    }

    /// Whether `part` can stay: it shares no data, and grows only into padding.
    fn fits(&self, part: &Part) -> Result<bool> {
        let (old, new) = (part.old_extent(), part.extent());
        if part.change.is_none() || new.is_empty() {
            return Ok(true);
        }
        if old.is_empty() || self.claimed.is_shared(old.start..old.end.max(new.end)) {
            return Ok(false);
        }
        // The last part may push the signature on, and lengthen the ROM.
        Ok(self.is_blank(old.end..new.end.min(self.signature.start))?
            && self.is_blank(self.signature.end..new.end)?)
    }

    fn is_blank(&self, range: Range<u64>) -> Result<bool> {
        let mut is_blank = true;
        self.old.visit(range, |_, bytes| {
            is_blank &= bytes.iter().all(|&byte| byte == PADDING || byte == 0);
            Ok(())
        })?;
        Ok(is_blank)
    }

    /// Places the `moving` parts from `end` on, and returns the used size.
    fn append(&mut self, moving: &[usize], mut end: u64) -> u64 {
        // Unchanged parts that shared their data still do.
        let mut shared = HashMap::new();
        for &index in moving {
            let part = &mut self.parts[index];
            // The console cannot read files from the secure area.
            part.start = end.max(SECURE_AREA.end).next_multiple_of(ALIGN);
            if part.change.is_none() {
                part.start = *shared.entry(part.old.clone()).or_insert(part.start);
            }
            end = end.max(part.extent().end);
        }
        end.next_multiple_of(4)
    }

    /// Writes the parts that have changed or moved, and the signature behind the `used` size.
    fn write_parts(&self, used: Option<u64>) -> Edits {
        let mut edits = Edits::new(self.old.length());
        if let Some(used) = used {
            edits.fill(self.signature.clone(), PADDING);
            edits.set_length(edits.length().max(used));
            edits.put_old(used, self.signature.clone());
        }
        for part in &self.parts {
            let old = part.old_extent();
            if part.start == old.start && !self.claimed.is_shared(old.clone()) {
                edits.fill(part.extent().end..old.end, PADDING);
            }
        }
        for part in &self.parts {
            let old = part.old_extent();
            match part.change {
                Some(change) => change.put(&mut edits, part.start, old.start),
                None if part.start != old.start => edits.put_old(part.start, old),
                None => {}
            }
        }
        edits
    }

    fn mend_tables(&self, edits: &mut Edits, mended: &mut Mended) -> Result<()> {
        let start_of = |section| {
            let mut parts = self.parts.iter();
            let table = parts.find(|part| part.owner == Owner::Header(section));
            table.map_or(0, |table| table.start)
        };
        let (files, mut changed) = (start_of(Section::Files), HashMap::new());
        for part in &self.parts {
            let (start, length) = (part.start, part.length());
            match (part.owner, part.change) {
                (Owner::File(id), Some(change)) => drop(changed.insert(id, change)),
                (ARM9, Some(change)) => self.rom.arm9.mend(self.old, change, edits, mended)?,
                (Owner::Header(Section::Banner), Some(change)) => {
                    let old = self.old.part(part.old.clone());
                    mend_banner(&change.stored.over(&old), start, edits, mended)?;
                }
                (Owner::Header(Section::Arm7), _) if length > part.old.end - part.old.start => {
                    mended.warn("the ARM7 program now needs more memory, so the game may crash");
                }
                _ => {}
            }
            if part.old == (start..start + length) {
                continue;
            }
            match part.owner {
                Owner::File(id) => {
                    Little.put(edits, files + FILE_ENTRY_BYTES * id, start)?;
                    Little.put(edits, files + FILE_ENTRY_BYTES * id + 4, start + length)?;
                    mended.note("the ROM's file table");
                }
                Owner::Header(section) => {
                    Little.put(edits, section as u64, start)?;
                    if let Some(field) = section.length_field() {
                        Little.put(edits, field, length)?;
                    }
                    mended.note("the header's offsets and lengths");
                }
            }
        }
        for overlay in &self.rom.overlays {
            if let Some(change) = changed.get(&overlay.file) {
                overlay.mend(start_of(overlay.table), change, edits, mended)?;
            }
        }
        Ok(())
    }
}
