//! Making the bytes that replace a stream inside a larger file.

use std::io::Read;

use super::scan::VETTED_BYTES;
use super::stream::{Embedded, can_embed};
use crate::base::{
    Capped, Codec, Error, Fit, Input, Level, Report, Result, Settings, Vetted, Warning,
};
use crate::catalog::{FORMATS, detect_among, verify};
use crate::coding::lzss_3do::tokenwise::FILL;
use crate::images::{open_image, restart};

/// Where a patch goes, and what it may do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PatchOptions {
    /// Where the old stream starts.
    pub offset: u64,
    /// Its format. By default the content tells which of the built-in ones it is.
    pub format: Option<&'static dyn Codec>,
    /// The bytes from the offset on that may change. By default, those of the old stream.
    pub room: Option<u64>,
    /// Pad a stream with zeros if it ought to be as long as the old one, but cannot be made so.
    pub pad_if_short: bool,
    /// As [`Settings::threads`].
    pub threads: usize,
}

/// A verified replacement for a stream.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Patch {
    /// The stream that is there now.
    pub old: Embedded,
    /// What to write at `old.offset`: the new stream, then zeros over the rest of the old one.
    /// It is empty if the old stream already holds the data.
    pub bytes: Vec<u8>,
    /// The length of the new stream.
    pub packed_bytes: u64,
    /// The length of the new data.
    pub plain_bytes: u64,
    /// The bytes that were free to change.
    pub room: u64,
    /// The level that made it fit.
    pub level: Level,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// The stream in `image` that [`patch`] would replace, going by the options' offset and format.
pub fn stream_to_patch(image: &mut Input, options: &PatchOptions) -> Result<Embedded> {
    let length = open_image(image)?;
    let mut settings = Settings::default();
    (settings.offset, settings.threads) = (Some(options.offset), options.threads);
    settings.describe = true;
    image.advance_to(options.offset)?;
    let codec = match options.format {
        Some(codec) => codec,
        None => {
            let mut formats = FORMATS.to_vec();
            formats.retain(|&codec| can_embed(codec));
            detect_among(&formats, image, None, &settings)?.codec
        }
    };
    let old = Embedded::decode(codec, image, &settings)?;
    if old.plain_bytes == 0 {
        // Zeros read as an empty stream.
        let (offset, fault) = (old.offset, "the stream holds no data");
        return Err(Error::Damaged { offset, fault });
    }
    room(&old, length, options)?;
    Ok(old)
}

/// The bytes that may change: at least those of `old`, and no more than the image has.
fn room(old: &Embedded, image_length: u64, options: &PatchOptions) -> Result<u64> {
    let room = options.room.unwrap_or(old.packed_bytes);
    let available = image_length.saturating_sub(old.offset);
    if !(old.packed_bytes..=available).contains(&room) {
        return Err(Error::OutOfRange {
            option: "--room",
            value: room,
            min: old.packed_bytes,
            max: available,
        });
    }
    Ok(room)
}

/// Compresses all of `data` to take the place of `old` in `image`. `old` comes from
/// [`stream_to_patch`] or a [`Scanner`](crate::Scanner), and stands in for the options' offset and
/// format.
///
/// It takes the default level if that fits, and otherwise the best. A format that can be filled
/// out to a size gets a stream of exactly the old one's: its decoder is told that length by the
/// game, and fails on bytes that are left over.
pub fn patch(
    image: &mut Input,
    old: Embedded,
    data: &mut Input,
    options: &PatchOptions,
) -> Result<Patch> {
    let room = room(&old, open_image(image)?, options)?;
    restart(data)?;
    let mut patch = Patch {
        bytes: Vec::new(),
        packed_bytes: old.packed_bytes,
        plain_bytes: data.measure()?,
        room,
        level: Level::Default,
        warnings: Vec::new(),
        old,
    };
    if patch.plain_bytes == 0 {
        // An empty stream is not told from padding, so it could not be found or patched again.
        let message = "the new data is empty".into();
        let hint = Some("a stream must hold at least one byte".into());
        return Err(Error::Other { message, hint });
    }
    let mut settings = patch.old.settings();
    settings.threads = options.threads;
    let mut new = patch.compress(data, &settings)?;
    if patch.is_in_place_already(image, data, &settings, &new.report)? {
        return Ok(patch);
    }

    let (codec, old_size) = (patch.old.codec, patch.old.packed_bytes);
    let keeps_size = codec.spec().option(FILL.flag).is_some();
    let wanted = if keeps_size { old_size } else { patch.room };
    if new.size() > wanted && codec.spec().levels().any(|level| level == Level::Best) {
        settings.level = Level::Best;
        new = patch.compress(data, &settings)?;
    }
    if new.size() > patch.room {
        return Err(Error::DoesNotFit {
            size: new.size(),
            room: patch.room,
        });
    }
    if keeps_size && new.size() < old_size {
        settings.set(&FILL, old_size);
        match patch.compress(data, &settings) {
            Err(Error::CannotFill { .. }) if options.pad_if_short => {}
            filled => new = filled?,
        }
    }

    data.rewind_to(0)?;
    let mut packed = Input::slice(&new.bytes);
    verify(codec, &mut packed, data, &settings, &new.report)?;
    drop(packed);
    (patch.packed_bytes, patch.level) = (new.size(), settings.level);
    patch.warnings = patch.doubts(image, data, keeps_size)?;
    let is_news = |warning: &Warning| !matches!(warning, Warning::Padded { .. });
    patch
        .warnings
        .extend(new.report.warnings.into_iter().filter(is_news));
    patch.bytes = new.bytes;
    patch
        .bytes
        .resize(patch.packed_bytes.max(old_size) as usize, 0);
    Ok(patch)
}

/// A compressed form of the data. Its bytes are whole only if they fit the room.
struct Attempt {
    bytes: Vec<u8>,
    report: Report,
}

impl Attempt {
    fn size(&self) -> u64 {
        self.report.output_bytes
    }
}

impl Patch {
    fn compress(&self, data: &mut Input, settings: &Settings) -> Result<Attempt> {
        let mut output = Capped::new(self.room);
        data.rewind_to(0)?;
        let report = self.old.codec.compress(data, &mut output, settings)?;
        Ok(Attempt {
            bytes: output.into_bytes(),
            report,
        })
    }

    /// Whether the old stream decodes to what a new one would. A vendor's stream cannot always be
    /// made again, so it is then best left alone.
    fn is_in_place_already(
        &self,
        image: &mut Input,
        data: &mut Input,
        settings: &Settings,
        report: &Report,
    ) -> Result<bool> {
        if self.plain_bytes + report.padding != self.old.plain_bytes {
            return Ok(false);
        }
        image.rewind_to(self.old.offset)?;
        data.rewind_to(0)?;
        let mut stream = Input::stream(image.take(self.old.packed_bytes));
        match verify(self.old.codec, &mut stream, data, settings, report) {
            Ok(()) => Ok(true),
            Err(Error::Mismatch { .. }) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// What may go wrong in the game, though the new stream is sound.
    fn doubts(
        &self,
        image: &mut Input,
        data: &mut Input,
        keeps_size: bool,
    ) -> Result<Vec<Warning>> {
        let (old, mut doubts) = (&self.old, Vec::new());
        image.rewind_to(old.offset)?;
        let head = image.head()?.bytes;
        if old.codec.vet(&head[..head.len().min(VETTED_BYTES)]) != Vetted::Likely {
            doubts.push(format!(
                "`scan` would not take the {} bytes at this offset for a stream; check the offset",
                old.packed_bytes
            ));
        }
        data.rewind_to(0)?;
        if old.codec.probe(data.head()?, &Settings::default()) >= Fit::Whole {
            doubts.push(format!(
                "the new data looks like {} already, and has now been compressed twice",
                old.codec.spec().name
            ));
        }
        let growth = self.packed_bytes.saturating_sub(old.packed_bytes);
        let free = old.padding_after(image, growth)?;
        if free < growth {
            doubts.push(format!(
                "the {} bytes from offset {:#x} on were not padding, and are overwritten",
                growth - free,
                old.offset + old.packed_bytes + free
            ));
        }
        if self.plain_bytes > old.plain_bytes {
            doubts.push(format!(
                "the new data is {} bytes, and the old was {}; the game's buffer may be too small",
                self.plain_bytes, old.plain_bytes
            ));
        }
        if keeps_size && self.packed_bytes != old.packed_bytes {
            doubts.push(format!(
                "the stream is now {} bytes, not {}; the game must pass the new length to its decoder",
                self.packed_bytes, old.packed_bytes
            ));
        }
        Ok(doubts.into_iter().map(Warning::Caveat).collect())
    }
}
