//! New tiles and a new palette for the GBA and DS, from a PNG that replaces nothing.

use super::console::Console;
use super::fault::{Fault, refusal};
use super::layout::Layout;
use super::picture::{FIVE_BITS, Picture, Pixels, Rgba, shade};
use super::tiled::Tiled;
use crate::base::Result;

/// Tiles of `depth` bits. With a `palette`, each pixel takes the index of its colour there.
pub fn new_tiles(picture: &Picture, depth: u8, palette: Option<&[u8]>) -> Result<Vec<u8>> {
    let (width, height) = (picture.width, picture.height);
    if !width.is_multiple_of(8) || !height.is_multiple_of(8) {
        return Err(refusal(format!(
            "it is {width} by {height} pixels, which is not whole tiles of 8 by 8"
        )));
    }
    let indices = match (&picture.pixels, palette) {
        (_, Some(palette)) => return match_palette(picture, depth, palette),
        (Pixels::Indexed { indices, .. }, _) => indices.clone(),
        (Pixels::Direct(colours) | Pixels::Keyed(colours), _) if is_grey(colours) => {
            // As in `gbagfx`, white is index 0.
            let index = |c: &Rgba| if c[3] == 0 { 0 } else { !c[0] >> (8 - depth) };
            colours.iter().map(index).collect()
        }
        (Pixels::Direct(colours) | Pixels::Keyed(colours), _) => {
            number_colours(colours, width, 1 << depth)?.1
        }
    };

    let mut pixels = Vec::with_capacity(indices.len());
    let row_length = 1_usize << depth;
    for tile in 0..indices.len() / 64 {
        let corner = tile / (width / 8) * 8 * width + tile % (width / 8) * 8;
        let mut row = None;
        for place in (0..64).map(|i| corner + i / 8 * width + i % 8) {
            let index = usize::from(indices[place]);
            let (own_row, column) = (index / row_length, index % row_length);
            if column != 0 && *row.get_or_insert(own_row) != own_row {
                return Err(Fault::TwoRows(picture.palette()[index]).at(place, width));
            }
            pixels.push(column as u8);
        }
    }
    Ok(Console::Gba.pack(&pixels, depth))
}

/// An indexed PNG's whole palette, or the colours of another in the order that [`new_tiles`] gives them.
pub fn new_palette(picture: &Picture) -> Result<Vec<u8>> {
    let colours = match &picture.pixels {
        Pixels::Indexed { palette, .. } => palette.clone(),
        Pixels::Direct(colours) | Pixels::Keyed(colours) if is_grey(colours) => {
            return Err(refusal("it has no palette: its greys stand for indices"));
        }
        Pixels::Direct(colours) | Pixels::Keyed(colours) => {
            number_colours(colours, picture.width, 256)?.0
        }
    };
    let entry = |colour| Console::Gba.recolour([0; 2], colour);
    Ok(colours.into_iter().flat_map(entry).collect())
}

/// Takes the picture as an edit of blank tiles, so that the rules for an edit hold.
fn match_palette(picture: &Picture, depth: u8, palette: &[u8]) -> Result<Vec<u8>> {
    let blank = vec![0; picture.width * picture.height / 8 * usize::from(depth)];
    let tiled = Tiled {
        layout: Layout::new(Console::Gba, depth, picture.width / 8),
        tiles: &blank,
        palette: Some(palette),
        map: None,
    };
    // In direct colour, an edit cannot change the palette.
    let direct = Picture {
        pixels: Pixels::Direct(picture.to_rgba()),
        ..*picture
    };
    Ok(tiled.redraw(&direct)?.tiles.unwrap_or(blank))
}

fn is_grey(colours: &[Rgba]) -> bool {
    let is_grey = |&[r, g, b, alpha]: &Rgba| alpha == 0 || alpha == 255 && r == g && g == b;
    colours.iter().all(is_grey)
}

/// A palette of at most `most` colours in the order in which they appear, and each pixel's index.
/// Index 0 goes to the transparent pixels, or else to the colour at the top left.
fn number_colours(colours: &[Rgba], width: usize, most: usize) -> Result<(Vec<Rgba>, Vec<u8>)> {
    let mut palette = Vec::from_iter(colours.iter().any(|c| c[3] == 0).then_some([0; 4]));
    let mut indices = Vec::with_capacity(colours.len());
    for (place, &colour) in colours.iter().enumerate() {
        let is_alike = |e: &Rgba| e[3] != 0 && shade(*e, FIVE_BITS) == shade(colour, FIVE_BITS);
        let index = match colour[3] {
            0 => 0,
            255 => palette.iter().position(is_alike).unwrap_or(palette.len()),
            _ => return Err(Fault::PartlyTransparent.at(place, width)),
        };
        if index == most {
            return Err(Fault::OneColourTooMany(most).at(place, width));
        }
        if index == palette.len() {
            palette.push(colour);
        }
        indices.push(index as u8);
    }
    Ok((palette, indices))
}
