//! Finding the stream that a patch is to replace, and the member that it lies in.

use super::patch::PatchOptions;
use super::patcher::Patcher;
use crate::base::{Codec, Error, ReadAt, Result, Settings};
use crate::catalog::{FORMATS, detect_among};
use crate::games::scan::whole_member;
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

impl Patcher<'_> {
    /// The stream at the options' offset, in their format if they give one.
    pub fn stream(&mut self, options: &PatchOptions) -> Result<Embedded> {
        let site = match self.site_at(options.offset, options.format) {
            Ok(site) => site,
            // The offset is likely to be one in what the archive holds.
            Err(error) => return Err(self.game.image.as_archive()?.unwrap_or(error)),
        };
        site.room(options)?;
        Ok(site.stream)
    }

    fn site_at(&self, offset: u64, format: Option<&'static dyn Codec>) -> Result<Site> {
        let place = self.game.image.place_of(offset)?;
        let region = self.region_at(place)?;
        let whole = whole_member(&self.game, &region)?;
        let by_table = whole.filter(|(_, whole)| whole.place == place);
        let format = format.or(by_table.map(|(_, whole)| whole.codec));
        let stream = stream_at(&self.game, &region, place, format)?;
        Ok(Site { region, stream })
    }

    pub(super) fn region_at(&self, place: u64) -> Result<Region> {
        let region = Region::holding(&self.regions, place).cloned();
        region.ok_or(Error::Truncated {
            offset: self.game.image.file_length(),
            place: "before the stream",
        })
    }

    /// The site of `old`, with all that a new stream must keep of it. A scan leaves out what takes
    /// time to learn.
    pub(super) fn site_of(&self, old: Embedded, options: &PatchOptions) -> Result<Site> {
        let mut site = match old.is_described {
            true => Site {
                region: self.region_at(old.place)?,
                stream: old.clone(),
            },
            false => self.site_at(old.offset, Some(old.codec))?,
        };
        site.room(options)?;
        site.stream.pointers = old.pointers;
        Ok(site)
    }
}
