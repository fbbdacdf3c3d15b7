//! Gathering patches to an image, and writing the result.

use std::collections::HashMap;
use std::io::Write;

use super::editors::{EditorsFile, editors_file};
use super::patch::{Patch, PatchError, PatchOptions};
use super::rom::Rom;
use super::site::Site;
use crate::base::{Codec, Error, Input, ReadAt, Result, SharedInput};
use crate::games::fitting::Fitting;
use crate::games::scan::{Scan, whole_member};
use crate::games::tree::{Changes, Game, Layer, Open, Region};
use crate::games::workers::Workers;
use crate::images::{Edits, Image, Mended};
use crate::scanning::Embedded;

/// Gathers any number of patches to an image, and writes a patched copy with all that depends on
/// them mended: file tables, pointers, checksums, error codes and the other copies of a file.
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
    pub(in crate::games) game: Game<'a>,
    pub(in crate::games) changes: Changes,
    /// The image's data by member, in order.
    pub(super) regions: Vec<Region>,
    /// For a ROM with pointers, once they have been needed.
    pub(in crate::games) rom: Option<Rom>,
    /// The format of each stream that a scan of that ROM lists, by place.
    pub(super) formats: HashMap<u64, &'static dyn Codec>,
    /// What kind of file the latest new data is, if not the kind that the game has.
    pub(super) wrong_kind: Option<EditorsFile>,
}

impl<'a> Patcher<'a> {
    /// Starts with no patches.
    pub fn new(image: Image<'a>) -> Result<Self> {
        let mut patcher = Self::of(Game::new(image, 0));
        let (game, mut warnings) = (&mut patcher.game, Vec::new());
        patcher.regions = game.regions(&game.root(Open::AsStored)?, &mut warnings)?;
        game.image.warnings.extend(warnings);
        Ok(patcher)
    }

    /// A patcher for those who find their own way to a [`Site`].
    pub(in crate::games) fn of(game: Game<'a>) -> Self {
        Self {
            game,
            changes: Changes::default(),
            regions: Vec::new(),
            rom: None,
            formats: HashMap::new(),
            wrong_kind: None,
        }
    }

    /// The image as it was.
    pub fn image(&mut self) -> &mut Image<'a> {
        &mut self.game.image
    }

    /// Whether any patch so far changes the image.
    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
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
        self.prepare(options)?;
        let site = self.site_of(old, options)?;
        let data: &dyn ReadAt = &SharedInput::borrow(data)?;
        self.wrong_kind = editors_file(&site.stream.preview, &data.read(0..64)?);
        let mut patch = match self.layer_to_replace(&site, options)? {
            Some(layer) => self.replace_member(site, &layer, data, options)?,
            None => {
                let draft = self.draft(site, data, options)?;
                self.place(draft, options)?
            }
        };
        if let Some(kind) = self.wrong_kind.filter(|_| !patch.bytes.is_empty()) {
            patch.warn(kind.warning());
        }
        Ok(patch)
    }

    /// Takes on the options' thread count, and scans a ROM the first time that it is called.
    pub(super) fn prepare(&mut self, options: &PatchOptions) -> Result<()> {
        self.game.workers = Workers::new(options.threads);
        if self.rom.is_none() && self.game.image.console().is_some() {
            let root = self.game.root(Open::AsStored)?;
            let mut scan = Scan::usual(&self.game, &root, options.threads)?;
            if let Some(pointers) = scan.pointers.take() {
                let streams = scan.rest(&self.game)?.into_iter();
                self.formats = streams.map(|it| (it.place, it.codec)).collect();
                self.rom = Some(Rom::new(pointers));
            }
        }
        Ok(())
    }

    /// The stream of `site` as a whole member, unless it is not one or must keep to its bytes.
    fn layer_to_replace(&self, site: &Site, options: &PatchOptions) -> Result<Option<Layer>> {
        let is_it = |(_, whole): &(Layer, Embedded)| whole.place == site.stream.place;
        let whole = whole_member(&self.game, &site.region)?.filter(is_it);
        // A program's length is in its table too, so it can never just be overwritten.
        let is_program = site.stream.codec.spec().header_is_last;
        let may_resize = is_program || options.room.is_none() && options.move_to.is_none();
        Ok(whole.filter(|_| may_resize).map(|(layer, _)| layer))
    }

    fn replace_member(
        &mut self,
        site: Site,
        layer: &Layer,
        data: &dyn ReadAt,
        options: &PatchOptions,
    ) -> Result<Patch> {
        let (node, old_length) = (&site.region.node, site.region.node.data.length());
        let mut patch = Patch::unchanged(site.stream.clone(), data.length());
        if self.holds_already(&site, data)? {
            return Ok(patch);
        }
        let mut packed = layer.pack(&self.game, data)?;
        (patch.packed_bytes, patch.level) = (packed.bytes.len() as u64, packed.level);
        patch.room = patch.packed_bytes.max(old_length);
        patch.warn_of_length(packed.plain_length.unwrap_or(data.length()));
        patch.warnings.append(&mut packed.warnings);
        patch.bytes.clone_from(&packed.bytes);
        self.check_copies(&site, site.region.range.clone(), &mut patch, options)?;
        if patch.packed_bytes > old_length {
            patch.warn(format!(
                "{} has grown, so it and other files may now have other offsets",
                node.path
            ));
        }
        if let (Some((parent, _)), Some(own)) = (&node.parent, node.entry())
            && parent
                .members()
                .iter()
                .filter(|it| it.range == own.range)
                .count()
                > 1
        {
            patch.warn(format!(
                "other files shared this data, and keep it; {} gets its own copy at another offset",
                node.path
            ));
        }

        let stored: &dyn ReadAt = &self.game.read(&node.data);
        let earlier = self.changes.replacement(node);
        if let Some(earlier) = earlier.map(|earlier| earlier.stored.over(stored))
            && (&earlier as &dyn ReadAt).is_same_as(&packed.bytes)?
        {
            return Ok(patch);
        }
        if earlier.is_some() || self.changes.edits_so_far(node).is_some() {
            return Err(PatchError::Clash(site.stream.offset).into());
        }
        self.changes.replace(node, packed.take_change(old_length))?;
        Ok(patch)
    }

    /// Whether the old stream decodes to `data`, and to no more than the zeros that its format adds.
    /// A vendor's stream cannot always be made again, so it is then best left alone.
    pub(super) fn holds_already(&self, site: &Site, data: &dyn ReadAt) -> Result<bool> {
        let old = &site.stream;
        if !(data.length()..data.length() + 4).contains(&old.plain_bytes) {
            return Ok(false);
        }
        let holder: &dyn ReadAt = &self.game.read_up_to(&site.region.node.data);
        let stream = holder.part(old.range());
        Fitting::holds(old, Input::positioned(stream, 0), data)
    }

    /// Writes the whole image with the patches so far. With none, that is an exact copy.
    pub fn write(&mut self, output: &mut dyn Write) -> Result<Mended> {
        let (edits, mended) = self.finish()?;
        self.game.image.write(&edits, output)?;
        Ok(mended)
    }

    /// All the edits to the image, with whatever else must change.
    pub(in crate::games) fn finish(&self) -> Result<(Edits, Mended)> {
        let (edits, mut mended) = self.changes.clone().finish(&self.game)?;
        if let Some(Error::Foreign { format, command }) = self.game.image.as_archive()?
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
