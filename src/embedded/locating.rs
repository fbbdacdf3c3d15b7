//! Reading the stream that a patch is to replace.

use super::patch::{Patch, PatchOptions};
use super::patcher::Patcher;
use super::stream::{Embedded, can_embed};
use crate::base::{Error, Result, Settings};
use crate::catalog::{FORMATS, detect_among};

/// What [`header_before`](crate::Codec::header_before) is shown on each side of a stream's start.
const AROUND: (u64, u64) = (64, 16);
/// No stream is longer than twice its data and this.
const MOST_OVERHEAD: u64 = 1024;

impl Patcher<'_> {
    /// The stream at the options' offset, in their format if they give one.
    pub fn stream(&mut self, options: &PatchOptions) -> Result<Embedded> {
        let old = match self.decode_at(options) {
            Ok(old) => old,
            // The offset is likely to be one in what the archive holds.
            Err(error) => return Err(self.image.as_archive()?.unwrap_or(error)),
        };
        self.room(&old, options)?;
        Ok(old)
    }

    fn decode_at(&mut self, options: &PatchOptions) -> Result<Embedded> {
        let mut settings = Settings::default();
        (settings.offset, settings.threads) = (Some(options.offset), options.threads);
        settings.describe = true;
        let named_place = self.image.place_of(options.offset)?;
        let codec = match options.format {
            Some(codec) => codec,
            None => {
                let mut formats = FORMATS.to_vec();
                formats.retain(|&codec| can_embed(codec));
                let mut data = self.image.data_at(options.offset)?;
                detect_among(&formats, &mut data, None, &settings)?.codec
            }
        };
        let start = named_place.saturating_sub(AROUND.0);
        let around = self.image.read(start..named_place + AROUND.1)?;
        let at = (named_place - start) as usize;
        let header = if at < around.len() {
            codec.header_before(&around, at)
        } else {
            0
        };

        // Messages count from the offset, though the stream is kept by its place.
        let place = named_place - header as u64;
        let offset = self.image.offset_of(place)?;
        let mut old = Embedded::decode(codec, &mut self.image.data_at(offset)?, &mut settings)?;
        (old.place, old.named_place) = (place + (old.offset - offset), named_place);
        old.locate(&mut self.image)?;
        if old.plain_bytes == 0 {
            // Zeros read as an empty stream.
            let fault = "the stream holds no data";
            return Err(Error::Damaged { offset, fault });
        }
        Ok(old)
    }

    /// The bytes from the start of `old` on that may change: at least its own, and no more than the
    /// image has.
    pub(super) fn room(&self, old: &Embedded, options: &PatchOptions) -> Result<u64> {
        let min = old.range().end - old.named_place;
        let max = self.image.length().saturating_sub(old.named_place);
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

    /// The old stream's bytes and the padding after them, as far as the new stream could need it and
    /// its file goes.
    pub(super) fn grown_room(&mut self, patch: &Patch) -> Result<u64> {
        let old = &patch.old;
        let mut most = 2 * patch.plain_bytes + MOST_OVERHEAD;
        if let Some((file, start)) = self.image.survey.files.at(old.place) {
            most = most.min(file.length.saturating_sub(start + old.packed_bytes));
        }
        Ok(old.packed_bytes + old.padding_in(&mut self.image, most)?)
    }

    /// `old` with all that a new stream must keep of it. A scan leaves out what takes time to learn.
    pub(super) fn described(&mut self, old: Embedded, options: &PatchOptions) -> Result<Embedded> {
        if old.is_described {
            return Ok(old);
        }
        let mut options = options.clone();
        (options.offset, options.format) = (old.offset, Some(old.codec));
        Ok(Embedded {
            pointers: old.pointers,
            ..self.stream(&options)?
        })
    }
}
