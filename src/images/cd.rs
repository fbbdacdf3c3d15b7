//! Raw CD images, in which each 2,048 bytes of data have a header before them and two codes after:
//! the EDC, which finds errors, and the ECC, which corrects them.

use std::ops::Range;

use crc::{CRC_32_CD_ROM_EDC, Crc};

use super::cue::CueError;
use super::edits::Edits;
use super::kind::{Kind, Mended};
use super::storage::Storage;
use crate::base::{Error, ReadAt, Result};

/// What starts each sector that is not sound.
const SYNC: &[u8] = b"\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0";
const SECTOR: usize = 2352;
/// Some images keep each sector's subchannel data after it.
const WITH_SUBCHANNEL: usize = 2448;
const DATA: usize = 2048;
/// The sectors of the gap before the first track, which some images keep.
const GAP: u64 = 150;
/// An image may start with up to ten seconds of zeros.
const MOST_BLANK_SECTORS: usize = 750;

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

pub fn recognise(file: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    let tracks = Vec::from_iter(Some(0..u64::MAX));
    Ok(find_sector_bytes(file)?.map(|sector_bytes| {
        Box::new(Cd {
            sector_bytes,
            tracks,
        }) as _
    }))
}

/// The size of the sectors of `file`, if it is a raw image.
fn find_sector_bytes(file: &dyn ReadAt) -> Result<Option<usize>> {
    let has_sync = |offset| Ok::<_, Error>(file.read(offset..offset + SYNC.len() as u64)? == SYNC);
    let is_whole_sectors = file.length().is_multiple_of(SECTOR as u64);
    if let Some(start) = first_sector(file, 0)? {
        // One sector is evidence enough only in a file that is all sectors.
        let size = sector_bytes(&file.read(start..start + 2 * SECTOR as u64)?);
        let size = size.or(is_whole_sectors.then_some(SECTOR));
        return Ok(size.filter(|&size| start.is_multiple_of(size as u64)));
    }
    // The gap before the first track need not be silent.
    Ok((is_whole_sectors && has_sync(GAP * SECTOR as u64)?).then_some(SECTOR))
}

/// The offset of the data sector at `offset`, or of one behind the blank sectors there.
fn first_sector(file: &dyn ReadAt, mut offset: u64) -> Result<Option<u64>> {
    for _ in 0..=MOST_BLANK_SECTORS {
        let bytes = file.read(offset..offset + WITH_SUBCHANNEL as u64)?;
        if let Some(first) = bytes.iter().position(|&byte| byte != 0) {
            // A sector starts with one zero.
            let start = (offset + first as u64).saturating_sub(1);
            return Ok((file.read(start..start + SYNC.len() as u64)? == SYNC).then_some(start));
        }
        offset += bytes.length();
    }
    Ok(None)
}

/// The error for a disc that would have to grow, and cannot for this `cause`.
pub fn cannot_grow(cause: &str) -> Error {
    Error::Other {
        message: format!("the edit needs new sectors, but the disc cannot grow: {cause}"),
        hint: Some("keep each file within the sectors that it has".into()),
    }
}

impl Cd {
    /// The disc in `file`, whose data is in the sectors of `tracks`. There must be one or more.
    pub fn with_tracks(file: &dyn ReadAt, tracks: Vec<Range<u64>>) -> Result<Self> {
        let sector_bytes = find_sector_bytes(file)?.unwrap_or(SECTOR);
        let (size, track) = (sector_bytes as u64, &tracks[0]);
        let is_in_track =
            |start: u64| start.is_multiple_of(size) && track.contains(&(start / size));
        if !first_sector(file, track.start * size)?.is_some_and(is_in_track) {
            return Err(CueError::NoSector(track.start).into());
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

    fn mend(&self, data: &dyn ReadAt, edits: &mut Edits, mended: &mut Mended) -> Result<()> {
        let length = data.length();
        for range in edits.written(0..length) {
            if !data.is_data(range.clone())? {
                let sector = range.start / DATA as u64;
                return Err(Error::Other {
                    message: format!(
                        "the edit from sector {sector} on reaches sound, video or a blank sector, \
                         which cannot be written as data"
                    ),
                    hint: None,
                });
            }
        }
        if edits.length() != length {
            if self.sector_bytes == WITH_SUBCHANNEL {
                return Err(cannot_grow("the image has subchannel data"));
            }
            if edits.length() < length || length == 0 || !data.is_data(length - 1..length)? {
                return Err(cannot_grow("other tracks follow its data"));
            }
            edits.fill(
                edits.length()..edits.length().next_multiple_of(DATA as u64),
                0,
            );
        }
        // That happens as each is written.
        mended.note("the error codes of the changed sectors");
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

    fn block_after(&self, previous: &[u8], data: Vec<u8>) -> Vec<u8> {
        let mut sector = previous.to_vec();
        // The address is minutes, seconds and 75ths, each as two decimal digits.
        for (field, limit) in sector[HEADER.start..MODE]
            .iter_mut()
            .rev()
            .zip([75, 60, 100])
        {
            let next = ((*field >> 4) * 10 + (*field & 15) + 1) % limit;
            *field = next / 10 * 16 + next % 10;
            if next != 0 {
                break;
            }
        }
        let start = if sector[MODE] == 1 { 16 } else { 24 };
        sector[start..][..DATA].copy_from_slice(&data);
        self.pack(&mut sector);
        sector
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
