//! Writing a game's files into a folder.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::contents::{Contents, Spot, SpotKey, Visited};
use super::listing::Listing;
use super::manifest::{Item, Manifest, at_line};
use super::pictures::{Album, State, Subject, default_name, guessed_entries};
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
/// With [`FolderOptions::pictures`], each picture that is found gets an entry in `retropack.toml`.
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
    let mut manifest = Manifest::read(folder)?;
    let game = Game::new(image, options.threads);
    let contents = Contents::of(&game, &manifest, options)?;
    let lengths = contents.streams.iter().map(|stream| stream.plain_bytes);
    game.rehearse(&contents.root, lengths)?;
    let mut new_text = manifest.completed(&options.game_name, &game.image, contents.crc32);
    if options.pictures {
        let items = located(&game, &contents, &manifest)?;
        let entries = guessed_entries(&game, &contents, options, &items)?;
        if !entries.is_empty() {
            let text = new_text.or(manifest.text).unwrap_or_default() + &entries;
            new_text = Some(text.clone());
            manifest = Manifest::of(manifest.path, text)?;
        }
    }
    let items = located(&game, &contents, &manifest)?;
    let (pictures, raw): (Vec<_>, Vec<_>) = items.iter().partition(|it| it.0.drawing.is_some());
    // A raw item comes last, and so wins: only it can take over an edited raw file.
    let renaming = pictures
        .iter()
        .chain(&raw)
        .filter(|it| it.0.pointers.is_empty());

    let run = Run {
        album: Album {
            game: &game,
            contents: &contents,
            manifest: &manifest,
            listing: &Listing::of(folder, &options.others)?,
        },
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
    for written in game
        .workers
        .map(&raw, |(item, spot)| run.write_item(item, spot))
    {
        outcomes.extend(written?);
    }
    let subjects = Subject::all(items.iter().map(|(item, spot)| (*item, spot)));
    for drawn in game.workers.map(&subjects, |subject| run.draw(subject)) {
        outcomes.extend(drawn?);
    }
    run.staging.commit()?;
    if let Some(text) = new_text {
        run.staging.overwrite(&manifest.path, text.as_bytes())?;
    }

    let mut extracted = Extracted {
        kind: game.image.kind(),
        warnings: contents.warnings.clone(),
        ..Extracted::default()
    };
    // The items' outcomes come last, and a renaming must know them.
    for outcome in outcomes.into_iter().rev() {
        extracted.add(outcome, folder, &run.staging)?;
    }
    extracted.edited.sort();
    let strays = run.album.listing.unclaimed(&manifest.ignore).into_iter();
    let mut strays = strays.filter(|(path, _)| contents.unlisted_stream(&game, path).is_none());
    if let Some((_, first)) = strays.next() {
        let more = match strays.count() {
            0 => String::new(),
            count => format!(", nor do {count} more"),
        };
        extracted.warnings.push(Warning::Caveat(format!(
            "{} does not belong to it{more}; if you have renamed an item, rename its file too",
            first.path.display()
        )));
    }
    Ok(extracted)
}

/// Each item of `manifest`, with its spot. It fails with all that have none.
fn located<'m>(
    game: &Game,
    contents: &Contents,
    manifest: &'m Manifest,
) -> Result<Vec<(&'m Item, Spot)>> {
    let mut mistakes = FolderError::default();
    let spots = contents.spots_of(game, manifest, &mut mistakes)?;
    mistakes.check()?;
    Ok(manifest
        .items
        .iter()
        .zip(spots.into_iter().flatten())
        .collect())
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
    /// It is an untouched PNG whose entry has changed, and this is to replace it.
    Outdated(PathBuf, Vec<u8>),
    /// It is an untouched PNG whose entry has gone.
    Abandoned(PathBuf),
    Warning(Warning),
}

struct Run<'r, 'a> {
    album: Album<'r, 'a>,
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
        let Album {
            manifest, listing, ..
        } = self.album;
        let png = default_name(path, &spot);
        if let Some(listed) = listing.claim(&png)
            && !self.by_file.contains_key(&names::folded(&png))
            && self.album.is_untouched(listed, &spot)
        {
            results.push(Outcome::Abandoned(listed.path.clone()));
        }
        let listed = listing.claim(path);
        let renamer = (!self.by_spot.is_empty())
            .then(|| self.by_spot.get(&spot.key()))
            .flatten();
        let goes_on = spot.is_folder() && listed.is_none();
        match (renamer, self.by_file.get(&names::folded(path))) {
            (Some(item), Some(same)) if item.line == same.line => {}
            (_, Some(item)) => {
                let taken = complaint(format!("the game has a file {path} already"), "");
                return Err(about(&manifest.path, at_line(item.line, taken)));
            }
            (Some(item), None) => {
                if let Some(listed) = listed {
                    let is_edited = matches!(self.write(path, &spot)?, Outcome::Edited(_));
                    let (path, file) = (listed.path.clone(), item.file.clone());
                    // An edited raw file cannot become a PNG, so it stays beside that.
                    results.push(match is_edited && item.drawing.is_some() {
                        true => Outcome::Edited(path),
                        false => Outcome::Renamed {
                            path,
                            is_edited,
                            file,
                        },
                    });
                }
            }
            (None, None) if goes_on => self.staging.add_folder(path)?,
            (None, None) => results.push(self.write(path, &spot)?),
        }
        Ok(Visited { results, goes_on })
    }

    /// Writes the data of `spot` to `path`, unless there is a file already.
    fn write(&self, path: &str, spot: &Spot) -> Result<Outcome> {
        let data = spot.data(self.album.game)?;
        let Some(listed) = self.album.listing.claim(path) else {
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

    fn write_item(&self, item: &Item, spot: &Spot) -> Result<Vec<Outcome>> {
        let (mut outcomes, album) = (vec![self.write(&item.file, spot)?], &self.album);
        if let (Outcome::Edited(_), Some(listed)) = (&outcomes[0], album.listing.claim(&item.file))
        {
            let stale = album.contents.stale_item(album.game, &listed.read()?)?;
            let warning = |text| Warning::Caveat(format!("{} {text}", listed.path.display()));
            outcomes.extend(stale.map(warning).map(Outcome::Warning));
        }
        Ok(outcomes)
    }

    /// Writes the PNGs of `subject`, but for those that the user has touched.
    fn draw(&self, subject: &Subject) -> Result<Vec<Outcome>> {
        self.album.draw(subject, |item, state| {
            Ok(match state {
                State::Missing(png) => {
                    self.staging.add_file(&item.file, &png)?;
                    Outcome::Written
                }
                State::Outdated(path, png) => Outcome::Outdated(path, png),
                State::Unchanged => Outcome::Unchanged,
                State::Edited(path) => Outcome::Edited(path),
            })
        })
    }
}

impl Extracted {
    fn add(&mut self, outcome: Outcome, folder: &Path, staging: &Staging) -> Result<()> {
        match outcome {
            Outcome::Outdated(path, png) => {
                staging.overwrite(&path, &png)?;
                self.add(Outcome::Written, folder, staging)?;
            }
            Outcome::Abandoned(path) => remove(&path)?,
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
            return remove(old);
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

fn remove(path: &Path) -> Result<()> {
    fs::remove_file(path).map_err(|error| about(path, Error::Write(error)))
}
