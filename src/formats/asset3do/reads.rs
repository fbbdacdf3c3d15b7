//! The reads in which `rp_load` takes a file, and the choice of those that a file lists.
//!
//! A read may cost the drive a turn of the disc, which calls for few. But nothing in a read can be
//! unpacked until all of it is there, which calls for many. The best ones shrink towards the end
//! if unpacking is quicker than the drive, and grow if it is slower.

use super::header::HEADER_BYTES;
use super::loader::{file_size, least_margin, load_cycles};
use super::piece::{Method, Packed, Piece, TAG_BYTES};
use crate::coding::lzss_3do::tokenwise::{Drive, SECTOR};

// These are as in `kit/3do/rp_load.c`.
const HEAD_BYTES: u64 = 8192;
const SMALL_ASSET: u64 = 32 << 10;
const SMALL_FILE: u64 = 108 << 10;
const LAST_READ: u64 = 32 << 10;
const PLANNED_READS: usize = 12;
/// A file whose size leaves this remainder of [`MARK_MODULUS`] is not read whole, however small.
const MARK: u64 = 1020;
const MARK_MODULUS: u64 = 1024;

/// How much a cycle counts on each drive. The slow one gains from any packing, so it counts less.
const WEIGHTS: [(Drive, u64); 2] = [(Drive::Fast, 4), (Drive::Slow, 1)];
/// What a cycle counts besides, if it makes a file slower than `LoadFile` would have been.
const LOSS_WEIGHT: u64 = 3;
/// How many plans are tried for each drive.
const TRIES: u64 = 128;

pub fn sectors(bytes: u64) -> u64 {
    bytes.div_ceil(SECTOR)
}

/// The bytes in each read after the first. One more read takes what they leave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan(Vec<u64>);

impl Plan {
    /// What the loader does with a file that lists no reads.
    pub fn unlisted(pieces: &[Piece]) -> Self {
        let size = file_size(pieces);
        let (mut at, mut reads) = (first_read(size), Vec::new());
        while pieces.len() > 1 && size - at > LAST_READ && reads.len() < PLANNED_READS {
            let bytes = (3 * at).min((size - at) / 2).next_multiple_of(SECTOR);
            reads.push(bytes);
            at += bytes;
        }
        Self(reads)
    }

    /// The plan in a piece of reads.
    pub fn read(bytes: &[u8]) -> Self {
        let words = bytes.as_chunks().0.iter().take(PLANNED_READS);
        let reads = words.map(|&word| u64::from(u32::from_be_bytes(word)));
        Self(reads.take_while(|&bytes| bytes != 0).collect())
    }

    /// The offsets at which the reads of a file of `size` bytes end.
    pub fn ends(&self, size: u64) -> Vec<u64> {
        let mut at = first_read(size);
        let mut ends = vec![at];
        for bytes in self.0.iter().chain([&size]) {
            if at < size {
                at = size.min(at + bytes.next_multiple_of(SECTOR));
                ends.push(at);
            }
        }
        ends
    }

    /// The plan whose reads each end as the CPU runs out of work, if that is `lag` cycles behind
    /// the drive. `work[n]` is the cycles of the pieces that end within the first `n` sectors.
    fn with_lag(work: &[u64], lag: u64, drive: Drive) -> Self {
        let (mut at, mut reads) = (sectors(HEAD_BYTES), Vec::new());
        let mut drive_free = 0;
        while at < work.len() as u64 && reads.len() < PLANNED_READS {
            drive_free += drive.command_cycles();
            let time = (lag + work[at as usize]).saturating_sub(drive_free);
            let count = (time / Drive::SECTOR_CYCLES).max(1);
            reads.push(count * SECTOR);
            drive_free += count * Drive::SECTOR_CYCLES;
            at += count;
        }
        Self(reads)
    }
}

/// This takes the file's name to end in `.asset3do`.
fn first_read(size: u64) -> u64 {
    if size % MARK_MODULUS == MARK || size > SMALL_ASSET {
        return size.min(HEAD_BYTES);
    }
    size
}

/// Whether a file of `pieces` would be read whole, but for a size that happens to be the mark.
pub fn is_marked_by_chance(pieces: &[Piece]) -> bool {
    let size = file_size(pieces);
    size <= SMALL_ASSET && first_read(size) < size
}

/// The quickest way to load `pieces`: a piece to put before them, if any, and its plan. It gives
/// nothing if the `stored` data loads sooner.
pub fn choose(pieces: &[Piece], stored: &[Piece]) -> Option<(Option<Packed>, Plan)> {
    let plain_bytes = stored.iter().map(|piece| piece.plain_bytes).sum();
    let price = |pieces: &[Piece], plan: &Plan, margin| -> u64 {
        let prices = WEIGHTS.map(|(drive, weight)| {
            let cycles = load_cycles(pieces, plan, margin, drive);
            let loss = cycles.saturating_sub(drive.load_file_cycles(plain_bytes));
            weight * cycles + LOSS_WEIGHT * loss
        });
        prices.iter().sum()
    };

    // An empty list takes a file off the mark.
    let filler = is_marked_by_chance(pieces).then(|| Piece::new(Method::Reads, 4));
    let whole = [filler.as_slice(), pieces].concat();
    let unlisted = Plan::unlisted(&whole);
    // Under another name, a larger file without the mark would be read whole.
    let mut least = match file_size(&whole) {
        ..=SMALL_ASSET => price(&whole, &unlisted, least_margin(&whole)),
        _ => u64::MAX,
    };
    let mut best = (filler, unlisted);
    let mut list_bytes = 4 * PLANNED_READS as u64;
    let size = file_size(pieces) + TAG_BYTES + list_bytes;
    if size <= SMALL_FILE {
        list_bytes += MARK - size % MARK_MODULUS;
    }
    let list = Piece::new(Method::Reads, list_bytes as usize);
    let listed = [&[list], pieces].concat();
    let margin = least_margin(&listed);
    for plan in plans_to_try(&listed) {
        let price = price(&listed, &plan, margin);
        if price < least {
            (least, best) = (price, (Some(list), plan));
        }
    }

    let (list, plan) = best;
    let list = list.map(|piece| {
        let words = plan.0.iter().map(|&bytes| (bytes as u32).to_be_bytes());
        let mut bytes: Vec<u8> = words.flatten().collect();
        bytes.resize(piece.file_bytes as usize, 0);
        Packed { piece, bytes }
    });
    (least < price(stored, &Plan::unlisted(stored), least_margin(stored))).then_some((list, plan))
}

fn plans_to_try(pieces: &[Piece]) -> Vec<Plan> {
    // The entry for all the sectors is not needed, since no read follows it.
    let mut work = Vec::new();
    let (mut end, mut cycles) = (HEADER_BYTES, 0);
    for piece in pieces {
        end += TAG_BYTES + piece.file_bytes;
        work.resize(sectors(end) as usize, cycles);
        cycles += piece.cycles;
    }
    let mut plans = Vec::new();
    for drive in [Drive::Fast, Drive::Slow] {
        // With this lag, one read takes all the rest.
        let longest = drive.load_file_cycles(end);
        // The short lags, at which the reads are many, lie closer together.
        let lags = (0..=TRIES).map(|step| longest * step * step / (TRIES * TRIES));
        plans.extend(lags.map(|lag| Plan::with_lag(&work, lag, drive)));
    }
    plans.dedup();
    plans
}
