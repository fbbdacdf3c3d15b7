//! A stream, and the bytes around it that a patch may use.

use super::patch::PatchOptions;
use crate::base::{Codec, Error, ReadAt, Result, Settings};
use crate::catalog::{FORMATS, detect_among};
use crate::games::tree::{Game, Region};
use crate::scanning::{self, Embedded, can_embed};

/// What [`header_before`](crate::Codec::header_before) is shown on each side of a stream's start.
const AROUND: (u64, u64) = (64, 16);

/// A stream, and the bytes that it may not leave. Places count in whatever holds the region.
#[derive(Clone, Debug)]
pub struct Site {
    pub region: Region,
    pub stream: Embedded,
}

impl Site {
    /// The bytes from the start of the stream on that may change: at least its own, and no more
    /// than its region has.
    pub(super) fn room(&self, options: &PatchOptions) -> Result<u64> {
        let old = &self.stream;
        let min = old.range().end - old.named_place;
        let max = self.region.range.end - old.named_place;
        let value = options.room.unwrap_or(min);
        if !(min..=max).contains(&value) {
            let option = "--room";
            return Err(Error::OutOfRange {
                option,
                value,
                min,
                max,
            });
        }
        Ok(old.named_place + value - old.place)
    }
}

/// The stream at `place` in `region`, with any header before it. With no `format`, the content tells.
pub fn stream_at(
    game: &Game,
    region: &Region,
    place: u64,
    format: Option<&'static dyn Codec>,
) -> Result<Embedded> {
    let holder: &dyn ReadAt = &game.read_up_to(&region.node.data);
    let data: &dyn ReadAt = &holder.part(0..region.range.end);
    let codec = match format {
        Some(codec) => codec,
        None => {
            let (mut formats, mut settings) = (FORMATS.to_vec(), Settings::default());
            formats.retain(|&codec| can_embed(codec));
            settings.offset = Some(place);
            detect_among(&formats, &mut data.input(place), None, &settings)?.codec
        }
    };
    let start = place.saturating_sub(AROUND.0).max(region.range.start);
    let (around, at) = (
        data.read(start..place + AROUND.1)?,
        (place - start) as usize,
    );
    let header = if at < around.len() {
        codec.header_before(&around, at)
    } else {
        0
    };
    let mut stream = scanning::decode_at(codec, data, place - header as u64, true)?;
    (stream.named_place, stream.file) = (place.max(stream.place), region.file());
    stream.offset = game.offset_of(&region.node, stream.place)?;
    let offset = stream.offset;
    // Zeros read as an empty stream, and a CD's sound reads as zeros.
    if stream.plain_bytes == 0 || !data.is_data(stream.range())? {
        let fault = "the stream holds no data";
        return Err(Error::Damaged { offset, fault });
    }
    Ok(stream)
}
