//! Tiles laid out in order, with no map.

use super::parts::Tiles;
use crate::base::Result;
use crate::pictures::canvas::Canvas;
use crate::pictures::fault::{Fault, refusal};
use crate::pictures::layout::Layout;
use crate::pictures::picture::area;

pub struct Sheet {
    /// In pixels.
    pub width: usize,
    height: usize,
    /// How many lines of 8 pixels run down before the next column starts.
    column: usize,
}

impl Sheet {
    pub fn new(layout: &Layout, tiles: &Tiles) -> Result<Self> {
        let count = tiles.pixels.len() / 64;
        let down = layout.column.clamp(1, count);
        let stated = tiles.header.as_ref().and_then(|header| header.width);
        let across = match layout.width {
            0 => stated.unwrap_or_else(|| even_width(count.div_ceil(down))),
            width => width,
        };
        let column = if tiles.is_bitmap() { 1 } else { 8 * down };
        let width = across.saturating_mul(8);
        let height = (8 * count).div_ceil(across.saturating_mul(column)) * column;
        area(width, height)?;
        Ok(Self {
            width,
            height,
            column,
        })
    }

    /// Where each line of 8 pixels starts in the picture, in the order of the data.
    fn places(&self) -> impl Iterator<Item = usize> {
        let (width, column) = (self.width, self.column);
        let bands = (0..self.height).step_by(column);
        let tops = bands.flat_map(move |y| (0..width).step_by(8).map(move |x| y * width + x));
        tops.flat_map(move |top| (0..column).map(move |y| top + y * width))
    }

    pub fn draw(&self, pixels: &[u8]) -> Vec<u32> {
        let mut indices = vec![0; self.width * self.height];
        for (line, place) in pixels.as_chunks::<8>().0.iter().zip(self.places()) {
            indices[place..place + 8].copy_from_slice(&line.map(u32::from));
        }
        indices
    }

    /// The pixels of `canvas` in the order of the data, to replace those of `old`.
    pub fn take(&self, canvas: &Canvas, old: &Tiles) -> Result<Vec<u8>> {
        let places = || self.places().flat_map(|start| start..start + 8);
        let is_painted = |&place: &usize| canvas.indices[place] != 0;
        if let Some(place) = places().skip(old.pixels.len()).find(is_painted) {
            return Err(Fault::PastTheEnd.at(place, self.width));
        }
        if let Some(key) = old.key_pixels()
            && let Some(place) = places().take(key.end).skip(key.start).find(is_painted)
        {
            let (x, y) = (place % self.width, place / self.width);
            return Err(refusal(format!(
                "the pixel at x {x}, y {y} must stay transparent: a scrambled file keeps its key there"
            )));
        }
        let pixels = places().take(old.pixels.len());
        Ok(pixels.map(|place| canvas.indices[place] as u8).collect())
    }
}

/// The greatest width up to 16 that leaves no gap in the last row.
fn even_width(columns: usize) -> usize {
    let is_even = |&width: &usize| columns.is_multiple_of(width);
    (1..=16).rev().find(is_even).unwrap_or(1)
}
