//! Replacing streams in an image, and writing the result.

use std::io::{Read, Write};

use super::finder::{Finder, ScanOptions};
use super::fitting::Fitting;
use super::patch::{Patch, PatchError, PatchOptions};
use super::scan::list_with_pointers;
use super::stream::{Embedded, can_embed, has_end_token};
use super::{doubts, moving};
use crate::base::{Error, Input, Level, Result, Settings, Warning};
use crate::catalog::{FORMATS, detect_among};
use crate::images::{Edits, Image, ImageLayout, Mended, restart};

/// What [`header_before`](crate::Codec::header_before) is shown on each side of a stream's start.
const AROUND: (u64, u64) = (64, 16);

/// Gathers any number of patches to an image, and writes a patched copy with all that depends on
/// them mended: pointers, checksums, error codes and the other copies of a file.
///
/// Offsets are always those of the image as it was. A patch that fails leaves the others as they are.
///
/// ```
/// use retropack::{Image, Input, PatchOptions, Patcher, lz10};
///
/// let rom = [vec![0xff; 256], lz10::compress(&b"GAME OVER ".repeat(20))?].concat();
/// let new = b"TRY AGAIN ".repeat(20);
///
/// let mut patcher = Patcher::new(Image::open(Input::slice(&rom))?)?;
/// let mut options = PatchOptions::default();
/// options.offset = 256;
/// let old = patcher.stream(&options)?;
/// let patch = patcher.replace(old, &mut Input::slice(&new), &options)?;
/// let mut patched = Vec::new();
/// let mended = patcher.write(&mut patched)?;
///
/// assert!(patch.warnings.is_empty() && mended.warnings.is_empty());
/// assert_eq!(lz10::decompress(&patched[256..])?, new);
/// # Ok::<(), retropack::Error>(())
/// ```
#[derive(Debug)]
pub struct Patcher<'a> {
    image: Image<'a>,
    edits: Edits,
    /// Looks for streams at every offset of those that are to be overwritten.
    finder: Finder,
    /// Every stream with its pointers, once a move has needed them.
    listed: Option<Vec<Embedded>>,
}

/// What one patch would write, by place, and what it would destroy.
#[derive(Default)]
struct Writes {
    edits: Vec<(u64, Vec<u8>)>,
    losses: Vec<PatchError>,
}

impl<'a> Patcher<'a> {
    /// Starts with no patches.
    pub fn new(mut image: Image<'a>) -> Result<Self> {
        image.take_survey()?;
        let options = ScanOptions {
            align: 1,
            threads: 1,
            ..ScanOptions::default()
        };
        Ok(Self {
            image,
            edits: Edits::default(),
            finder: Finder::new(options),
            listed: None,
        })
    }

    /// The image as it was.
    pub fn image(&mut self) -> &mut Image<'a> {
        &mut self.image
    }

    /// Whether any patch so far changes the image.
    pub fn has_changes(&self) -> bool {
        !self.edits.is_empty()
    }

    /// The stream at the options' offset, in their format if they give one.
    pub fn stream(&mut self, options: &PatchOptions) -> Result<Embedded> {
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
        self.room(&old, options)?;
        Ok(old)
    }

    /// The bytes from the start of `old` on that may change: at least its own, and no more than the
    /// image has.
    fn room(&self, old: &Embedded, options: &PatchOptions) -> Result<u64> {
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

    /// Compresses all of `data` to take the place of `old`, which comes from
    /// [`stream`](Self::stream) or a [`Scanner`](crate::Scanner), and stands in for the options'
    /// offset and format.
    ///
    /// It takes the default level if that fits the old stream's bytes, and otherwise the best. A
    /// 3DO stream is made exactly as long as the old one: its decoder is told that length by the
    /// game, and fails on bytes that are left over.
    pub fn replace(
        &mut self,
        old: Embedded,
        data: &mut Input,
        options: &PatchOptions,
    ) -> Result<Patch> {
        let old = self.described(old, options)?;
        restart(data)?;
        let mut patch = Patch {
            bytes: Vec::new(),
            packed_bytes: old.packed_bytes,
            plain_bytes: data.measure()?,
            room: self.room(&old, options)?,
            level: Level::Default,
            moved_to: None,
            pointers: Vec::new(),
            copies: Vec::new(),
            warnings: Vec::new(),
            old,
        };
        if patch.plain_bytes == 0 {
            // An empty stream is not told from padding, so it could not be found or patched again.
            let message = "the new data is empty".into();
            let hint = Some("a stream must hold at least one byte".into());
            return Err(Error::Other { message, hint });
        }
        let (must_move, mut most) = (options.move_to.is_some(), patch.room);
        let may_move = must_move || options.may_move;
        if let (true, Some(pointers)) = (may_move, &self.image.survey.pointers) {
            most = most.max(pointers.reach.end);
        }
        let mut settings = patch.old.settings();
        settings.threads = options.threads;
        let mut new = Fitting::new(patch.old.codec, data, settings, most)?;
        if !must_move && self.holds_already(&patch, &mut new)? {
            return Ok(patch);
        }

        let mut writes = Writes::default();
        let mut doubts = Vec::new();
        if !must_move && fit(&mut new, &patch, options)? {
            patch.packed_bytes = new.size();
            patch.bytes.clone_from(&new.bytes);
            patch
                .bytes
                .resize(new.size().max(patch.old.packed_bytes) as usize, 0);
            self.overwrite(&mut patch, &mut writes)?;
            doubts = doubts::about_place(&patch, &mut self.image)?;
        } else if may_move {
            patch.packed_bytes = new.size();
            patch.bytes.clone_from(&new.bytes);
            self.relocate(&mut patch, &mut writes, options)?;
        } else {
            let (size, room) = (new.size(), patch.room);
            return Err(Error::DoesNotFit { size, room });
        }
        new.verify()?;
        patch.level = new.settings.level;
        doubts.extend(doubts::about_data(&patch, &mut new)?);
        doubts.extend(self.accept(writes, options)?);
        patch
            .warnings
            .extend(doubts.into_iter().map(Warning::Caveat));
        let is_news = |warning: &Warning| !matches!(warning, Warning::Padded { .. });
        patch
            .warnings
            .extend(new.report.warnings.into_iter().filter(is_news));
        Ok(patch)
    }

    /// `old` with all that a new stream must keep of it. A scan leaves out what takes time to learn.
    fn described(&mut self, old: Embedded, options: &PatchOptions) -> Result<Embedded> {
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

    /// Whether the old stream decodes to what a new one would. A vendor's stream cannot always be
    /// made again, so it is then best left alone.
    fn holds_already(&mut self, patch: &Patch, new: &mut Fitting) -> Result<bool> {
        if patch.plain_bytes + new.report.padding != patch.old.plain_bytes {
            return Ok(false);
        }
        let stream = self
            .image
            .data(patch.old.place)
            .take(patch.old.packed_bytes);
        new.is_held_by(&mut Input::stream(stream))
    }

    /// Writes the patch over the old stream, in every copy of its file.
    fn overwrite(&mut self, patch: &mut Patch, writes: &mut Writes) -> Result<()> {
        let (image, place) = (&mut self.image, patch.old.place);
        if let Some(inner) = self.finder.stream_inside(image, &patch.old)? {
            let (offset, format) = (image.offset_of(inner.place)?, inner.codec.spec().name);
            writes.losses.push(PatchError::HoldsAnother(offset, format));
        }
        let mut places = vec![place];
        if let Some((file, start)) = image.survey.files.at(place) {
            let copies = file.copies.iter().map(|copy| copy + start);
            places.extend(copies.filter(|&copy| copy != place));
        }
        let size = patch.bytes.len();
        let before = image.read(place..place + size as u64)?;
        for copy in places {
            let there = image.read(copy..copy + size as u64)?;
            let offset = image.offset_of(copy)?;
            if copy == place && there.len() < size {
                return Err(PatchError::LeavesData(offset).into());
            }
            if there != before {
                writes.losses.push(PatchError::CopyDiffers(offset));
            }
            if there.len() == size {
                patch.copies.extend((copy != place).then_some(offset));
                writes.edits.push((copy, patch.bytes.clone()));
            }
        }
        Ok(())
    }

    /// Writes the patch in a new place, and turns every pointer there.
    fn relocate(
        &mut self,
        patch: &mut Patch,
        writes: &mut Writes,
        options: &PatchOptions,
    ) -> Result<()> {
        let encode = moving::pointers_of(&self.image)?.encode;
        patch.pointers = self.pointers_to(&patch.old)?;
        if patch.pointers.is_empty() {
            return Err(PatchError::NoPointer(patch.old.offset).into());
        }
        let size = patch.packed_bytes;
        let (place, loss) = moving::choose_place(&mut self.image, &self.edits, size, options)?;
        let is_covered = |&&word: &&u64| word + 4 > place && word < place + size;
        if let Some(&word) = patch.pointers.iter().find(is_covered) {
            return Err(PatchError::Clash(word).into());
        }
        patch.moved_to = Some(place);
        writes.losses.extend(loss);
        writes.edits.push((place, patch.bytes.clone()));
        let words = patch
            .pointers
            .iter()
            .map(|&word| (word, encode(place).into()));
        writes.edits.extend(words);
        Ok(())
    }

    /// The words that point to `old`, and lie in no stream.
    fn pointers_to(&mut self, old: &Embedded) -> Result<Vec<u64>> {
        if self.listed.is_none() {
            self.listed = list_with_pointers(&mut self.image, ScanOptions::default())?;
        }
        let (Some(pointers), Some(listed)) = (&self.image.survey.pointers, &self.listed) else {
            return Ok(Vec::new());
        };
        let mut words: Vec<_> = pointers.to(old.place).collect();
        let lies_in =
            |word: u64, stream: &Embedded| word + 4 > stream.place && word < stream.range().end;
        words.retain(|&word| {
            let before = &listed[..listed.partition_point(|stream| stream.place < word + 4)];
            !lies_in(word, old) && !before.last().is_some_and(|last| lies_in(word, last))
        });
        Ok(words)
    }

    /// Adds all of `writes` to the edits, or none. Returns what they destroy, if that is allowed.
    fn accept(&mut self, mut writes: Writes, options: &PatchOptions) -> Result<Vec<String>> {
        if !options.overwrite_others && !writes.losses.is_empty() {
            return Err(writes.losses.remove(0).into());
        }
        writes.edits.sort();
        let mut end = 0;
        for (place, bytes) in &writes.edits {
            if *place < end || self.edits.clash(*place, bytes) {
                return Err(PatchError::Clash(self.image.offset_of(*place)?).into());
            }
            end = place + bytes.len() as u64;
        }
        for (place, bytes) in writes.edits {
            self.edits.put(place, bytes);
        }
        let forced = |loss| format!("{loss}; `force` has let it");
        Ok(writes.losses.iter().map(forced).collect())
    }

    /// What can be done about an `error` of [`replace`](Self::replace) for `old`. It knows more than
    /// [`Error::advice`]: what follows the stream, and whether it can move.
    pub fn advice(&mut self, old: &Embedded, error: &Error) -> Option<String> {
        let size = match *error {
            Error::DoesNotFit { size, .. } => size,
            Error::CannotFill { .. } => {
                let advice = "the 3DO's decoder fails on unused words after a stream, so lengthen the \
                    data (with spaces, say); or `force` pads with zeros, if you will change the \
                    length in the game";
                return Some(advice.into());
            }
            _ => return error.advice(),
        };
        let lacking = size.saturating_sub(old.packed_bytes);
        let padding = old.padding_in(&mut self.image, lacking).unwrap_or(0);
        let way = if self.pointers_to(old).is_ok_and(|words| !words.is_empty()) {
            "give `move` to write it in free space".into()
        } else if padding == lacking {
            let room = (old.place + size).saturating_sub(old.named_place);
            format!("give `room` {room} if the game does not use the padding after the stream")
        } else {
            format!("make room: only {padding} bytes of padding follow the stream (see `room`)")
        };
        Some(format!(
            "that is with `level=best`, and nothing was written; shorten it, or {way}"
        ))
    }

    /// Writes the whole image with the patches so far. With none, that is an exact copy.
    pub fn write(&mut self, output: &mut dyn Write) -> Result<Mended> {
        let (edits, mended) = self.mend()?;
        self.image.write(&edits, output)?;
        Ok(mended)
    }

    fn mend(&mut self) -> Result<(Edits, Mended)> {
        let mut edits = self.edits.clone();
        let mut mended = self.image.mend(&mut edits)?;
        if let Some(Error::Foreign { format, command }) = self.image.as_archive()?
            && self.has_changes()
        {
            mended.warn(format!(
                "this is a {format} file, and any checksum that it keeps of the stream is now wrong; \
                 unpack the original with `{command}`, and patch what is in it"
            ));
        }
        Ok((edits, mended))
    }
}

/// Makes `new` suit the room of `patch`, and returns whether it does.
fn fit(new: &mut Fitting, patch: &Patch, options: &PatchOptions) -> Result<bool> {
    let old_size = patch.old.packed_bytes;
    if !new.squeeze(old_size)? {
        new.try_best()?;
        if !new.squeeze(old_size)? {
            return new.squeeze(patch.room);
        }
    }
    if has_end_token(patch.old.codec) && new.size() < old_size {
        match new.fill(old_size) {
            Err(Error::CannotFill { .. }) if options.pad_if_short => {}
            filled => filled?,
        }
    }
    Ok(true)
}

/// Superseded by [`Patcher::stream`].
#[doc(hidden)]
pub fn stream_to_patch(image: &mut Input, options: &PatchOptions) -> Result<Embedded> {
    Patcher::new(Image::borrow(image)?)?.stream(options)
}

/// Superseded by [`Patcher::replace`]. The caller writes [`Patch::bytes`] over the old stream, so
/// this moves nothing, mends nothing, and refuses a file that does not hold its data byte for byte.
#[doc(hidden)]
pub fn patch(
    image: &mut Input,
    old: Embedded,
    data: &mut Input,
    options: &PatchOptions,
) -> Result<Patch> {
    restart(image)?;
    if let Some(layout) = ImageLayout::of(image.head()?.bytes) {
        return Err(layout.error());
    }
    let mut patcher = Patcher::new(Image::borrow(image)?)?;
    let mut options = options.clone();
    (options.may_move, options.move_to) = (false, None);
    let mut patch = patcher.replace(old, data, &options)?;
    let (edits, mut mended) = patcher.mend()?;
    if edits.count() > 1 || patcher.has_changes() && patcher.image.is_rearranged() {
        mended.warn("other bytes of this image must change too, which `Patcher` does");
    }
    patch.warnings.extend(mended.warnings);
    Ok(patch)
}
