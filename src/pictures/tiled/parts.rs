//! Tiles and palettes, taken out of their files and put back.

use std::ops::Range;

use super::Tiled;
use crate::base::Result;
use crate::pictures::canvas::{Canvas, Entry};
use crate::pictures::console::Console;
use crate::pictures::fault::refusal;
use crate::pictures::nitro::{Nitro, Part, Scrambling};
use crate::pictures::picture::{Rgba, area};

pub struct Tiles<'a> {
    file: &'a [u8],
    console: Console,
    pub header: Option<Nitro>,
    /// The whole tiles in the file. Any bytes that follow them are kept, and not shown.
    body: Range<usize>,
    scrambling: Option<Scrambling>,
    pub depth: u8,
    /// A byte each, and 64 to a tile.
    pub pixels: Vec<u8>,
}

impl<'a> Tiles<'a> {
    pub fn read(picture: &Tiled<'a>) -> Result<Self> {
        let (file, console) = (picture.tiles, picture.layout.console);
        let (header, mut body) = Nitro::open(file, Part::Tiles);
        let stated = header.as_ref().and_then(|header| header.depth);
        let depth = stated.unwrap_or(picture.layout.depth);
        if !matches!((console, depth), (_, 4) | (Console::Gba, 8)) {
            return Err(refusal(format!(
                "the depth is {depth}, but tiles have 4 bits a pixel, or on the GBA and DS also 8"
            )));
        }
        let tile_bytes = 8 * usize::from(depth);
        if body.len() < tile_bytes {
            let bytes = body.len();
            return Err(refusal(format!("{bytes} bytes are less than one tile")));
        }
        area(8, body.len() / tile_bytes * 8)?;
        body.end -= body.len() % tile_bytes;

        let stored = &file[body.clone()];
        let scrambling = header.as_ref().and_then(|_| Scrambling::detect(stored));
        let plain = scrambling.map(|scrambling| scrambling.apply(stored));
        Ok(Self {
            pixels: console.unpack(plain.as_deref().unwrap_or(stored), depth),
            file,
            console,
            header,
            body,
            scrambling,
            depth,
        })
    }

    pub fn is_bitmap(&self) -> bool {
        self.header.as_ref().is_some_and(|header| header.is_bitmap)
    }

    /// The pixels whose bytes hold a scrambled file's key.
    pub fn key_pixels(&self) -> Option<Range<usize>> {
        let bytes = self.scrambling?.key_place(self.body.len());
        let per_byte = 8 / usize::from(self.depth);
        Some(bytes.start * per_byte..bytes.end * per_byte)
    }

    /// The file with other pixels, of which there may be more.
    pub fn with(&self, pixels: &[u8]) -> Vec<u8> {
        let mut body = self.console.pack(pixels, self.depth);
        let mut file = self.file[..self.body.start].to_vec();
        if let Some(header) = &self.header
            && body.len() > self.body.len()
        {
            let row = header.row_bytes().unwrap_or(1);
            body.resize(body.len().next_multiple_of(row), 0);
            header.grow(&mut file, body.len() - self.body.len());
        }
        if let Some(scrambling) = self.scrambling {
            body = scrambling.apply(&body);
        }
        file.extend(body);
        file.extend(&self.file[self.body.end..]);
        file
    }
}

/// A palette, as one picture's indices reach it.
pub struct Colours<'a> {
    file: &'a [u8],
    console: Console,
    /// Where the picture's colours are in the file.
    body: Range<usize>,
    /// The index that shows the first of them.
    first: usize,
    /// The colours that one tile can reach: 16 or 256.
    row: usize,
}

impl<'a> Colours<'a> {
    pub fn new(picture: &Tiled<'a>, depth: u8) -> Self {
        let (layout, file) = (&picture.layout, picture.palette.unwrap_or_default());
        let (mut body, row) = (Nitro::open(file, Part::Palette).1, 1 << depth);
        let mut first = layout.first_row.min(256) * 16;
        if picture.map.is_none() {
            body.start += layout.row.saturating_mul(2 * row).min(body.len());
            if depth == 4 {
                first = 0;
            }
        }
        Self {
            file,
            console: layout.console,
            body,
            first,
            row,
        }
    }

    /// Gives colours to `indices`, which can reach `rows` rows of the palette.
    pub fn canvas(&self, width: usize, indices: Vec<u32>, rows: usize) -> Canvas {
        let stored = self.file[self.body.clone()].as_chunks().0;
        let highest = indices.iter().copied().max().unwrap_or(0) as usize;
        let length = match stored.len() {
            0 => (highest + 1).next_multiple_of(self.row),
            count => (self.first + count).clamp(highest + 1, rows * self.row),
        };
        let entry = |index: usize| {
            let bytes = index.checked_sub(self.first).and_then(|at| stored.get(at));
            let mut entry = match bytes {
                Some(&bytes) => Entry::stored(self.console.colour(bytes)),
                None => Entry {
                    is_paintable: stored.is_empty(),
                    ..Entry::grey(index, self.row)
                },
            };
            if index.is_multiple_of(self.row) {
                entry.colour[3] = 0;
            }
            entry
        };
        let mut canvas = Canvas::new(width, indices, (0..length).map(entry).collect());
        if canvas.palette.iter().any(|entry| !entry.is_paintable) {
            // A grey is no colour of the game's, unless the picture already shows it.
            for &index in &canvas.indices {
                canvas.palette[index as usize].is_paintable = true;
            }
        }
        if !stored.is_empty() {
            canvas.precision = self.console.precision();
        } else if self.row == 256 {
            canvas.precision = 0xff;
        }
        canvas
    }

    /// The file with new colours for some indices, if there are any.
    pub fn with(&self, colours: impl Iterator<Item = (usize, Rgba)>) -> Option<Vec<u8>> {
        let mut file = self.file.to_vec();
        let stored = file[self.body.clone()].as_chunks_mut().0;
        for (index, colour) in colours {
            let entry = &mut stored[index - self.first];
            *entry = self.console.recolour(*entry, colour);
        }
        (file != self.file).then_some(file)
    }
}
