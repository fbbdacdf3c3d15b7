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
/// The drive delivers 150 sectors a second.
const SECTOR_CYCLES: u64 = CYCLES_A_MILLISECOND * 1000 / 150;

/// The cycles in which the drive delivers the sectors that hold `bytes`.
pub fn read_cycles(bytes: u64) -> u64 {
    bytes.div_ceil(SECTOR) * SECTOR_CYCLES
}

/// Whether compression pays: the cycles of three ways to get the same data from the disc.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// With the kit.
    pub kit: u64,
    /// From an uncompressed file.
    pub plain: u64,
    /// With the Compression Folio, once the whole file is read.
    pub folio: u64,
    /// The spare bytes that unpacking in place takes.
    pub margin: u64,
}

impl Estimate {
    /// For a bare stream, which is read whole and then unpacked.
    pub fn of_stream(tally: &Tally) -> Self {
        let (packed, plain) = (tally.packed_bytes(), tally.plain_bytes() & !3);
        Self {
            kit: read_cycles(packed) + tally.kit_cycles(),
            plain: read_cycles(plain),
            folio: read_cycles(packed) + tally.folio_cycles(),
            margin: tally.gap() + packed - plain,
        }
    }

    pub fn add_to(self, report: Report) -> Report {
        let milliseconds = |cycles| (cycles + CYCLES_A_MILLISECOND / 2) / CYCLES_A_MILLISECOND;
        report
            .with("load_ms", milliseconds(self.kit))
            .with("plain_load_ms", milliseconds(self.plain))
            .with("folio_load_ms", milliseconds(self.folio))
            .with("margin", self.margin)
    }
}
