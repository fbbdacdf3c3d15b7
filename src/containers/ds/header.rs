//! The header of a DS ROM, the banner, and the CRCs and signatures that cover the ROM.

use std::ops::Range;

use crate::base::{ReadAt, Result};
use crate::containers::container::refusal;
use crate::containers::table::Order::Little;
use crate::containers::table::Table;
use crate::images::ds::{ARM9_ADDRESS, CRC, HEADER_BYTES, SUMMED, is_header};
use crate::images::{Edits, Mended};

const UNIT_CODE: usize = 0x12;
const CAPACITY: usize = 0x14;
const SECURE_CRC: usize = 0x6c;
const USED_SIZE: usize = 0x80;
/// Some editors copy the used size to here, and find the signature by it.
const USED_SIZE_COPY: u64 = 0x1000;

const LEAST_CAPACITY: u64 = 128 << 10;
const LARGEST_CARTRIDGE: u64 = 512 << 20;

pub const SECURE_AREA: Range<u64> = 0x4000..0x8000;
/// A cartridge has so many bytes at the start of the secure area encrypted.
const ENCRYPTED_BYTES: usize = 0x800;

const IS_FOR_DSI: u8 = 2;
const DSI_FLAGS: usize = 0x1bf;
const IS_SIGNED_FOR_DSI: u8 = 0x40;
/// The offsets of the DSi's two programs, and of its two tables of hashes.
const DSI_PROGRAMS: [usize; 2] = [0x1c0, 0x1d0];
const DSI_HASHES: [usize; 2] = [0x1f0, 0x1f8];

/// Each version of the banner, with its length and the part that its last CRC covers. It has the
/// CRCs of the versions before it too, from byte 2 on.
const BANNERS: [(u16, Range<usize>); 4] = [
    (1, 0x20..0x840),
    (2, 0x20..0x940),
    (3, 0x20..0xa40),
    (0x103, 0x1240..0x23c0),
];

/// A part of the ROM that the header leads to. Its value is the place of its offset there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Arm9 = 0x20,
    Arm7 = 0x30,
    Names = 0x40,
    Files = 0x48,
    Overlays9 = 0x50,
    Overlays7 = 0x58,
    Banner = 0x68,
    Debug = 0x160,
}

impl Section {
    /// The place of its length in the header. A banner's length follows from its version.
    pub fn length_field(self) -> Option<u64> {
        match self {
            Self::Arm9 | Self::Arm7 => Some(self as u64 + 12),
            Self::Banner => None,
            _ => Some(self as u64 + 4),
        }
    }
}

#[derive(Debug)]
pub struct Header([u8; HEADER_BYTES]);

impl Header {
    /// The header of the ROM of `length` bytes that starts with `head`. A copy of a header alone,
    /// with none of the program behind it, is no ROM.
    pub fn recognise(head: &[u8], length: u64) -> Option<Self> {
        let header = Self(*head.first_chunk().filter(|_| is_header(head))?);
        let arm9 = header.word(Section::Arm9 as usize);
        (HEADER_BYTES as u64..length)
            .contains(&arm9)
            .then_some(header)
    }

    fn word(&self, place: usize) -> u64 {
        u32::from_le_bytes(std::array::from_fn(|i| self.0[place + i])).into()
    }

    pub fn arm9_address(&self) -> u64 {
        self.word(ARM9_ADDRESS)
    }

    pub fn used_size(&self) -> u64 {
        self.word(USED_SIZE)
    }

    /// Where `section` lies in `rom`. It is `0..0` if there is none.
    pub fn range(&self, section: Section, rom: &dyn ReadAt) -> Result<Range<u64>> {
        let start = self.word(section as usize);
        if start < HEADER_BYTES as u64 {
            return Ok(0..0);
        }
        let length = match section.length_field() {
            Some(field) => self.word(field as usize),
            None => BANNERS[banner_version(&rom.read(start..start + 2)?)].1.end as u64,
        };
        Ok(start..start + length)
    }

    /// The offsets that these `fields` give, in a ROM for the DSi.
    fn dsi_offsets(&self, fields: [usize; 2]) -> impl Iterator<Item = u64> {
        let is_for_dsi = self.0[UNIT_CODE] & IS_FOR_DSI != 0;
        let offsets = fields.into_iter().map(|field| self.word(field));
        offsets.filter(move |&offset| is_for_dsi && offset != 0)
    }

    /// Where the region that only a DSi reads starts, if the ROM has one.
    pub fn dsi_region(&self) -> Option<u64> {
        let offsets = self.dsi_offsets(DSI_PROGRAMS);
        offsets.chain(self.dsi_offsets(DSI_HASHES)).min()
    }

    /// Gives a ROM that has grown to the used size `used` that size, and a capacity that holds it.
    pub fn mend_size(
        &self,
        old: &dyn ReadAt,
        edits: &mut Edits,
        used: u64,
        mended: &mut Mended,
    ) -> Result<()> {
        Little.put(edits, USED_SIZE as u64, used)?;
        let copy = Table::read(old, USED_SIZE_COPY..USED_SIZE_COPY + 4, Little)?;
        if self.word(Section::Arm9 as usize) >= USED_SIZE_COPY + 4
            && copy.word(USED_SIZE_COPY)? == self.used_size()
        {
            Little.put(edits, USED_SIZE_COPY, used)?;
        }
        mended.note("the ROM's size");

        let old_capacity = LEAST_CAPACITY << self.0[CAPACITY].min(32);
        let capacity = edits.length().next_power_of_two();
        if capacity > old_capacity {
            edits.put(CAPACITY as u64, [(capacity / LEAST_CAPACITY).ilog2() as u8]);
            // A ROM that was not trimmed stays so.
            if old.length() == old_capacity {
                edits.set_length(capacity);
            }
            if capacity > LARGEST_CARTRIDGE {
                mended.warn("the ROM has outgrown 512 MiB, the size of the largest cartridge");
            }
        }
        Ok(())
    }

    /// Mends the secure area's CRC, and then the header's, which covers it.
    pub fn mend_crcs(
        &self,
        old: &dyn ReadAt,
        edits: &mut Edits,
        mended: &mut Mended,
    ) -> Result<()> {
        if edits.touch(SECURE_AREA) {
            self.mend_secure_crc(old, edits, mended)?;
        }
        let header = edits.read(old, 0..HEADER_BYTES as u64)?;
        let crc = CRC.checksum(&header[SUMMED]).to_le_bytes();
        if !header[SUMMED.end..].starts_with(&crc) {
            edits.put(SUMMED.end as u64, crc);
            mended.note("the header's CRC");
        }
        Ok(())
    }

    /// That CRC covers the area as a cartridge has it, partly encrypted, so a dump cannot give it.
    /// But a CRC is linear: a change to the plain part alters it as it alters the dump's own.
    fn mend_secure_crc(
        &self,
        old: &dyn ReadAt,
        edits: &mut Edits,
        mended: &mut Mended,
    ) -> Result<()> {
        let area = |rom: &dyn ReadAt| {
            let mut area = vec![0xff; (SECURE_AREA.end - SECURE_AREA.start) as usize];
            rom.read_at(SECURE_AREA.start, &mut area).map(|_| area)
        };
        let (before, after) = (area(old)?, area(&edits.over(old))?);
        let stated = self.word(SECURE_CRC) as u16;
        let covers_dump = stated == CRC.checksum(&before);
        let has_area = SECURE_AREA.contains(&self.word(Section::Arm9 as usize));
        if before == after || !(covers_dump || has_area) {
            return Ok(());
        }
        if !covers_dump && before[..ENCRYPTED_BYTES] != after[..ENCRYPTED_BYTES] {
            mended.warn(
                "the first 2 KiB of the ARM9 program have changed, which a cartridge has encrypted, \
                 so the secure area's CRC cannot be mended; a console may not start the ROM",
            );
            return Ok(());
        }
        let crc = stated ^ CRC.checksum(&before) ^ CRC.checksum(&after);
        edits.put(SECURE_CRC as u64, crc.to_le_bytes());
        mended.note("the secure area's CRC");
        Ok(())
    }

    /// Warns of the DSi's signatures. `is_system_changed` tells of the programs, overlays and banner.
    pub fn warn_of_dsi(&self, edits: &Edits, is_system_changed: bool, mended: &mut Mended) {
        let is_signed = self.0[DSI_FLAGS] & IS_SIGNED_FOR_DSI != 0;
        if self.dsi_offsets(DSI_HASHES).next().is_some() {
            mended.warn(
                "this ROM has signed hashes of its contents for the DSi, which cannot be mended; \
                 an unmodified DSi or 3DS will not run it",
            );
        } else if is_signed && (is_system_changed || edits.touch(0..HEADER_BYTES as u64)) {
            mended.warn(
                "this ROM's header, programs, overlays and banner are signed for the DSi, which \
                 cannot be mended; an unmodified DSi or 3DS will not run it",
            );
        }
    }
}

/// The index in [`BANNERS`] of the banner that starts with `start`. An unknown one counts as the first.
fn banner_version(start: &[u8]) -> usize {
    let is_it = |(version, _): &(u16, _)| start.starts_with(&version.to_le_bytes());
    BANNERS.iter().position(is_it).unwrap_or(0)
}

/// Mends the CRCs of the new `banner`, which lies at `place`.
pub fn mend_banner(
    banner: &dyn ReadAt,
    place: u64,
    edits: &mut Edits,
    mended: &mut Mended,
) -> Result<()> {
    let version = banner_version(&banner.read(0..2)?);
    let (length, needed) = (banner.length(), BANNERS[version].1.end as u64);
    if length != needed {
        return Err(refusal(
            format!("the banner has {length} bytes, but one of its version has {needed}"),
            "keep its length, or change the version in its first two bytes to suit",
        ));
    }
    let bytes = banner.read(0..length)?;
    for (i, (_, covered)) in (1..).zip(&BANNERS[..=version]) {
        let crc = CRC.checksum(&bytes[covered.clone()]).to_le_bytes();
        edits.put(place + 2 * i, crc);
    }
    mended.note("the banner's CRCs");
    Ok(())
}
