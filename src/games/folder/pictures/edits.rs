//! From edited PNGs to new data for the spots that they show.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::subject::{Form, Held, Parts, Subject};
use crate::base::{Error, Result, Warning};
use crate::games::folder::contents::{Contents, Spot, SpotKey};
use crate::games::folder::manifest::{Drawing, Item};
use crate::games::folder::putting_back::NewData;
use crate::games::folder::{FolderError, complaint};
use crate::games::tree::Game;
use crate::pictures::{Picture, Room, merge_colours};

/// An item's PNG, which is not as `extract` wrote it.
pub struct Saved<'m> {
    pub item: &'m Item,
    pub drawing: &'m Drawing,
    pub file: PathBuf,
    pub png: Vec<u8>,
}

/// What the PNGs of one subject want.
#[derive(Default)]
pub struct Changes<'m> {
    pub new: Vec<NewData<'m>>,
    /// Each new palette, with the old one. Other subjects may share them.
    pub palettes: Vec<(NewData<'m>, Vec<u8>)>,
    pub mistakes: Vec<(PathBuf, Error)>,
    /// Of the PNGs that change nothing.
    pub warnings: Vec<Warning>,
}

/// Takes the `saved` PNGs of `subject` into its data, which is `old`.
pub fn take_edits<'m>(
    game: &Game,
    contents: &Contents,
    subject: &Subject<'m>,
    old: &Held,
    saved: &[Saved<'m>],
) -> Changes<'m> {
    let mut work = Work {
        game,
        contents,
        subject,
        old,
        changes: Changes::default(),
    };
    let mut form = old.form(game, &contents.game_name);
    // Each PNG that changes the subject's own data builds on those before it.
    let (mut data, mut last) = (old.data.clone(), None::<&Saved>);
    let mut warnings = Vec::new();
    for saved in saved {
        let taken = Picture::from_png(&saved.png);
        match taken.and_then(|edited| work.take(&mut form, saved, &edited, &data, last)) {
            Ok((Some(new), said)) if new != data => {
                (data, last) = (new, Some(saved));
                warnings.extend(said);
            }
            Ok((_, said)) => {
                let said = said
                    .iter()
                    .map(|it| Warning::MayBreakGame(format!("{}: {it}", saved.file.display())));
                work.changes.warnings.extend(said);
            }
            Err(error) => work.changes.mistakes.push((saved.file.clone(), error)),
        }
    }
    if let Some(saved) = last {
        work.changes.new.push(NewData {
            item: Some(saved.item),
            warnings,
            ..new_data(&saved.file, None, &old.spot, data)
        });
    }
    work.changes
}

impl Changes<'_> {
    pub fn is_empty(&self) -> bool {
        self.new.is_empty()
            && self.palettes.is_empty()
            && self.mistakes.is_empty()
            && self.warnings.is_empty()
    }
}

struct Work<'w, 'a, 'm> {
    game: &'w Game<'a>,
    contents: &'w Contents,
    subject: &'w Subject<'m>,
    old: &'w Held,
    changes: Changes<'m>,
}

impl<'m> Work<'_, '_, 'm> {
    /// The subject's new data, if `edited` changes it. It is `data` after the `last` PNG that did.
    fn take(
        &mut self,
        form: &mut Form,
        saved: &Saved<'m>,
        edited: &Picture,
        data: &[u8],
        last: Option<&Saved>,
    ) -> Result<(Option<Vec<u8>>, Vec<Warning>)> {
        let (new, warnings) = match form {
            Form::Frames(frames) => {
                let warning = frames.redraw(frames.choose(saved.drawing.frame)?, edited)?;
                (Some(frames.to_bytes()), Vec::from_iter(warning))
            }
            Form::Palette(swatches) => {
                let new = swatches.redraw(edited)?;
                self.add_palette(&saved.file, self.old, new);
                (None, Vec::new())
            }
            Form::Tiles(_) => self.take_tiles(saved, edited, data, last)?,
        };
        Ok((
            new,
            warnings.into_iter().map(Warning::MayBreakGame).collect(),
        ))
    }

    fn take_tiles(
        &mut self,
        saved: &Saved<'m>,
        edited: &Picture,
        data: &[u8],
        last: Option<&Saved>,
    ) -> Result<(Option<Vec<u8>>, Vec<String>)> {
        let parts = Parts::read(self.game, self.contents, saved.drawing)?;
        let mut tiled = parts.with(self.game, self.old, saved.drawing);
        let mut room = Room::default();
        // Backgrounds that share tiles spare each other's, so their edits add up.
        let adds_up = tiled.map.is_some() && last.is_none_or(|last| last.drawing.map.is_some());
        if adds_up {
            tiled.tiles = data;
            room = self.room(saved.item)?;
        }
        let redrawn = tiled.redraw_in(edited, &room)?;
        if let (Some(new), Some(last), false) = (&redrawn.tiles, last, adds_up)
            && new != data
        {
            return Err(clash("tiles", &last.file));
        }
        if let Some((old, new)) = parts.map.as_ref().zip(redrawn.map) {
            self.changes
                .new
                .push(new_data(&saved.file, Some("map"), &old.spot, new));
        }
        if let Some((old, new)) = parts.palette.as_ref().zip(redrawn.palette) {
            self.add_palette(&saved.file, old, new);
        }
        Ok((redrawn.tiles, redrawn.warnings))
    }

    /// Where the background of `item` may put new tiles.
    fn room(&self, item: &Item) -> Result<Room> {
        let mut room = Room {
            is_fixed: matches!(self.old.spot, Spot::Plain(_)),
            spared: Vec::new(),
        };
        let others = self
            .subject
            .items
            .iter()
            .filter(|it| it.0.line != item.line);
        for (_, drawing) in others.filter(|it| it.1.map.is_some()) {
            let mut parts = Parts::read(self.game, self.contents, drawing)?;
            if let Some(map) = &mut parts.map
                && let Some(new) = self
                    .changes
                    .new
                    .iter()
                    .find(|it| it.spot.key() == map.spot.key())
            {
                map.data = new.data.read(0..new.data.length())?;
            }
            let tiled = parts.with(self.game, self.old, drawing);
            room.spared.extend(tiled.tiles_in_use()?);
        }
        Ok(room)
    }

    fn add_palette(&mut self, file: &Path, old: &Held, new: Vec<u8>) {
        if new != old.data {
            let new = new_data(file, Some("palette"), &old.spot, new);
            self.changes.palettes.push((new, old.data.clone()));
        }
    }
}

fn new_data<'m>(
    file: &Path,
    part: Option<&'static str>,
    spot: &Spot,
    data: Vec<u8>,
) -> NewData<'m> {
    NewData {
        file: file.into(),
        spot: spot.clone(),
        data: Arc::new(data),
        part,
        item: None,
        warnings: Vec::new(),
    }
}

fn clash(what: &str, other: &Path) -> Error {
    let message = format!(
        "changes the same {what} as {}, in another way",
        other.display()
    );
    complaint(message, "keep one of the two edits")
}

/// Adds `palettes` to `edits`. The colours that several files change in one palette add up, and so
/// do those of its raw file. Two different changes to one colour are a mistake.
pub fn merge_palettes<'m>(
    edits: &mut Vec<NewData<'m>>,
    palettes: Vec<(NewData<'m>, Vec<u8>)>,
    mistakes: &mut FolderError,
) -> Result<()> {
    let shared = edits.iter().enumerate().filter(|(_, it)| !it.is_own_copy());
    let mut by_spot: HashMap<SpotKey, usize> = shared.map(|(i, it)| (it.spot.key(), i)).collect();
    // Plain palettes may overlap, so colours go by their places.
    let mut changed = BTreeMap::<_, (Vec<u8>, PathBuf)>::new();
    for (mut new, old) in palettes {
        let mut data = new.data.read(0..new.data.length())?;
        let (holder, start) = match &new.spot {
            Spot::Plain(region) => ((region.node.address(), None), region.range.start),
            spot => (spot.key(), 0),
        };
        let mut rival = None;
        let colours = data.chunks_mut(2).zip(old.chunks(2));
        for (place, (now, before)) in (start..).step_by(2).zip(colours) {
            if now != before {
                let first = || (now.to_vec(), new.file.clone());
                let (colour, file) = changed.entry((holder.clone(), place)).or_insert_with(first);
                if *file != new.file {
                    rival = rival.or((colour != now).then(|| file.clone()));
                    now.copy_from_slice(before);
                }
            }
        }
        let index = *by_spot.entry(new.spot.key()).or_insert(edits.len());
        if let Some(earlier) = edits.get_mut(index) {
            let mut merged = earlier.data.read(0..earlier.data.length())?;
            if merged.len() != old.len() || merge_colours(&mut merged, &old, &data).is_err() {
                rival = Some(earlier.file.clone());
            }
            earlier.data = Arc::new(merged);
        }
        if let Some(rival) = rival {
            mistakes.add(&new.file, clash("colour", &rival));
        }
        if index == edits.len() {
            new.data = Arc::new(data);
            edits.push(new);
        }
    }
    Ok(())
}
