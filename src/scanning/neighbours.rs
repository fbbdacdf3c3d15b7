//! What a patch needs to know of the place that it writes to.

use super::checker::ends_well;
use super::choice::have_same_end;
use super::options::{ScanOptions, USUAL_ALIGN};
use super::search::Search;
use super::stream::Embedded;
use super::window::{Piece, VETTED_BYTES};
use crate::base::{ReadAt, Result, Vetted};
use crate::images::{Console, Pointers};

/// A stream that starts up to this far before an unlikely one is seen to cover it.
const LOOK_BACK: u64 = 1 << 20;

/// Whether a scan that came to `stream` would take it for one, whatever its size.
pub fn is_likely(data: &dyn ReadAt, stream: &Embedded, is_pointed_to: bool) -> Result<bool> {
    let bytes = data.read(stream.place..stream.place + VETTED_BYTES as u64)?;
    let codec = stream.codec;
    Ok(codec.vet(&bytes) == Vetted::Likely
        || is_pointed_to && codec.vet_expected(&bytes) == Vetted::Likely)
}

/// A stream other than `old` that has bytes between the start of that and `end`.
pub fn stream_in_the_way(
    data: &dyn ReadAt,
    pointers: Option<&Pointers>,
    console: Option<Console>,
    old: &Embedded,
    end: u64,
) -> Result<Option<Embedded>> {
    let own = old.range();
    let is_pointed_to = pointers.is_some_and(|all| all.to(own.start).next().is_some());
    // If the old stream is chance, it may lie in the middle of a real one.
    let start = if ends_well(old) && is_likely(data, old, is_pointed_to)? {
        own.end
    } else {
        own.start.saturating_sub(LOOK_BACK)
    };
    for (places, align) in [
        (own.clone(), 1),
        (start..end.min(data.length()).max(start), USUAL_ALIGN),
    ] {
        let options = ScanOptions {
            align,
            threads: 1,
            ..ScanOptions::default()
        };
        let range = 0..data.length();
        let mut search = Search::of_pieces(options, console, vec![Piece { places, range }]);
        let is_in_the_way = |other: &Embedded| {
            // Behind a header, a scan finds the old stream itself a little further on.
            let is_old = other.place == own.start || have_same_end(other, old);
            !is_old && other.place < end.max(own.end) && other.range().end > own.start
        };
        while let Some(streams) = search.next_streams(data, pointers)? {
            if let Some(other) = streams.into_iter().find(is_in_the_way) {
                return Ok(Some(other));
            }
        }
    }
    Ok(None)
}
