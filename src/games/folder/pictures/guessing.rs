//! Entries for the pictures that a game seems to have.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use toml_edit::Value;

use super::subject::{Held, machine_of};
use crate::base::{ReadAt, Result};
use crate::games::folder::FolderOptions;
use crate::games::folder::contents::{Contents, Spot, Visited, stream_name};
use crate::games::folder::manifest::Item;
use crate::games::tree::{Game, names};
use crate::guessing::{self, Guess, Kind, Machine, Sample};
use crate::pictures::{self, Frames, Nitro, Part, Tiled};

/// Longer data stays a raw file: any that tells what it is, and any that does not.
const LONGEST: u64 = 16 << 20;
const LONGEST_BARE: u64 = 1 << 20;
/// The bytes of a bare palette with 256 colours.
const PALETTE_BYTES: u64 = 512;

/// A file of the game that may be a picture or a palette.
struct Candidate {
    path: String,
    held: Held,
    /// For a file of the 3DO: how many frames it has. Its data is then not kept.
    frames: usize,
}

/// The name that the picture in the file at `path` gets, unless it is an animation.
pub fn default_name(path: &str, spot: &Spot) -> String {
    format!("{}.png", stem(path, spot))
}

/// A member keeps its ending, by which it may differ from another.
fn stem<'p>(path: &'p str, spot: &Spot) -> &'p str {
    match spot.node().parent {
        Some(_) => path,
        None => path.trim_end_matches(".bin"),
    }
}

/// An `[[item]]` for each picture, as text. It leaves out those whose data one of `items` names,
/// and those whose own names are taken.
pub fn guessed_entries(
    game: &Game,
    contents: &Contents,
    options: &FolderOptions,
    items: &[(&Item, Spot)],
) -> Result<String> {
    let named: HashSet<_> = items.iter().map(|(_, spot)| spot.key()).collect();
    let mut taken: HashSet<_> = items.iter().map(|it| names::folded(&it.0.file)).collect();
    let quiet = FolderOptions {
        progress: None,
        ..options.clone()
    };
    let mut files = contents.walk(game, &quiet, &|_| true, &|path, spot| {
        let results = vec![(names::folded(path), Candidate::of(game, path, spot)?)];
        let goes_on = true;
        Ok(Visited { results, goes_on })
    })?;
    if contents.is_flat() && game.image.console().is_none() {
        let whole = Spot::Whole(contents.root.clone());
        files.push((
            String::new(),
            Candidate::whole(game, whole, &contents.game_name)?,
        ));
    }

    // What belongs together lies in the same archive, and is for the same machine.
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (path, candidate) in files {
        taken.insert(path);
        if let Some(candidate) = candidate {
            let spot = &candidate.held.spot;
            let archive = spot.node().parent.as_ref().map(|it| it.0.address());
            let key = (
                archive,
                matches!(spot, Spot::Whole(_)),
                machine_of(game, spot) as u8,
            );
            groups.entry(key).or_default().push(candidate);
        }
    }
    let mut text = String::new();
    let groups = Vec::from_iter(groups.into_values());
    for entries in (game.workers).map(&groups, |group| entries(game, contents, group)) {
        for (spot, entries) in entries? {
            let is_free = |(file, _): &Entry| !taken.contains(&names::folded(file));
            if named.contains(&spot.key()) || !entries.iter().all(is_free) {
                continue;
            }
            for (file, keys) in entries {
                taken.insert(names::folded(&file));
                let _ = write!(text, "\n[[item]]\nfile = {}\n{keys}", Value::from(file));
            }
        }
    }
    Ok(text)
}

impl Candidate {
    fn of(game: &Game, path: &str, spot: Spot) -> Result<Option<Self>> {
        if spot.is_folder() {
            return Ok(None);
        }
        // Tables list programs, sounds and much else. So a member that does not tell what it is
        // counts only if it is compressed, or short enough for a palette.
        let longest_bare = match &spot {
            Spot::Whole(node) if node.layers.is_empty() => PALETTE_BYTES,
            _ => LONGEST_BARE,
        };
        Self::read(game, path, spot, longest_bare)
    }

    /// The game itself, which may be one picture.
    fn whole(game: &Game, spot: Spot, name: &str) -> Result<Option<Self>> {
        let longest_bare = pictures::Kind::of(name).map_or(0, |_| LONGEST_BARE);
        Self::read(game, &stream_name(0), spot, longest_bare)
    }

    fn read(game: &Game, path: &str, spot: Spot, longest_bare: u64) -> Result<Option<Self>> {
        let source = spot.data(game)?;
        let length = source.length();
        // The files of the DS and the 3DO all start with four letters.
        let is_letter = |byte: &u8| (b' '..=b'Z').contains(byte);
        if length > LONGEST || length > longest_bare && !source.read(0..4)?.iter().all(is_letter) {
            return Ok(None);
        }
        let mut data = source.read(0..length)?;
        let mut frames = 0;
        if let Some(found) = Frames::read(&data) {
            frames = found.count();
            for frame in 0..frames {
                // A few bytes can describe a large frame, so each counts against the allowance.
                let Ok(picture) = found.draw(frame) else {
                    return Ok(None);
                };
                game.spend_on_file((picture.width() * picture.height()) as u64)?;
            }
            data = Vec::new();
        } else if length > longest_bare && Nitro::read(&data).is_none() {
            return Ok(None);
        }
        let (path, held) = (path.into(), Held { spot, data });
        Ok(Some(Self { path, held, frames }))
    }

    /// The key and the value that name it.
    fn location(&self) -> Option<(&'static str, String)> {
        match &self.held.spot {
            Spot::Stream(site) => Some(("at", format!("{:#x}", site.stream.offset))),
            spot if spot.node().parent.is_some() => {
                Some(("member", Value::from(&self.path).to_string()))
            }
            _ => None,
        }
    }
}

/// A file's name, and the other keys of its entry.
type Entry = (String, String);

/// The entries for each of `group` that is a picture.
fn entries(
    game: &Game,
    contents: &Contents,
    group: &[Candidate],
) -> Result<Vec<(Spot, Vec<Entry>)>> {
    let mut found = Vec::new();
    for (candidate, guess) in group.iter().zip(guesses(game, group)?) {
        let spot = &candidate.held.spot;
        let location = candidate.location();
        let keys = location.map_or(String::new(), |(key, value)| format!("{key} = {value}\n"));
        let name = default_name(&candidate.path, spot);
        let entries = match candidate.frames {
            0 => {
                let more = tile_keys(game, contents, group, candidate, guess)?;
                Vec::from_iter(more.map(|more| (name, keys + &more)))
            }
            1 => vec![(name, keys)],
            count => {
                let digits = (count - 1).to_string().len().max(3);
                let stem = stem(&candidate.path, spot);
                let entry = |frame| {
                    let name = format!("{stem}.{frame:0digits$}.png");
                    (name, format!("{keys}frame = {frame}\n"))
                };
                (0..count).map(entry).collect()
            }
        };
        found.push((spot.clone(), entries));
    }
    Ok(found)
}

fn guesses(game: &Game, group: &[Candidate]) -> Result<Vec<Guess>> {
    // The guesser counts in the ROM as the console sees it, whatever the file's byte order.
    let places = |candidate: &Candidate| match &candidate.held.spot {
        Spot::Stream(site) => {
            let pointers = site.stream.pointers.iter();
            pointers.map(|&at| game.image.place_of(at)).collect()
        }
        _ => Ok(Vec::new()),
    };
    let pointers: Vec<Vec<u64>> = group.iter().map(places).collect::<Result<_>>()?;
    let mut samples = Vec::new();
    for ((index, candidate), pointers) in (0..).zip(group).zip(&pointers) {
        let (offset, name) = match &candidate.held.spot {
            Spot::Stream(site) => (site.stream.place, ""),
            _ => (index, &candidate.path[..]),
        };
        samples.push(Sample {
            offset,
            name,
            data: &candidate.held.data,
            pointers,
        });
    }
    let image: &dyn ReadAt = &game.image.contents();
    let rom = image.read(0..game.image.console().map_or(0, |_| image.length()))?;
    Ok(guessing::guess(
        machine_of(game, &group[0].held.spot),
        &samples,
        &rom,
    ))
}

/// The keys that draw `candidate`, if it is tiles, or a palette that is the whole game.
fn tile_keys(
    game: &Game,
    contents: &Contents,
    group: &[Candidate],
    candidate: &Candidate,
    guess: Guess,
) -> Result<Option<String>> {
    let (Held { spot, data }, mut layout) = (&candidate.held, guess.layout);
    let part = Nitro::read(data).map(|header| header.part);
    let is_game = candidate.location().is_none();
    let ending = pictures::Kind::of(&contents.game_name).filter(|_| is_game && part.is_none());
    let is_tiles = match (part, ending) {
        (Some(Part::Palette), _) | (_, Some(pictures::Kind::Palette)) => {
            return Ok((is_game && guess.body.len() >= 2).then(String::new));
        }
        (_, Some(kind @ (pictures::Kind::Tiles4 | pictures::Kind::Tiles8))) => {
            let depth = if kind == pictures::Kind::Tiles8 { 8 } else { 4 };
            if guess.kind != Kind::Tiles || layout.depth != depth {
                (layout.depth, layout.width) = (depth, 0);
            }
            true
        }
        (Some(part), _) => part == Part::Tiles,
        (None, _) => {
            let is_compressed = matches!(spot, Spot::Stream(_)) || !spot.node().layers.is_empty();
            let has_tiles = matches!(machine_of(game, spot), Machine::Gba | Machine::MegaDrive);
            guess.kind == Kind::Tiles && is_compressed && has_tiles
        }
    };
    let sheet = Tiled {
        layout,
        tiles: data,
        palette: None,
        map: None,
    };
    if !is_tiles || sheet.tiles_in_use().is_err() {
        return Ok(None);
    }

    let mut keys = format!("depth = {}\n", layout.depth);
    for (key, value, default) in [("width", layout.width, 0), ("column", layout.column, 1)] {
        if value != default {
            let _ = writeln!(keys, "{key} = {value}");
        }
    }
    let Some(palette) = guess.palette else {
        return Ok(Some(keys));
    };
    if let Some((_, value)) = palette.stream.and_then(|index| group[index].location()) {
        let _ = writeln!(keys, "palette = {value}");
    } else {
        let reach = (layout.row as u64 + 1) << (layout.depth + 1);
        let bytes = reach.min(game.image.length() - palette.offset);
        let offset = game.image.offset_of(palette.offset)?;
        let _ = writeln!(keys, "palette = {offset:#x}\npalette_bytes = {bytes}");
    }
    if layout.row != 0 {
        let _ = writeln!(keys, "row = {}", layout.row);
    }
    Ok(Some(keys))
}
