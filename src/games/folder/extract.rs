//! Writing a game's files into a folder.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::contents::{Contents, Spot, SpotKey, Visited};
use super::listing::Listing;
use super::manifest::{Item, Manifest, at_line};
use super::staging::Staging;
use super::{FolderError, FolderOptions, about, complaint};
use crate::base::{Error, Result, Warning};
use crate::games::tree::{Game, names};
use crate::images::Image;

/// What [`extract`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extracted {
    /// As [`Image::kind`].
    pub kind: Option<&'static str>,
    /// How many files the game has.
    pub files: u64,
    /// How many of them were not in the folder yet.
    pub written: u64,
    /// The files that were there with other content, and are kept.
    pub edited: Vec<PathBuf>,
    /// What was left packed, or looks damaged.
    pub warnings: Vec<Warning>,
}

/// Writes every file of the game in `image` into `folder`, unpacked, with each archive as a folder
/// of its own. In a game with no table, each stream that a scan finds is a file.
///
/// A file that is there already is kept. After an error the folder has no new file.
///
/// ```no_run
/// use retropack::games::{FolderOptions, Image, extract, rebuild};
/// use retropack::any::Input;
/// use std::fs::File;
///
/// let open = || Image::open(Input::seekable(File::open("game.nds").unwrap()));
/// extract(open()?, "hack".as_ref(), &FolderOptions::default())?;
/// std::fs::write("hack/text/title.txt", "A longer title").unwrap();
/// let rebuilt = rebuild(open()?, "hack".as_ref(), &FolderOptions::default())?;
/// rebuilt.write(&mut File::create("hack.nds").unwrap())?;
/// # Ok::<(), retropack::Error>(())
/// ```
pub fn extract(image: Image, folder: &Path, options: &FolderOptions) -> Result<Extracted> {
    let manifest = Manifest::read(folder)?;
    let game = Game::new(image, options.threads);
    let (crc32, contents) = Contents::with_checksum(&game, &manifest, options)?;
    let mut mistakes = FolderError::default();
    let spots = contents.spots_of(&game, &manifest, &mut mistakes)?;
    mistakes.check()?;
    let items: Vec<_> = manifest
        .items
        .iter()
        .zip(spots.into_iter().flatten())
        .collect();
    let renaming = items.iter().filter(|(item, _)| item.pointers.is_empty());

    let run = Run {
        game: &game,
        manifest: &manifest,
        listing: Listing::of(folder, &options.others)?,
        staging: Staging::new(folder)?,
        by_spot: renaming.map(|(item, spot)| (spot.key(), *item)).collect(),
        by_file: items
            .iter()
            .map(|(item, _)| (names::folded(&item.file), *item))
            .collect(),
    };
    let mut outcomes = contents.walk(&game, options, &|_| true, &|path, spot| {
        run.visit(path, spot)
    })?;
    for outcome in game
        .workers
        .map(&items, |(item, spot)| run.write(&item.file, spot))
    {
        outcomes.push(outcome?);
    }
    run.staging.commit()?;
    if let Some(text) = manifest.completed(&options.game_name, &game.image, crc32) {
        run.staging.overwrite(&manifest.path, &text)?;
    }

    let mut extracted = Extracted {
        kind: game.image.kind(),
        warnings: contents.warnings,
        ..Extracted::default()
    };
    // The items' outcomes come last, and a renaming must know them.
    for outcome in outcomes.into_iter().rev() {
        extracted.add(outcome, folder)?;
    }
    extracted.edited.sort();
    Ok(extracted)
}

/// What became of a file.
enum Outcome {
    Written,
    Unchanged,
    Edited(PathBuf),
    /// It is at `path`, and an item has given it the name `file`.
    Renamed {
        path: PathBuf,
        is_edited: bool,
        file: String,
    },
    Warning(Warning),
}

struct Run<'r, 'a> {
    game: &'r Game<'a>,
    manifest: &'r Manifest,
    listing: Listing,
    staging: Staging,
    /// The items that take the place of a spot's own file.
    by_spot: HashMap<SpotKey, &'r Item>,
    by_file: HashMap<String, &'r Item>,
}

impl Run<'_, '_> {
    fn visit(&self, path: &str, spot: Spot) -> Result<Visited<Outcome>> {
        let warnings = spot.node().parent.as_ref().map(|_| spot.node().warnings());
        let mut results: Vec<_> = warnings
            .into_iter()
            .flatten()
            .map(Outcome::Warning)
            .collect();
        let listed = self.listing.claim(path);
        let renamer = (!self.by_spot.is_empty())
            .then(|| self.by_spot.get(&spot.key()))
            .flatten();
        let goes_on = spot.is_folder() && listed.is_none();
        match (renamer, self.by_file.get(&names::folded(path))) {
            (Some(item), Some(same)) if item.line == same.line => {}
            (_, Some(item)) => {
                let taken = complaint(format!("the game has a file {path} already"), "");
                return Err(about(&self.manifest.path, at_line(item.line, taken)));
            }
            (Some(item), None) => results.extend(match listed {
                Some(listed) => Some(Outcome::Renamed {
                    is_edited: matches!(self.write(path, &spot)?, Outcome::Edited(_)),
                    path: listed.path.clone(),
                    file: item.file.clone(),
                }),
                None => None,
            }),
            (None, None) if goes_on => self.staging.add_folder(path)?,
            (None, None) => results.push(self.write(path, &spot)?),
        }
        Ok(Visited { results, goes_on })
    }

    /// Writes the data of `spot` to `path`, unless there is a file already.
    fn write(&self, path: &str, spot: &Spot) -> Result<Outcome> {
        let data = spot.data(self.game)?;
        let Some(listed) = self.listing.claim(path) else {
            return self
                .staging
                .add_file(path, &data)
                .map(|()| Outcome::Written);
        };
        let there = listed.read().map_err(|error| about(&listed.path, error))?;
        Ok(match data.is_same_as(&there)? {
            true => Outcome::Unchanged,
            false => Outcome::Edited(listed.path.clone()),
        })
    }
}

impl Extracted {
    fn add(&mut self, outcome: Outcome, folder: &Path) -> Result<()> {
        match outcome {
            Outcome::Warning(warning) => self.warnings.insert(0, warning),
            Outcome::Renamed {
                path,
                is_edited,
                file,
            } => self.rename(&path, is_edited, folder.join(file))?,
            Outcome::Written => (self.files, self.written) = (self.files + 1, self.written + 1),
            Outcome::Unchanged => self.files += 1,
            Outcome::Edited(path) => {
                self.files += 1;
                self.edited.push(path);
            }
        }
        Ok(())
    }

    /// Takes away the file at `old`, whose data now goes by the name `new`, and keeps any edit.
    fn rename(&mut self, old: &Path, is_edited: bool, new: PathBuf) -> Result<()> {
        let blame = |error| about(old, Error::Write(error));
        let key = |path: &Path| names::folded(&path.to_string_lossy().replace('\\', "/"));
        if !is_edited {
            return fs::remove_file(old).map_err(blame);
        }
        if self.edited.iter().any(|edited| key(edited) == key(&new)) {
            self.warnings.push(Warning::Caveat(format!(
                "{} and {} are the same data, and both are edited; delete one of them",
                old.display(),
                new.display()
            )));
            self.edited.push(old.into());
            return Ok(());
        }
        fs::rename(old, &new).map_err(blame)?;
        self.edited.push(new);
        Ok(())
    }
}
