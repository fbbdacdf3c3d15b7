//! What a patch needs to know of the place that it writes to.

use super::checker::ends_well;
use super::choice::have_same_end;
use super::options::{ScanOptions, USUAL_ALIGN};
use super::search::Search;
use super::stream::Embedded;
use super::window::{Piece, VETTED_BYTES};
use crate::base::{ReadAt, Result, SURE, Vetted};
use crate::images::{Console, Pointers};

/// A stream that starts up to this far before an unlikely one is seen to cover it.
const LOOK_BACK: u64 = 1 << 20;
/// The search goes on this far past the written bytes. The stream that starts there rules out a
/// chance one that runs into it.
const LOOK_ON: u64 = 256;

/// Whether a scan that came to `stream` would take it for one, whatever its size.
pub fn is_likely(data: &dyn ReadAt, stream: &Embedded, is_pointed_to: bool) -> Result<bool> {
    Ok(passes(stream, &start_of(data, stream)?, is_pointed_to))
}

/// A stream other than `old` that has bytes between the start of that and `end`.
pub fn stream_in_the_way(
    data: &dyn ReadAt,
    pointers: Option<&Pointers>,
    console: Option<Console>,
    old: &Embedded,
    end: u64,
) -> Result<Option<Embedded>> {
    let (bytes, end) = (start_of(data, old)?, end.max(old.range().end));
    let is_pointed_to = pointers.is_some_and(|all| all.to(old.place).next().is_some());
    let is_likely = ends_well(old) && passes(old, &bytes, is_pointed_to);
    let align = pointers.map_or(USUAL_ALIGN, |all| all.align);
    let mut options = ScanOptions {
        threads: 1,
        ..ScanOptions::default()
    };
    // If the old stream may be chance, real ones may lie anywhere under it, or around it.
    // And where it is not aligned, its neighbours need not be.
    if !is_likely || old.codec.evidence(&bytes) < SURE || !old.place.is_multiple_of(align) {
        options.align = 1;
    }
    let start = (old.place).saturating_sub(if is_likely { 0 } else { LOOK_BACK });
    let piece = Piece {
        places: start..data.length().min(end + LOOK_ON),
        range: 0..data.length(),
    };
    let is_in_the_way = |other: &Embedded| {
        // Behind a header, a scan finds the old stream itself a little further on.
        let is_old = other.place == old.place || have_same_end(other, old);
        !is_old && other.place < end && other.range().end > old.place
    };
    let mut search = Search::of_pieces(options, console, vec![piece]);
    while let Some(streams) = search.next_streams(data, pointers)? {
        if let Some(other) = streams.into_iter().find(is_in_the_way) {
            return Ok(Some(other));
        }
    }
    Ok(None)
}

fn start_of(data: &dyn ReadAt, stream: &Embedded) -> Result<Vec<u8>> {
    data.read(stream.place..stream.place + VETTED_BYTES as u64)
}

fn passes(stream: &Embedded, bytes: &[u8], is_pointed_to: bool) -> bool {
    stream.codec.vet(bytes) == Vetted::Likely
        || is_pointed_to && stream.codec.vet_expected(bytes) == Vetted::Likely
}
