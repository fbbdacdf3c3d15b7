//! Replacing streams in an image, and writing the result.

use std::io::{Read, Write};
use std::ops::Range;

use super::doubts;
use super::fitting::Fitting;
use super::patch::{Patch, PatchOptions};
use super::stream::Embedded;
use super::writes::Writes;
use crate::base::{Error, Input, Level, Result, Warning};
use crate::images::{Edits, Image, Mended, restart};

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
    pub(super) image: Image<'a>,
    pub(super) edits: Edits,
    /// The places of every stream, once pointers have been needed.
    pub(super) listed: Option<Vec<Range<u64>>>,
    /// What kind of file the latest new data is, if not the kind that the game has.
    pub(super) wrong_kind: Option<String>,
}

impl<'a> Patcher<'a> {
    /// Starts with no patches.
    pub fn new(mut image: Image<'a>) -> Result<Self> {
        image.take_survey()?;
        Ok(Self {
            edits: Edits::new(image.length()),
            image,
            listed: None,
            wrong_kind: None,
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
        if options.may_grow {
            patch.room = patch.room.max(self.grown_room(&patch)?);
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

        self.wrong_kind = doubts::about_kind(&patch.old, new.data)?;
        let fits = !must_move && new.fit(&patch, options)?;
        if !fits && !may_move {
            let (size, room) = (new.size(), patch.room);
            return Err(Error::DoesNotFit { size, room });
        }
        patch.packed_bytes = new.size();
        patch.bytes.clone_from(&new.bytes);
        let mut writes = Writes::default();
        let mut doubts = Vec::new();
        if fits {
            patch
                .bytes
                .resize(new.size().max(patch.old.packed_bytes) as usize, 0);
            self.overwrite(&mut patch, &mut writes)?;
            doubts = doubts::about_place(&patch, &mut self.image)?;
        } else {
            self.relocate(&mut patch, &mut writes, options)?;
        }
        new.verify()?;
        patch.level = new.settings.level;
        doubts.extend(self.wrong_kind.clone());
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

    /// Writes the whole image with the patches so far. With none, that is an exact copy.
    pub fn write(&mut self, output: &mut dyn Write) -> Result<Mended> {
        let (edits, mended) = self.mend()?;
        self.image.write(&edits, output)?;
        Ok(mended)
    }

    pub(super) fn mend(&mut self) -> Result<(Edits, Mended)> {
        let mut edits = self.edits.clone();
        let mut mended = self.image.mend(&mut edits)?;
        if let Some(Error::Foreign { format, command }) = self.image.as_archive()?
            && self.has_changes()
        {
            mended.warn(format!(
                "this file is in the {format} format, and any checksum that it keeps is now wrong; \
                 unpack the original with `{command}`, and patch what is in it"
            ));
        }
        Ok((edits, mended))
    }
}
