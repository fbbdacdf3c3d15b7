//! What an `lzss3do` stream costs on the console: the time to load it, and the room to unpack it
//! in place.
//!
//! Time is counted in cycles of the 12.5 MHz ARM60. The constants describe the code in `kit/3do`,
//! and `tests/kit` holds them to what an emulator counts.

use super::tally::Tally;
use crate::base::Report;

const CYCLES_A_MILLISECOND: u64 = 12_500;
/// What the drive delivers at a time.
pub const SECTOR: u64 = 2048;

/// The two drives that loading is modelled on. Nobody has measured which is nearer to the real one.
#[derive(Clone, Copy, Debug)]
pub enum Drive {
    /// It reads ahead, so that a command adds no time.
    Fast,
    /// It waits for the disc to come round at each command.
    Slow,
}

/// What the drive and its driver take. The driver's cycles are the CPU's.
impl Drive {
    /// The drive delivers 150 sectors a second.
    pub const SECTOR_CYCLES: u64 = CYCLES_A_MILLISECOND * 1000 / 150;
    /// The driver, to open and close a file.
    pub const DRIVER_FILE_CYCLES: u64 = 6 * CYCLES_A_MILLISECOND;
    pub const DRIVER_READ_CYCLES: u64 = 3 * CYCLES_A_MILLISECOND / 2;
    pub const DRIVER_SECTOR_CYCLES: u64 = 18 * CYCLES_A_MILLISECOND / 100;

    /// The drive, before the first sector of each read.
    pub fn command_cycles(self) -> u64 {
        match self {
            Self::Fast => 0,
            Self::Slow => 60 * CYCLES_A_MILLISECOND,
        }
    }

    /// `LoadFile`, which takes one read. The driver handles each sector while the next arrives.
    pub fn load_file_cycles(self, bytes: u64) -> u64 {
        let read = Self::DRIVER_READ_CYCLES
            + self.command_cycles()
            + bytes.div_ceil(SECTOR) * Self::SECTOR_CYCLES
            + Self::DRIVER_SECTOR_CYCLES;
        Self::DRIVER_FILE_CYCLES + if bytes == 0 { 0 } else { read }
    }
}

/// Whether compression pays: the cycles of three ways to get the same data from the disc.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// With the kit, on the fast drive and on the slow one.
    pub kit: [u64; 2],
    /// The length of an uncompressed file.
    pub plain_bytes: u64,
    /// With the Compression Folio, once the fast drive has read the whole file.
    pub folio: u64,
    /// The spare bytes that unpacking in place takes.
    pub margin: u64,
}

impl Estimate {
    /// For a bare stream, which is read whole and then unpacked.
    pub fn of_stream(tally: &Tally) -> Self {
        let (packed, plain_bytes) = (tally.packed_bytes(), tally.plain_bytes() & !3);
        Self {
            kit: [Drive::Fast, Drive::Slow]
                .map(|drive| drive.load_file_cycles(packed) + tally.kit_cycles()),
            plain_bytes,
            folio: Drive::Fast.load_file_cycles(packed) + tally.folio_cycles(),
            margin: tally.gap() + packed - plain_bytes,
        }
    }

    pub fn add_to(self, report: Report) -> Report {
        let milliseconds = |cycles| (cycles + CYCLES_A_MILLISECOND / 2) / CYCLES_A_MILLISECOND;
        let plain = |drive: Drive| milliseconds(drive.load_file_cycles(self.plain_bytes));
        report
            .with("load_ms", milliseconds(self.kit[0]))
            .with("plain_load_ms", plain(Drive::Fast))
            .with("slow_load_ms", milliseconds(self.kit[1]))
            .with("slow_plain_load_ms", plain(Drive::Slow))
            .with("folio_load_ms", milliseconds(self.folio))
            .with("margin", self.margin)
    }
}
