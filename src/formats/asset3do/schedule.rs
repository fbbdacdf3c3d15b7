//! Choosing the reads that a file lists for `rp_load`, by timing many plans on the loader's model.
//!
//! A read may cost the drive a turn of the disc, which calls for few. But nothing in a read can be
//! unpacked until all of it is there, which calls for many. The best ones shrink towards the end
//! if unpacking is quicker than the drive, and grow if it is slower.

use super::header::HEADER_BYTES;
use super::loader::load_cycles;
use super::piece::{Method, Packed, Piece, TAG_BYTES, file_size, least_margin};
use super::reads::{
    MARK, MARK_MODULUS, PLANNED_READS, Plan, SMALL_ASSET, SMALL_FILE, is_marked_by_chance, sectors,
};
use crate::coding::lzss_3do::tokenwise::Drive;

/// How much a cycle counts on each drive. The slow one gains from any packing, so it counts less.
const WEIGHTS: [(Drive, u64); 2] = [(Drive::Fast, 4), (Drive::Slow, 1)];
/// What a cycle counts besides, if it makes a file slower than `LoadFile` would have been.
const LOSS_WEIGHT: u64 = 3;
/// How many plans are tried for each drive.
const TRIES: u64 = 128;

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
