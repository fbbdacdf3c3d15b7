//! The items of a folder that are PNGs: drawing them, and taking their edits back.

mod edits;
mod guessing;
mod stamp;
mod subject;

use std::path::PathBuf;

pub use guessing::{default_name, guessed_entries};
pub use subject::Subject;

use super::contents::{Contents, Spot};
use super::listing::{Listed, Listing};
use super::manifest::{Item, Manifest, at_line};
use super::putting_back::NewData;
use super::{FolderError, about, complaint};
use crate::base::{Result, Warning};
use crate::games::tree::{Game, is_fatal};
use edits::{Changes, Saved, merge_palettes, take_edits};
use stamp::Stamp;

/// More than the largest picture takes, even with 16 bits a level and no compression.
const LONGEST_PNG: u64 = 160 << 20;

/// A game, and the folder whose PNGs show it.
pub struct Album<'c, 'a> {
    pub game: &'c Game<'a>,
    pub contents: &'c Contents,
    pub manifest: &'c Manifest,
    pub listing: &'c Listing,
}

/// How an item's file stands to its picture.
pub enum State {
    /// There is no file yet, and this is its PNG.
    Missing(Vec<u8>),
    /// Nobody has touched the file, but its entry has changed. This is its new PNG.
    Outdated(PathBuf, Vec<u8>),
    Unchanged,
    Edited(PathBuf),
}

impl Album<'_, '_> {
    /// Draws each item of `subject`, and tells `visit` how its file stands to that.
    pub fn draw<R>(
        &self,
        subject: &Subject,
        visit: impl Fn(&Item, State) -> Result<R>,
    ) -> Result<Vec<R>> {
        let blame = |item: &Item, error| match is_fatal(&error) {
            true => error,
            false => about(&self.manifest.path, at_line(item.line, error)),
        };
        let (game, contents) = (self.game, self.contents);
        let old = (subject.load(game)).map_err(|error| blame(subject.items[0].0, error))?;
        let form = old.form(game, &contents.game_name);
        let state = |&(item, drawing): &(&Item, _)| {
            let drawn = form.draw(game, contents, drawing);
            let mut new = drawn.map_err(|error| blame(item, error))?.to_png();
            let stamp = Stamp::new(contents.crc32, &subject.spot, drawing.frame);
            stamp.add_to(&mut new);
            let Some(listed) = self.listing.claim(&item.file) else {
                return visit(item, State::Missing(new));
            };
            let file = listed.path.clone();
            let png = read_png(listed).map_err(|error| about(&file, error))?;
            let state = if png == new {
                State::Unchanged
            } else if stamp.is_on(&png) {
                State::Outdated(file, new)
            } else {
                let saved = [Saved {
                    item,
                    drawing,
                    file,
                    png,
                }];
                match take_edits(game, contents, subject, &old, &saved).is_empty() {
                    true => State::Unchanged,
                    false => State::Edited(listed.path.clone()),
                }
            };
            visit(item, state)
        };
        subject.items.iter().map(state).collect()
    }

    /// Whether `listed` is a PNG of `spot` that nobody has touched.
    pub fn is_untouched(&self, listed: &Listed, spot: &Spot) -> bool {
        read_png(listed).is_ok_and(|png| Stamp::new(self.contents.crc32, spot, None).is_on(&png))
    }

    /// Adds what the PNGs of `subjects` change to `edits`, which has those of the raw files.
    /// Returns the warnings of PNGs that change nothing.
    pub fn add_edits<'m>(
        &self,
        subjects: &[Subject<'m>],
        edits: &mut Vec<NewData<'m>>,
        mistakes: &mut FolderError,
    ) -> Result<Vec<Warning>> {
        let (mut warnings, mut palettes) = (Vec::new(), Vec::new());
        for changes in (self.game.workers).map(subjects, |subject| self.changes(subject)) {
            let changes = changes?;
            edits.extend(changes.new);
            palettes.extend(changes.palettes);
            mistakes.causes.extend(changes.mistakes);
            warnings.extend(changes.warnings);
        }
        merge_palettes(edits, palettes, mistakes)?;
        Ok(warnings)
    }

    fn changes<'m>(&self, subject: &Subject<'m>) -> Result<Changes<'m>> {
        let (mut saved, mut unreadable) = (Vec::new(), Vec::new());
        for &(item, drawing) in &subject.items {
            let Some(listed) = self.listing.claim(&item.file) else {
                continue;
            };
            let stamp = Stamp::new(self.contents.crc32, &subject.spot, drawing.frame);
            let file = listed.path.clone();
            match read_png(listed) {
                Ok(png) if stamp.is_on(&png) => {}
                Ok(png) => saved.push(Saved {
                    item,
                    drawing,
                    file,
                    png,
                }),
                Err(error) => unreadable.push((file, error)),
            }
        }
        let mut changes = Changes::default();
        if !saved.is_empty() {
            let old = subject.load(self.game)?;
            changes = take_edits(self.game, self.contents, subject, &old, &saved);
        }
        changes.mistakes.extend(unreadable);
        Ok(changes)
    }
}

fn read_png(listed: &Listed) -> Result<Vec<u8>> {
    let file = listed.read()?;
    match file.length() {
        length @ ..=LONGEST_PNG => file.read(0..length),
        _ => Err(complaint("is too large to be a picture", "")),
    }
}
