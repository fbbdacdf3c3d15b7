//! Raw CD images, in which each 2,048 bytes of data have a header before them and two codes after:
//! the EDC, which finds errors, and the ECC, which corrects them.

use std::ops::Range;

use crc::{CRC_32_CD_ROM_EDC, Crc};

use super::cue::CueError;
use super::edits::Edits;
use super::kind::{Kind, Mended, Storage};
use crate::base::{Input, Result};

/// What starts each sector that is not sound.
const SYNC: &[u8] = b"\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0";
const SECTOR: usize = 2352;
/// Some images keep each sector's subchannel data after it.
const WITH_SUBCHANNEL: usize = 2448;
const DATA: usize = 2048;

/// The sector's address and mode, with which the bytes that the ECC covers begin.
const HEADER: Range<usize> = 12..16;
const MODE: usize = 15;
/// Form 2 of Mode 2 holds sound and video, with no ECC. This bit of this byte marks it.
const FORM_2: (usize, u8) = (18, 0x20);

static EDC: Crc<u32> = Crc::<u32>::new(&CRC_32_CD_ROM_EDC);

#[derive(Debug)]
pub struct Cd {
    sector_bytes: usize,
    /// The sectors that may hold data, in order. With no cue sheet, any with a header does.
    tracks: Vec<Range<u64>>,
}

/// The size of the sectors of the raw image that starts with `head`: two in a row must be there.
pub fn sector_bytes(head: &[u8]) -> Option<usize> {
    let has_sync = |at: usize| head.get(at..).is_some_and(|rest| rest.starts_with(SYNC));
    let fits = |&size: &usize| has_sync(0) && has_sync(size);
    [SECTOR, WITH_SUBCHANNEL].into_iter().find(fits)
}

pub fn recognise(data: &mut Input, length: u64) -> Result<Option<Box<dyn Kind>>> {
    let is_whole_sectors = length.is_multiple_of(SECTOR as u64);
    let mut head = Vec::new();
    data.append(&mut head, 2 * SECTOR)?;
    let mut sector_bytes = sector_bytes(&head);
    if sector_bytes.is_none() && is_whole_sectors {
        // The first track may be one sector, or follow two seconds of silence.
        let mut has_sync = head.starts_with(SYNC);
        data.rewind_to(150 * SECTOR as u64)?;
        data.next_chunk(&mut head, SYNC.len())?;
        has_sync |= head == SYNC;
        sector_bytes = has_sync.then_some(SECTOR);
    }
    let tracks = Vec::from_iter(Some(0..u64::MAX));
    Ok(sector_bytes.map(|sector_bytes| {
        Box::new(Cd {
            sector_bytes,
            tracks,
        }) as _
    }))
}

impl Cd {
    /// The disc in `file`, whose data is in the sectors of `tracks`. There must be one or more.
    pub fn with_tracks(file: &mut Input, tracks: Vec<Range<u64>>) -> Result<Self> {
        let sector_bytes = sector_bytes(file.head()?.bytes).unwrap_or(SECTOR);
        let (sector, mut start) = (tracks[0].start, Vec::new());
        file.rewind_to(sector * sector_bytes as u64)?;
        file.append(&mut start, SYNC.len())?;
        if start != SYNC {
            return Err(CueError::NoSector(sector).into());
        }
        Ok(Self {
            sector_bytes,
            tracks,
        })
    }
}

impl Kind for Cd {
    fn name(&self) -> &'static str {
        "cd"
    }

    fn storage(&self) -> Option<&dyn Storage> {
        Some(self)
    }

    fn mend(&self, _: &mut Input, _: &mut Edits, mended: &mut Mended) -> Result<()> {
        // That happens as each is written.
        let part = "the error codes of the changed sectors";
        mended.parts.push(part.into());
        Ok(())
    }
}

impl Storage for Cd {
    fn block_bytes(&self) -> (usize, usize) {
        (self.sector_bytes, DATA)
    }

    fn unpack(&self, index: u64, sector: &mut [u8]) -> Option<usize> {
        let next = self.tracks.partition_point(|track| track.end <= index);
        let is_listed = self.tracks.get(next)?.contains(&index);
        if !is_listed || sector.len() < self.sector_bytes || !sector.starts_with(SYNC) {
            return None;
        }
        match sector[MODE] {
            1 => Some(16),
            2 if sector[FORM_2.0] & FORM_2.1 == 0 => Some(24),
            _ => None,
        }
    }

    fn pack(&self, sector: &mut [u8]) {
        let header: [u8; 4] = std::array::from_fn(|i| sector[HEADER.start + i]);
        let covered = if sector[MODE] == 1 {
            sector[2068..2076].fill(0);
            0..16 + DATA
        } else {
            // Mode 2 leaves the header out of both codes.
            sector[HEADER].fill(0);
            16..24 + DATA
        };
        let edc = EDC.checksum(&sector[covered.clone()]);
        sector[covered.end..][..4].copy_from_slice(&edc.to_le_bytes());
        let block = &mut sector[HEADER.start..SECTOR];
        // The Q parity covers the P parity.
        add_parity(block, 86, 24, |row, i| row + 86 * i);
        add_parity(block, 52, 43, |row, i| {
            (row / 2 * 86 + row % 2 + 88 * i) % 2236
        });
        sector[HEADER].copy_from_slice(&header);
    }
}

/// Writes two Reed-Solomon bytes for each of `rows` after the bytes that they cover. A row has
/// `length` bytes, and `index` says where each lies.
fn add_parity(block: &mut [u8], rows: usize, length: usize, index: fn(usize, usize) -> usize) {
    for row in 0..rows {
        let (mut weighted, mut sum) = (0, 0);
        for byte in (0..length).map(|i| block[index(row, i)]) {
            (weighted, sum) = (double(weighted ^ byte), sum ^ byte);
        }
        let first = third(double(weighted) ^ sum);
        block[rows * length + row] = first;
        block[rows * length + rows + row] = first ^ sum;
    }
}

/// Twice `value` in GF(256).
fn double(value: u8) -> u8 {
    value << 1 ^ if value >= 0x80 { 0x1d } else { 0 }
}

/// A third of `value` in GF(256), which is `F4` times it.
fn third(value: u8) -> u8 {
    let step = |product, bit: u8| double(product) ^ (value * (0xf4 >> bit & 1));
    (0..8).rev().fold(0, step)
}
