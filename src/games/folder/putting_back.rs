//! Giving a folder's edits to the patcher: compressed on all cores, and then placed in order, so
//! that the result is the same for any number of threads.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::contents::{Contents, Spot};
use super::manifest::{Item, Manifest, at_line};
use super::{FolderError, complaint};
use crate::base::{Error, ReadAt, Result, Warning};
use crate::containers::Change;
use crate::games::patching::{Draft, PatchError, PatchOptions, Patcher, Rom, Site, stream_at};
use crate::games::tree::{Node, Region, is_fatal, names::MANIFEST};
use crate::images::{Edits, FreeSpace};

/// An edited file, and how it went back.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Edit {
    /// Its path.
    pub file: PathBuf,
    /// `palette` or `map`, where this is not a PNG's own pixels but what it changes besides.
    pub part: Option<&'static str>,
    /// The format that it was compressed to, if any.
    pub format: Option<&'static str>,
    /// The length of its data.
    pub plain_bytes: u64,
    /// The bytes that it takes up in the game.
    pub stored_bytes: u64,
    /// The bytes that the old data took up.
    pub old_stored_bytes: u64,
    /// The offset of its stream, if that has moved to free space.
    pub moved_to: Option<u64>,
    /// The offsets of the pointers that now lead there.
    pub pointers: Vec<u64>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// What a file of the folder wants at a spot of the game.
pub struct NewData<'m> {
    pub file: PathBuf,
    pub spot: Spot,
    pub data: Arc<dyn ReadAt>,
    /// As [`Edit::part`].
    pub part: Option<&'static str>,
    /// The entry that names the file, if one does.
    pub item: Option<&'m Item>,
    pub warnings: Vec<Warning>,
}

impl NewData<'_> {
    pub fn is_own_copy(&self) -> bool {
        self.item.is_some_and(|item| !item.pointers.is_empty())
    }

    fn options(&self, patcher: &Patcher) -> PatchOptions {
        let item = self.item.cloned().unwrap_or_default();
        PatchOptions {
            room: item.room,
            may_move: patcher.rom.is_some(),
            pad_if_short: item.force,
            overwrite_others: item.force,
            only_pointers: item.pointers,
            threads: 1,
            ..PatchOptions::default()
        }
    }
}

/// New data in the form that the game will store.
enum Prepared {
    Whole(Arc<Node>, Change),
    Stream(Box<Draft>),
    /// The runs of bytes that differ, by place.
    Plain(Arc<Node>, Vec<(u64, Vec<u8>)>),
}

/// Adds all of `new` to `patcher`. What cannot go back is added to `mistakes`.
pub fn put_back(
    patcher: &mut Patcher,
    mut contents: Contents,
    manifest: &Manifest,
    new: Vec<NewData>,
    mistakes: &mut FolderError,
) -> Result<Vec<Edit>> {
    patcher.rom = contents.pointers.take().map(Rom::new);
    set_up_moves(patcher, manifest, mistakes);
    let new = one_for_each_spot(new, mistakes)?;
    let prepared = patcher
        .game
        .workers
        .map(&new, |new| prepare(patcher, &contents, new));
    let mut edits = Vec::new();
    for (new, prepared) in new.iter().zip(prepared) {
        match prepared.and_then(|(prepared, edit)| place(patcher, new, prepared, edit)) {
            Ok(edit) => edits.push(edit),
            Err(error) if is_fatal(&error) => return Err(error),
            Err(error) => mistakes.add(&new.file, with_folders_hint(error)),
        }
    }
    edits.sort_by(|a, b| a.file.cmp(&b.file));
    Ok(edits)
}

/// Tells the patcher of the free space and the parted pointers that `manifest` gives.
fn set_up_moves(patcher: &mut Patcher, manifest: &Manifest, mistakes: &mut FolderError) {
    let mut mistake = |line, message: String| {
        mistakes.add(&manifest.path, at_line(line, complaint(message, "")));
    };
    let Some(rom) = &mut patcher.rom else {
        let lines = manifest.free.iter().map(|free| free.line);
        return lines.for_each(|line| mistake(line, PatchError::CannotMove.to_string()));
    };
    for item in &manifest.items {
        for &place in item
            .pointers
            .iter()
            .filter(|&&place| !rom.parted.insert(place))
        {
            mistake(
                item.line,
                format!("the pointer at {place:#x} has a copy of its own already"),
            );
        }
    }
    if manifest.free.is_empty() {
        return;
    }
    let (reach, mut ranges) = (&rom.pointers.reach, Vec::new());
    for free in &manifest.free {
        let start = patcher.game.image.offset_meant_by(free.at);
        let range = start..start + free.bytes;
        if range.start < reach.start || range.end > reach.end {
            let (start, end) = (reach.start, reach.end);
            mistake(
                free.line,
                format!("free space must lie between the offsets {start:#x} and {end:#x}"),
            );
        }
        rom.unused.extend(free.force.then(|| range.clone()));
        ranges.push(range);
    }
    rom.space = FreeSpace::given(&rom.pointers, ranges);
}

/// `new` in the order of the game, without a second file that makes the same edit. One that makes
/// another edit to the same spot is a mistake.
fn one_for_each_spot<'m>(
    new: Vec<NewData<'m>>,
    mistakes: &mut FolderError,
) -> Result<Vec<NewData<'m>>> {
    let mut by_spot = BTreeMap::<_, NewData>::new();
    for new in new {
        let own_copy = new.item.filter(|_| new.is_own_copy()).map(|item| item.line);
        match by_spot.get(&(new.spot.key(), own_copy)) {
            None => drop(by_spot.insert((new.spot.key(), own_copy), new)),
            Some(first) if first.data.is_same_as(&new.data)? => {}
            Some(first) => {
                let message = format!(
                    "changes the same data as {}, in another way",
                    first.file.display()
                );
                mistakes.add(&new.file, complaint(message, "keep one of the two edits"));
            }
        }
    }
    Ok(by_spot.into_values().collect())
}

fn prepare(patcher: &Patcher, contents: &Contents, new: &NewData) -> Result<(Prepared, Edit)> {
    let (game, length) = (&patcher.game, new.data.length());
    let mut edit = Edit {
        file: new.file.clone(),
        part: new.part,
        plain_bytes: length,
        stored_bytes: length,
        warnings: new.warnings.clone(),
        ..Edit::default()
    };
    let prepared = match &new.spot {
        Spot::Whole(node) => {
            if node.is_left_packed_program() {
                return Err(complaint(
                    "could not be unpacked, so it cannot be changed",
                    "",
                ));
            }
            let edits = Edits::replacing(node.data.length(), new.data.clone());
            let (change, packed) = node.pack(game, edits)?;
            let layer = node
                .layers
                .first()
                .filter(|_| change.plain_length.is_some());
            edit.format = layer.map(|layer| layer.stream.codec.spec().name);
            (edit.stored_bytes, edit.old_stored_bytes) =
                (change.stored.length(), node.stored_length());
            edit.warnings
                .extend(packed.into_iter().flat_map(|packed| packed.warnings));
            Prepared::Whole(node.clone(), change)
        }
        Spot::Stream(Site { region, stream }) => {
            // A scan leaves out what takes time to learn of a stream's header.
            let stream = stream_at(game, region, stream.named_place, Some(stream.codec))?;
            (edit.format, edit.old_stored_bytes) =
                (Some(stream.codec.spec().name), stream.packed_bytes);
            let region = region.clone();
            let draft = patcher.draft(Site { region, stream }, &new.data, &new.options(patcher))?;
            Prepared::Stream(draft.into())
        }
        Spot::Plain(region) => {
            let runs = differing_runs(patcher, contents, region, &new.data, &mut edit)?;
            Prepared::Plain(region.node.clone(), runs)
        }
    };
    Ok((prepared, edit))
}

/// Only what differs is written, so a table may be edited while its pointers are turned.
fn differing_runs(
    patcher: &Patcher,
    contents: &Contents,
    region: &Region,
    new: &dyn ReadAt,
    edit: &mut Edit,
) -> Result<Vec<(u64, Vec<u8>)>> {
    let (range, length) = (&region.range, new.length());
    let room = range.end - range.start;
    edit.old_stored_bytes = room;
    if length > room {
        let message = format!(
            "is {length} bytes, which is {} more than its {room}",
            length - room
        );
        return Err(complaint(
            message,
            "data that is not compressed may not outgrow its \"bytes\"",
        ));
    }
    let mut warn = |text| edit.warnings.push(Warning::MayBreakGame(text));
    if length < room {
        warn(format!(
            "is {length} bytes, not {room}; the rest stays as it was"
        ));
    }
    let streams = contents
        .streams
        .iter()
        .filter(|_| region.node.parent.is_none());
    let mut streams = streams.filter(|it| it.place < range.end && range.start < it.range().end);
    if let Some(stream) = streams.next() {
        warn(format!(
            "lies over the compressed stream at offset {:#x}",
            stream.offset
        ));
    }
    let holder: &dyn ReadAt = &patcher.game.read_up_to(&region.node.data);
    let pairs = holder
        .read(range.clone())?
        .into_iter()
        .zip(new.read(0..length)?);
    let mut runs: Vec<(u64, Vec<u8>)> = Vec::new();
    for (place, (_, byte)) in (range.start..)
        .zip(pairs)
        .filter(|(_, (old, new))| old != new)
    {
        match runs.last_mut() {
            Some((start, run)) if *start + run.len() as u64 == place => run.push(byte),
            _ => runs.push((place, vec![byte])),
        }
    }
    Ok(runs)
}

fn place(patcher: &mut Patcher, new: &NewData, prepared: Prepared, mut edit: Edit) -> Result<Edit> {
    match prepared {
        Prepared::Whole(node, change) => patcher.changes.replace(&node, change)?,
        Prepared::Plain(node, runs) => patcher.write_all(&node, runs)?,
        Prepared::Stream(draft) => {
            let (size, room) = (draft.patch.packed_bytes, draft.patch.room);
            let placed = patcher.place(*draft, &new.options(patcher));
            let patch = placed.map_err(|error| match error.own() {
                Some(
                    PatchError::NoPointer(_)
                    | PatchError::DoubtfulPointer(..)
                    | PatchError::ShortPointer(..),
                ) => complaint(
                    format!("{}, and {error}", Error::DoesNotFit { size, room }),
                    match error.own() {
                        Some(PatchError::DoubtfulPointer(..)) => format!(
                            "shorten it; or if you know which words are its pointers, give them as \
                             `pointer = [...]` in its [[item]] in {MANIFEST}"
                        ),
                        _ => make_room(),
                    },
                ),
                _ => error,
            })?;
            (edit.stored_bytes, edit.moved_to) = (patch.packed_bytes, patch.moved_to);
            edit.pointers = patch.pointers;
            edit.warnings.extend(patch.warnings);
        }
    }
    Ok(edit)
}

fn make_room() -> String {
    format!(
        "shorten it; or if you know the bytes after it to be unused, give its [[item]] in \
         {MANIFEST} `room = N`"
    )
}

/// `error` with a hint in terms of the manifest, where the patcher's own would speak of its options.
fn with_folders_hint(error: Error) -> Error {
    let force = |entry, what| format!("`force = true` in its [[{entry}]] in {MANIFEST} {what}");
    let hint = match (&error, error.own()) {
        (Error::DoesNotFit { .. }, _) => make_room(),
        (Error::CannotFill { .. }, _) => {
            let pad = force("item", "pads it, if you change the length in the game");
            format!("the 3DO's decoder fails on unused words, so lengthen the data; or {pad}")
        }
        (_, Some(PatchError::OverAnother(..) | PatchError::CopyDiffers(_))) => {
            force("item", "writes all the same")
        }
        (_, Some(PatchError::NotFree(_))) => force("free", "lets it, if they are unused"),
        (_, Some(PatchError::NoSpace(_))) => format!("give more space with [[free]] in {MANIFEST}"),
        (_, Some(PatchError::Clash(_))) => {
            "two files change the same bytes; keep one of the edits".into()
        }
        (Error::OutOfRange { min, max, .. }, _) => {
            return complaint(format!("its \"room\" must be from {min} to {max}"), "");
        }
        _ => return error,
    };
    complaint(error.to_string(), hint)
}
