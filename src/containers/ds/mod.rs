//! DS ROMs. The header leads to two programs, a banner, and the tables of files, names and overlays.

mod header;
mod programs;
mod rebuild;

use std::ops::Range;

use self::header::{Header, Section};
use self::programs::{Arm9, OVERLAY_BYTES, Overlay};
use super::container::{Changes, Container, Member, Packing};
use super::nitro::read_names;
use super::paths::{Path, numbered};
use super::table::Order::Little;
use super::table::{Table, damaged, fault_of};
use crate::base::{ReadAt, Result, Warning};
use crate::images::ds::HEADER_BYTES;
use crate::images::{Edits, Mended};

/// The folder for what has no name in the ROM. Users keep their edits under these paths.
const SYSTEM: &str = "_system";
const FILE_ENTRY_BYTES: u64 = 8;
/// A file's ID has 16 bits.
const MOST_FILES: u64 = 1 << 16;

#[derive(Debug)]
struct Rom {
    header: Header,
    arm9: Arm9,
    members: Vec<Member>,
    /// What leads to each member.
    owners: Vec<Owner>,
    /// The sections that are tables, and so not members.
    tables: Vec<(Section, Range<u64>)>,
    overlays: Vec<Overlay>,
    /// Empty unless a table is damaged or the ROM is cut.
    warnings: Vec<Warning>,
}

/// What holds the offset and the length of a part of the ROM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Owner {
    Header(Section),
    /// The entry of the file table for this ID.
    File(u64),
}

pub fn open(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>> {
    let Some(header) = Header::recognise(head, data.length()) else {
        return Ok(None);
    };
    let mut rom = Rom {
        arm9: Arm9::read(data, &header)?,
        header,
        members: Vec::new(),
        owners: Vec::new(),
        tables: Vec::new(),
        overlays: Vec::new(),
        warnings: Vec::new(),
    };
    rom.read_tables(data)?;
    Ok(Some(Box::new(rom)))
}

fn system_path(names: &[&[u8]]) -> Path {
    let names = [SYSTEM.as_bytes()].into_iter().chain(names.iter().copied());
    names.map(Vec::from).collect()
}

impl Rom {
    fn read_tables(&mut self, data: &dyn ReadAt) -> Result<()> {
        let files = self.read_table(data, Section::Files, FILE_ENTRY_BYTES * MOST_FILES)?;
        let first_entry = files.range().start;
        let count = (files.range().end - first_entry) / FILE_ENTRY_BYTES;
        let mut names = vec![None; count as usize];
        let name_table = self.read_table(data, Section::Names, 16 << 20)?;
        self.tolerate(read_names(&name_table, &mut names))?;

        // The path of each file that may have no name, with its packing.
        let mut system = vec![None; count as usize];
        for (section, folder) in [
            (Section::Overlays9, "overlay9"),
            (Section::Overlays7, "overlay7"),
        ] {
            let table = self.read_table(data, section, OVERLAY_BYTES * MOST_FILES)?;
            for overlay in Overlay::all(&table, section)? {
                let Some(file) = system.get_mut(overlay.file as usize) else {
                    self.tolerate(Err(damaged(0, "an overlay has no file")))?;
                    continue;
                };
                let path = system_path(&[folder.as_bytes(), &numbered(overlay.index)]);
                file.get_or_insert((path, overlay.packing()));
                self.overlays.push(overlay);
            }
        }
        let debug = self.header.range(Section::Debug, data)?;
        if debug.end <= data.length() {
            self.tables.push((Section::Debug, debug));
        }

        let (mut named, mut overlays, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for ((id, name), system) in (0..).zip(names).zip(system) {
            let entry = first_entry + FILE_ENTRY_BYTES * id;
            let range = files.word(entry)?..files.word(entry + 4)?;
            let packing = system.as_ref().map_or(Packing::Unknown, |system| system.1);
            let (list, path) = match (name, system) {
                (Some(path), _) => (&mut named, path),
                (None, Some((path, _))) => (&mut overlays, path),
                (None, None) => (&mut others, system_path(&[b"files", &numbered(id)])),
            };
            list.push((Owner::File(id), path, range, packing));
        }
        let mut sections = Vec::new();
        for (section, name, packing) in [
            (Section::Arm9, "arm9.bin", self.arm9.packing()),
            (Section::Arm7, "arm7.bin", Packing::Plain),
            (Section::Banner, "banner.bin", Packing::Plain),
        ] {
            let (path, range) = (
                system_path(&[name.as_bytes()]),
                self.header.range(section, data)?,
            );
            if range.start != 0 {
                sections.push((Owner::Header(section), path, range, packing));
            }
        }
        for (owner, path, range, packing) in
            [named, sections, overlays, others].into_iter().flatten()
        {
            let range = if range.start == range.end {
                0..0
            } else {
                range
            };
            let is_inside = (HEADER_BYTES as u64..range.end).contains(&range.start)
                && range.end <= data.length();
            if !is_inside && range != (0..0) {
                self.tolerate(Err(damaged(
                    0,
                    "a file lies outside the ROM, which may be cut",
                )))?;
                continue;
            }
            self.owners.push(owner);
            self.members.push(Member {
                packing,
                is_mended: matches!(owner, Owner::Header(Section::Arm9 | Section::Banner)),
                ..Member::new(path, range)
            });
        }
        Ok(())
    }

    /// Reads as much of a table as there is, but no more than `most` bytes.
    fn read_table(&mut self, data: &dyn ReadAt, section: Section, most: u64) -> Result<Table> {
        let range = self.header.range(section, data)?;
        let table = Table::read(data, range.start..range.end.min(range.start + most), Little)?;
        if table.range() != range {
            self.tolerate(Err(damaged(
                0,
                "a table runs out of the ROM, which may be cut",
            )))?;
        }
        self.tables.push((section, table.range()));
        Ok(table)
    }

    /// Turns the first fault in a table into a warning, and passes over the others.
    fn tolerate(&mut self, result: Result<()>) -> Result<()> {
        if let Some(fault) = result.err().map(fault_of).transpose()?
            && self.warnings.is_empty()
        {
            self.warnings.push(Warning::Caveat(format!(
                "the ROM's file table is damaged, so some files or their names are unknown: {fault}"
            )));
        }
        Ok(())
    }
}

impl Container for Rom {
    fn name(&self) -> &'static str {
        "ds"
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn after_unpacking(&self, index: usize, data: &mut [u8]) {
        if self.owners[index] == Owner::Header(Section::Arm9) {
            programs::clear_end_word(data);
        }
    }

    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits> {
        rebuild::rebuild(self, old, changes, mended)
    }
}
