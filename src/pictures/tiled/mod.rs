//! Pictures that are made of tiles, a palette and perhaps a map.

mod background;
mod map;
mod parts;
mod sheet;

use super::canvas::Canvas;
use super::edit::Edit;
use super::layout::Layout;
use super::picture::Picture;
use crate::base::Result;
use map::Map;
use parts::{Colours, Tiles};
use sheet::Sheet;

/// The parts of a picture on the GBA, the DS or the Mega Drive, all uncompressed.
///
/// Each part is bare data, or else a whole NCGR, NCLR or NSCR file.
#[derive(Debug, Clone, Copy)]
pub struct Tiled<'a> {
    /// How to read the parts.
    pub layout: Layout,
    /// The tiles.
    pub tiles: &'a [u8],
    /// The colours. Without them, greys stand in.
    pub palette: Option<&'a [u8]>,
    /// The map. Without one, the picture is a sheet of the tiles in order.
    pub map: Option<&'a [u8]>,
}

/// The parts that an edit has changed. Each is in the same form as before.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redrawn {
    /// The new tiles. Only a picture with a map can have more than before.
    pub tiles: Option<Vec<u8>>,
    /// The new palette.
    pub palette: Option<Vec<u8>>,
    /// The new map.
    pub map: Option<Vec<u8>>,
    /// What may not work in the game as it looks in the PNG.
    pub warnings: Vec<String>,
}

/// Where a redrawn background may put new tiles.
#[derive(Debug, Clone, Default)]
pub(crate) struct Room {
    /// Whether the tiles must not become more.
    pub is_fixed: bool,
    /// The tiles that other maps use, which must stay as they are.
    pub spared: Vec<usize>,
}

/// Where the tiles go in the picture.
enum Arrangement {
    Sheet(Sheet),
    Map(Map),
}

impl Tiled<'_> {
    /// The picture. Index 0 is transparent.
    pub fn draw(&self) -> Result<Picture> {
        let (tiles, arrangement) = self.open()?;
        Ok(self.paint(&tiles, &arrangement).0.to_picture())
    }

    /// Takes an edited copy of the picture back into the parts, keeping all that a PNG cannot show.
    ///
    /// A pixel that the parts cannot hold gives a [`BadPixel`](super::BadPixel).
    pub fn redraw(&self, edited: &Picture) -> Result<Redrawn> {
        self.redraw_in(edited, &Room::default())
    }

    pub(crate) fn redraw_in(&self, edited: &Picture, room: &Room) -> Result<Redrawn> {
        let (tiles, arrangement) = self.open()?;
        let (old, colours) = self.paint(&tiles, &arrangement);
        let edit = Edit::new(&old, edited)?;
        let mut redrawn = Redrawn {
            palette: colours.with(edit.stored_colours()),
            warnings: Vec::from_iter(edit.warning(&old)),
            ..Redrawn::default()
        };
        if edit.canvas.indices == old.indices {
            return Ok(redrawn);
        }
        let pixels = match &arrangement {
            Arrangement::Sheet(sheet) => sheet.take(&edit.canvas, &tiles)?,
            Arrangement::Map(map) => {
                let new = background::redraw(map, &tiles.pixels, &old, &edit, room)?;
                redrawn.map = self.map.and_then(|file| map.with(file, &new.cells));
                redrawn.warnings.extend(new.warning);
                new.pixels
            }
        };
        redrawn.tiles = (pixels != tiles.pixels).then(|| tiles.with(&pixels));
        Ok(redrawn)
    }

    /// The numbers of the tiles that the map uses; none if there is no map.
    pub(crate) fn tiles_in_use(&self) -> Result<Vec<usize>> {
        Ok(match self.open()?.1 {
            Arrangement::Sheet(_) => Vec::new(),
            Arrangement::Map(map) => map.cells.iter().filter_map(|cell| cell.tile).collect(),
        })
    }

    fn open(&self) -> Result<(Tiles<'_>, Arrangement)> {
        let tiles = Tiles::read(self)?;
        let arrangement = match self.map {
            Some(file) => Arrangement::Map(Map::read(file, &self.layout, &tiles)?),
            None => Arrangement::Sheet(Sheet::new(&self.layout, &tiles)?),
        };
        Ok((tiles, arrangement))
    }

    fn paint(&self, tiles: &Tiles, arrangement: &Arrangement) -> (Canvas, Colours<'_>) {
        let (width, indices, rows) = match arrangement {
            Arrangement::Sheet(sheet) => (sheet.width, sheet.draw(&tiles.pixels), 1),
            Arrangement::Map(map) => (8 * map.width, map.draw(&tiles.pixels), map.rows),
        };
        let colours = Colours::new(self, tiles.depth);
        (colours.canvas(width, indices, rows), colours)
    }
}
