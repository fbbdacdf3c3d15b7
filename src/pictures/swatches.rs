//! A palette as a picture of its own, with a square for each colour.

use super::canvas::{Canvas, Entry};
use super::console::Console;
use super::fault::Fault;
use super::nitro::{Nitro, Part};
use super::picture::{Picture, area};
use crate::base::Result;

/// The side of a square in pixels, and the squares in a row.
const SIDE: usize = 8;
const ACROSS: usize = 16;

/// A bare palette, or an NCLR file.
pub struct Swatches<'a> {
    pub console: Console,
    pub file: &'a [u8],
}

impl Swatches<'_> {
    pub fn draw(&self) -> Result<Picture> {
        Ok(self.canvas()?.to_picture())
    }

    /// The file, with the colour in the middle of each square.
    pub fn redraw(&self, edited: &Picture) -> Result<Vec<u8>> {
        let old = self.canvas()?;
        edited.expect_size(old.width, old.height())?;
        let (mut file, colours) = (self.file.to_vec(), edited.to_rgba());
        let entries = file[Nitro::open(self.file, Part::Palette).1]
            .as_chunks_mut()
            .0;
        for (index, entry) in entries.iter_mut().enumerate() {
            let [x, y] = [index % ACROSS, index / ACROSS].map(|square| SIDE * square + SIDE / 2);
            let place = y * old.width + x;
            match colours[place][3] {
                255 => *entry = self.console.recolour(*entry, colours[place]),
                0 => {}
                _ => return Err(Fault::PartlyTransparent.at(place, old.width)),
            }
        }
        Ok(file)
    }

    /// A short last row is filled out with the first colour.
    fn canvas(&self) -> Result<Canvas> {
        let entries = self.file[Nitro::open(self.file, Part::Palette).1]
            .as_chunks()
            .0;
        let count = entries.len();
        let width = SIDE * count.min(ACROSS);
        let square = |place: usize| place / width / SIDE * ACROSS + place % width / SIDE;
        let squares = (0..area(width, SIDE * count.div_ceil(ACROSS))?).map(square);
        let indices = squares.map(|index| if index < count { index as u32 } else { 0 });
        let palette = entries
            .iter()
            .map(|&e| Entry::stored(self.console.colour(e)));
        Ok(Canvas::new(width, indices.collect(), palette.collect()))
    }
}
