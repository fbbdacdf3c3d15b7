//! Finding the edits in a folder, and making a new game of them.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::{Contents, Spot, Visited};
use super::listing::{Listed, Listing};
use super::manifest::{Item, Manifest, at_line};
use super::pictures::{Album, Subject};
use super::putting_back::{Edit, NewData, put_back};
use super::{FolderError, FolderOptions, about, complaint};
use crate::base::{Error, Result, Warning};
use crate::games::patching::{Patcher, editors_file};
use crate::games::tree::{Game, is_fatal, names, names::MANIFEST};
use crate::images::{Edits, Image, Mended};

/// A game with the edits of a folder, which is yet to be written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rebuilt<'a> {
    /// The files that differ from the game's.
    pub edits: Vec<Edit>,
    /// The tables and checksums that were brought up to date, and what could not be.
    pub mended: Mended,
    image: Image<'a>,
    changes: Edits,
}

impl Rebuilt<'_> {
    /// Writes the new game. With no edits, that is an exact copy.
    pub fn write(&self, output: &mut dyn Write) -> Result<()> {
        self.image.write(&self.changes, output)
    }
}

/// Compares `folder` with the game in `image`, and puts back every file that differs: compressed as
/// it was, with each table above it rewritten, and read back. See [`extract`](super::extract()).
///
/// If the folder is at fault, the error is a [`FolderError`] with every cause.
pub fn rebuild<'a>(
    image: Image<'a>,
    folder: &Path,
    options: &FolderOptions,
) -> Result<Rebuilt<'a>> {
    let manifest = Manifest::read(folder)?;
    if manifest.text.is_none() {
        let message = match folder.is_dir() {
            true => format!("has no {MANIFEST}"),
            false => "is not a folder".into(),
        };
        let hint = "extract the game into it first; that keeps any file which is there";
        return Err(about(folder, complaint(message, hint)));
    }
    let game = Game::new(image, options.threads);
    let contents = Contents::of(&game, &manifest, options)?;
    let mut mistakes = FolderError::default();
    let comparison = Comparison {
        game: &game,
        contents: &contents,
        manifest: &manifest,
        listing: Listing::of(folder, &options.others)?,
    };
    let (new, warnings) = comparison.edits(options, &mut mistakes)?;

    let mut patcher = Patcher::of(game);
    let edits = put_back(&mut patcher, contents, &manifest, new, &mut mistakes)?;
    mistakes.check()?;
    let (changes, mut mended) = patcher.finish()?;
    mended.warnings.extend(warnings);
    Ok(Rebuilt {
        edits,
        mended,
        image: patcher.game.image,
        changes,
    })
}

/// The comparison of a folder with its game.
struct Comparison<'c, 'a, 'm> {
    game: &'c Game<'a>,
    contents: &'c Contents,
    manifest: &'m Manifest,
    listing: Listing,
}

/// An edit, or a file and what is wrong with it.
type Found<'m> = Result<NewData<'m>, (PathBuf, Error)>;

impl<'m> Comparison<'_, '_, 'm> {
    /// The new data for each spot that has any, and the warnings of files that change nothing.
    /// Files that are at fault are added to `mistakes`.
    fn edits(
        &self,
        options: &FolderOptions,
        mistakes: &mut FolderError,
    ) -> Result<(Vec<NewData<'m>>, Vec<Warning>)> {
        let (game, manifest, listing) = (self.game, self.manifest, &self.listing);
        listing.refuse_twins(mistakes);
        let spots = self.contents.spots_of(game, manifest, mistakes)?;
        let items: Vec<_> = manifest.items.iter().zip(spots).collect();
        let mut found = Vec::new();
        for compared in game.workers.map(&items, |(item, spot)| {
            match (listing.claim(&item.file), spot) {
                (Some(listed), Some(spot)) if item.drawing.is_none() => {
                    self.compare(listed, spot.clone(), Some(item))
                }
                _ => Ok(None),
            }
        }) {
            found.extend(compared?);
        }

        let named: HashMap<_, _> = items
            .iter()
            .map(|it| (names::folded(&it.0.file), it))
            .collect();
        let visit = |path: &str, spot: Spot| {
            let listed = listing.claim(path);
            let result = match (listed, named.get(&names::folded(path))) {
                (None, _) => None,
                (_, Some((_, Some(same)))) if same.key() == spot.key() => None,
                (_, Some((item, _))) => {
                    let taken = complaint(format!("the game has a file {path} already"), "");
                    Some(Err((manifest.path.clone(), at_line(item.line, taken))))
                }
                (Some(listed), None) => self.compare(listed, spot, None)?,
            };
            let (results, goes_on) = (Vec::from_iter(result), listed.is_none());
            Ok(Visited { results, goes_on })
        };
        found.extend(
            self.contents
                .walk(game, options, &|path| listing.has(path), &visit)?,
        );
        for (path, listed) in listing.unclaimed(&manifest.ignore) {
            found.extend(match self.contents.unlisted_stream(game, path) {
                Some(spot) => self.compare(listed, spot, None)?,
                None => Some(Err((listed.path.clone(), stray()))),
            });
        }

        let mut edits = Vec::new();
        for found in found {
            match found {
                Ok(new) => edits.push(new),
                Err((file, error)) => mistakes.add(&file, error),
            }
        }
        let album = Album {
            game,
            contents: self.contents,
            manifest,
            listing,
        };
        let located = items
            .iter()
            .filter_map(|(item, spot)| Some((*item, spot.as_ref()?)));
        let located: Vec<_> = located.collect();
        let warnings =
            album.add_edits(&Subject::all(located.iter().copied()), &mut edits, mistakes)?;
        // An entry's `room` and `force` hold for its data, whichever file changes that.
        let shared = located.iter().filter(|(item, _)| item.pointers.is_empty());
        let by_spot: HashMap<_, _> = shared.map(|&(item, spot)| (spot.key(), item)).collect();
        for new in &mut edits {
            new.item = new.item.or(by_spot.get(&new.spot.key()).copied());
        }
        self.add_own_copies(&items, &mut edits)?;
        Ok((edits, warnings))
    }

    /// The edit in `listed`, if it differs from `spot`.
    fn compare(
        &self,
        listed: &Listed,
        spot: Spot,
        item: Option<&'m Item>,
    ) -> Result<Option<Found<'m>>> {
        let (old, file) = (spot.data(self.game)?, listed.path.clone());
        let data = match listed.read() {
            Ok(data) if old.is_same_as(&data)? => return Ok(None),
            Ok(data) => data,
            Err(error) => return Ok(Some(Err((file, error)))),
        };
        let mut warnings = Vec::new();
        match editors_file(&old.read(0..64)?, &data.read(0..64)?) {
            Some(kind) if kind.is_surely_wrong => {
                let hint = "convert it to the game's own form, or extract the pictures as PNG";
                return Ok(Some(Err((file, complaint(kind.complaint(), hint)))));
            }
            kind => warnings.extend(kind.map(|kind| Warning::MayBreakGame(kind.warning()))),
        }
        if item.is_some() {
            let stale = self.contents.stale_item(self.game, &data)?;
            warnings.extend(stale.map(Warning::MayBreakGame));
        }
        if let Some(table) = spot.node().table.as_ref().filter(|_| spot.is_folder()) {
            let new = match crate::containers::open(&data) {
                Err(error) if is_fatal(&error) => return Err(error),
                new => new.ok().flatten(),
            };
            if new.is_none_or(|new| new.name() != table.name()) {
                let message = format!("is a file, where the game has a {} archive", table.name());
                return Ok(Some(Err((
                    file,
                    complaint(message, "put its members in a folder of this name"),
                ))));
            }
        }
        Ok(Some(Ok(NewData {
            file,
            spot,
            data,
            part: None,
            item,
            warnings,
        })))
    }

    /// A pointer with a copy of its own must not see an edit to the stream that it used to share. So
    /// it then gets its copy, even one with the old data.
    fn add_own_copies(
        &self,
        items: &[(&'m Item, Option<Spot>)],
        edits: &mut Vec<NewData<'m>>,
    ) -> Result<()> {
        for (item, spot) in items.iter().filter(|(item, _)| !item.pointers.is_empty()) {
            let Some(spot) = spot else { continue };
            let is_there = |new: &NewData| new.item.is_some_and(|it| it.line == item.line);
            let is_shared = |new: &NewData| !new.is_own_copy() && new.spot.key() == spot.key();
            if edits.iter().any(is_shared) && !edits.iter().any(is_there) {
                let old = spot.data(self.game)?;
                edits.push(NewData {
                    file: self.manifest.path.with_file_name(&item.file),
                    spot: spot.clone(),
                    data: Arc::new(old.read(0..old.length())?),
                    part: None,
                    item: Some(item),
                    warnings: Vec::new(),
                });
            }
        }
        Ok(())
    }
}

fn stray() -> Error {
    let hint = format!(
        "an edit must have the name of its member or [[item]], and no file can be added; if this \
         one is yours, add its name to \"ignore\" in {MANIFEST}"
    );
    complaint("belongs to nothing in the game", hint)
}
