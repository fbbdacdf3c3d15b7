//! New tiles and a new map for a redrawn background.
//!
//! Other maps, or the game's code, may use the same tiles. So as little as possible is changed:
//! cells that were not edited keep their entries, and their tiles keep their numbers.

use std::collections::{HashMap, HashSet};

use super::Room;
use super::map::{Cell, Map, Tile, flipped};
use crate::base::{Error, Result};
use crate::pictures::canvas::Canvas;
use crate::pictures::edit::Edit;
use crate::pictures::fault::Fault;

pub struct Background {
    pub cells: Vec<Cell>,
    pub pixels: Vec<u8>,
    pub warning: Option<String>,
}

/// What a cell must show.
struct Wanted {
    row: usize,
    tile: Tile,
    is_edited: bool,
}

pub fn redraw(
    map: &Map,
    pixels: &[u8],
    old: &Canvas,
    edit: &Edit,
    room: &Room,
) -> Result<Background> {
    let tiles = pixels.as_chunks().0;
    let mut wanted = wanted_cells(map, old, edit)?;
    let most = match room.is_fixed {
        true => map.most_tiles().min(tiles.len()),
        false => map.most_tiles(),
    };

    // First take only the tiles that the edit has freed, and then new ones at the end.
    let shown: HashSet<_> = map.cells.iter().filter_map(|cell| cell.tile).collect();
    let unseen = (0..tiles.len()).filter(|tile| !shown.contains(tile));
    let spared: Vec<_> = unseen.chain(room.spared.iter().copied()).collect();
    if let Ok((cells, new)) = number_tiles(map, tiles, &wanted, &spared, most) {
        let warning = (new.len() > tiles.len()).then(|| {
            let (now, before) = (new.len(), tiles.len());
            format!("it now has {now} tiles, not {before}: the game may have no room for them in video memory")
        });
        return Ok(Background::new(cells, new, warning));
    }

    // That leaves too little room, so all the tiles are made afresh.
    for (wanted, cell) in wanted.iter_mut().zip(&map.cells) {
        wanted.is_edited |= cell.tile.is_some_and(|tile| tile < tiles.len());
    }
    match number_tiles(map, tiles, &wanted, &room.spared, most) {
        Ok((cells, new)) => {
            let warning = "to make room, tiles were replaced that the map did not show: \
                           the game may use them elsewhere";
            Ok(Background::new(cells, new, Some(warning.into())))
        }
        Err(needed) => Err(Error::Other {
            message: format!("it needs {needed} tiles, but there is room for only {most}"),
            hint: Some(
                "make more squares of 8 by 8 pixels equal, so that they share a tile".into(),
            ),
        }),
    }
}

impl Background {
    fn new(cells: Vec<Cell>, tiles: Vec<Tile>, warning: Option<String>) -> Self {
        Self {
            cells,
            pixels: tiles.into_flattened(),
            warning,
        }
    }
}

fn wanted_cells(map: &Map, old: &Canvas, edit: &Edit) -> Result<Vec<Wanted>> {
    let new = &edit.canvas;
    let fillers = map.corners[map.cells.len()..].iter();
    let mut places = fillers.flat_map(|&corner| map.places(corner));
    if let Some(place) = places.find(|&place| !new.entry(new.indices[place]).is_transparent()) {
        return Err(Fault::PastTheEnd.at(place, new.width));
    }
    let wanted = |(cell, &corner): (&Cell, _)| {
        let places = map.places(corner);
        let (row, tile) = choose_row(map, edit, &places, cell.row)?;
        let before = places.map(|place| (old.indices[place] as usize % map.row_length) as u8);
        Ok(Wanted {
            is_edited: tile != before,
            row,
            tile,
        })
    };
    map.cells.iter().zip(&map.corners).map(wanted).collect()
}

/// A palette row that holds all the colours at `places`, and their indices in it.
fn choose_row(
    map: &Map,
    edit: &Edit,
    places: &[usize; 64],
    old_row: usize,
) -> Result<(usize, Tile)> {
    let (canvas, length) = (&edit.canvas, map.row_length);
    let indices = places.map(|place| canvas.indices[place] as usize);
    // `first` is 1 to keep an opaque pixel off index 0, which may have its colour but is not shown.
    let in_row = |index: usize, row: usize, first: usize| {
        if index.is_multiple_of(length) || index / length == row {
            return Some(index % length);
        }
        (1..length).chain(first..1).find(|&column| {
            let other = row * length + column;
            canvas.palette.get(other).is_some_and(|e| e.is_paintable)
                && canvas.shade(other as u32) == canvas.shade(index as u32)
        })
    };
    let fit = |row: usize, first: usize| {
        let mut tile = [0; 64];
        for (pixel, &index) in tile.iter_mut().zip(&indices) {
            *pixel = in_row(index, row, first)? as u8;
        }
        Some((row, tile))
    };

    // The old row comes first, and then the one from which the artist chose all the indices.
    let mut rows = (indices.iter().filter(|&index| index % length != 0)).map(|i| i / length);
    let chosen = (rows.next()).filter(|&row| edit.has_own_indices && rows.all(|r| r == row));
    let rows = || [old_row].into_iter().chain(chosen).chain(0..map.rows);
    let fits = [1, 0].map(|first| rows().filter_map(move |row| fit(row, first)));
    fits.into_iter().flatten().next().ok_or_else(|| {
        // The blame goes to a pixel that the most fitting row lacks.
        let misfits = |row| (0..64).filter(move |&i| in_row(indices[i], row, 0).is_none());
        let best = rows().min_by_key(|&row| misfits(row).count());
        let pixel = misfits(best.unwrap_or(old_row)).next().unwrap_or(0);
        Fault::TwoRows(canvas.palette[indices[pixel]].colour).at(places[pixel], canvas.width)
    })
}

/// Finds or makes a tile for each edited cell, and leaves the `spared` tiles as they are.
/// Fails with the number of tiles that it needs, if that is over `most`.
fn number_tiles(
    map: &Map,
    old: &[Tile],
    wanted: &[Wanted],
    spared: &[usize],
    most: usize,
) -> Result<(Vec<Cell>, Vec<Tile>), usize> {
    let unedited = map.cells.iter().zip(wanted).filter(|(_, w)| !w.is_edited);
    let kept = unedited.filter_map(|(cell, _)| cell.tile);
    let mut taken: HashSet<_> = kept.chain(spared.iter().copied()).collect();

    // Each look that a tile gives under some flip, with that tile's number and the flip.
    let mut looks = HashMap::new();
    let learn = |looks: &mut HashMap<_, _>, tile: &Tile, number: usize| {
        for flips in 0..map.flips {
            looks.entry(flipped(tile, flips)).or_insert((number, flips));
        }
    };
    for (number, tile) in old.iter().enumerate().take(most) {
        learn(&mut looks, tile, number);
    }
    let edited = || map.cells.iter().zip(wanted).filter(|(_, w)| w.is_edited);
    taken.extend(edited().filter_map(|(_, w)| Some(looks.get(&w.tile)?.0)));
    looks.retain(|_, (number, _)| taken.contains(number));

    // A new tile replaces its cell's old one if it can, so that the entry stays the same.
    // The rest wait until all of those are placed, and take the lowest free numbers.
    let mut tiles = old.to_vec();
    let mut lowest = 0;
    for only_in_place in [true, false] {
        for (cell, wanted) in edited() {
            if looks.contains_key(&wanted.tile) {
                continue;
            }
            let number = if only_in_place {
                let is_free = |tile: &usize| *tile < most.min(old.len()) && !taken.contains(tile);
                let Some(own) = cell.tile.filter(is_free) else {
                    continue;
                };
                own
            } else {
                while taken.contains(&lowest) {
                    lowest += 1;
                }
                lowest
            };
            taken.insert(number);
            tiles.resize(tiles.len().max(number + 1), [0; 64]);
            tiles[number] = flipped(&wanted.tile, cell.flips);
            looks.insert(wanted.tile, (number, cell.flips));
            learn(&mut looks, &tiles[number], number);
        }
    }
    if lowest >= most && taken.contains(&lowest) {
        return Err(lowest + 1);
    }

    let cell = |(cell, wanted): (&Cell, &Wanted)| {
        let found = wanted.is_edited.then(|| looks[&wanted.tile]);
        Cell {
            tile: found.map(|(number, _)| number).or(cell.tile),
            flips: found.map_or(cell.flips, |(_, flips)| flips),
            row: wanted.row,
        }
    };
    Ok((map.cells.iter().zip(wanted).map(cell).collect(), tiles))
}
