//! The data that PNGs show.

use std::collections::BTreeMap;

use crate::base::{Error, Result};
use crate::games::folder::complaint;
use crate::games::folder::contents::{Contents, Spot};
use crate::games::folder::manifest::{Drawing, Item, Location};
use crate::games::tree::{Game, MOST_IN_MEMBER, is_fatal};
use crate::guessing::Machine;
use crate::pictures::{Console, Frames, Kind, Nitro, Part, Picture, Swatches, Tiled};

/// The most bytes that a palette has: the DS's 16 extended rows of 256 colours.
const LONGEST_PALETTE: u64 = 8192;

/// A spot of the game, and the items that draw it. An animation has one for each frame.
pub struct Subject<'m> {
    pub spot: Spot,
    pub items: Vec<(&'m Item, &'m Drawing)>,
}

/// A spot, and what the game has there.
pub struct Held {
    pub spot: Spot,
    pub data: Vec<u8>,
}

/// What a subject's data is.
pub enum Form<'d> {
    Frames(Frames<'d>),
    Palette(Swatches<'d>),
    Tiles(&'d Held),
}

/// The parts that an item draws tiles with.
pub struct Parts {
    pub palette: Option<Held>,
    pub map: Option<Held>,
}

impl<'m> Subject<'m> {
    /// Groups those of `items` that are pictures by their spots.
    pub fn all<'s>(items: impl Iterator<Item = (&'m Item, &'s Spot)>) -> Vec<Self> {
        let mut subjects = BTreeMap::new();
        for (item, spot) in items {
            let Some(drawing) = &item.drawing else {
                continue;
            };
            let own_copy = (!item.pointers.is_empty()).then_some(item.line);
            let subject = subjects.entry((spot.key(), own_copy));
            let subject = subject.or_insert_with(|| Self {
                spot: spot.clone(),
                items: Vec::new(),
            });
            subject.items.push((item, drawing));
        }
        subjects.into_values().collect()
    }

    pub fn load(&self, game: &Game) -> Result<Held> {
        Held::read(game, self.spot.clone())
    }
}

impl Held {
    fn read(game: &Game, spot: Spot) -> Result<Self> {
        let data = spot.data(game)?;
        if data.length() > MOST_IN_MEMBER {
            return Err(complaint("its data is too large for a picture", ""));
        }
        let data = data.read(0..data.length())?;
        Ok(Self { spot, data })
    }

    /// `game_name` tells a game that is one bare palette.
    pub fn form(&self, game: &Game, game_name: &str) -> Form<'_> {
        let is_game = matches!(&self.spot, Spot::Whole(node) if node.parent.is_none());
        let is_palette = match Nitro::read(&self.data) {
            Some(header) => header.part == Part::Palette,
            None => is_game && Kind::of(game_name) == Some(Kind::Palette),
        };
        match Frames::read(&self.data) {
            Some(frames) => Form::Frames(frames),
            None if is_palette => Form::Palette(Swatches {
                console: console_of(game, &self.spot),
                file: &self.data,
            }),
            None => Form::Tiles(self),
        }
    }
}

impl Form<'_> {
    pub fn draw(&self, game: &Game, contents: &Contents, drawing: &Drawing) -> Result<Picture> {
        match self {
            Self::Frames(frames) => frames.draw(frames.choose(drawing.frame)?),
            Self::Palette(swatches) => swatches.draw(),
            Self::Tiles(tiles) => {
                let parts = Parts::read(game, contents, drawing)?;
                parts.with(game, tiles, drawing).draw()
            }
        }
    }
}

impl Parts {
    pub fn read(game: &Game, contents: &Contents, drawing: &Drawing) -> Result<Self> {
        let read = |key: &str, spot: Option<Result<Spot>>| {
            let held = spot.map(|spot| Held::read(game, spot?)).transpose();
            held.map_err(|error| about_key(key, error))
        };
        let palette = drawing.palette.as_ref();
        let palette = palette.map(|location| palette_spot(game, contents, location));
        let map = (drawing.map.as_ref()).map(|location| contents.spot(game, location));
        Ok(Self {
            palette: read("palette", palette)?,
            map: read("map", map)?,
        })
    }

    pub fn with<'d>(&'d self, game: &Game, tiles: &'d Held, drawing: &Drawing) -> Tiled<'d> {
        let mut layout = drawing.layout;
        layout.console = console_of(game, &tiles.spot);
        Tiled {
            layout,
            tiles: &tiles.data,
            palette: self.palette.as_ref().map(|held| &held.data[..]),
            map: self.map.as_ref().map(|held| &held.data[..]),
        }
    }
}

/// `error` as one of the part that `key` names, whose length has a key of its own.
fn about_key(key: &str, error: Error) -> Error {
    if is_fatal(&error) {
        return error;
    }
    let hint = error.advice().unwrap_or_default();
    let hint = hint.replace("`bytes = ", &format!("`{key}_bytes = "));
    complaint(format!("its {key}: {error}"), hint)
}

/// The stream at `location`, or else plain colours, up to the next stream.
fn palette_spot(game: &Game, contents: &Contents, location: &Location) -> Result<Spot> {
    if location.at.is_none() || location.bytes.is_some() {
        return contents.spot(game, location);
    }
    let first_colour = Location {
        bytes: Some(2),
        ..location.clone()
    };
    let Spot::Plain(mut region) = contents.spot(game, &first_colour)? else {
        unreachable!("a location with a length is plain");
    };
    let (start, is_in_game) = (region.range.start, region.node.parent.is_none());
    match contents.spot(game, location) {
        Err(error) if is_fatal(&error) => return Err(error),
        Ok(Spot::Stream(site)) => {
            // Sega's formats have no header, so plain colours often pass for one of them.
            let (bytes, spot) = (site.stream.plain_bytes, Spot::Stream(site));
            let is_plausible = (2..=LONGEST_PALETTE).contains(&bytes)
                && bytes.is_multiple_of(2)
                && console_of(game, &spot) == Console::Gba;
            if is_plausible || is_in_game && contents.stream_at(start).is_some() {
                return Ok(spot);
            }
        }
        _ => {}
    }
    let streams = contents.streams.iter().filter(|_| is_in_game);
    let next = streams.map(|it| it.place).find(|&place| place > start);
    let end = next.unwrap_or(region.node.data.range.end);
    region.range.end = end.min(start + LONGEST_PALETTE);
    Ok(Spot::Plain(region))
}

pub fn machine_of(game: &Game, spot: &Spot) -> Machine {
    let codec = match spot {
        Spot::Stream(site) => Some(site.stream.codec),
        _ => spot.node().layers.first().map(|layer| layer.stream.codec),
    };
    let format = codec.map_or("", |codec| codec.spec().name);
    Machine::of(game.image.kind().unwrap_or_default(), format)
}

fn console_of(game: &Game, spot: &Spot) -> Console {
    match machine_of(game, spot) {
        Machine::MegaDrive => Console::MegaDrive,
        _ => Console::Gba,
    }
}
