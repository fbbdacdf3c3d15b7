//! Telling what was edited in a PNG from what its editor did in saving it.
//!
//! docs/formats/pictures.md lists what editors do, and the three cases that are told apart here.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use super::canvas::Canvas;
use super::fault::Fault;
use super::picture::{FIVE_BITS, Picture, Pixels, Rgba, shade};
use crate::base::Result;

/// A canvas after an edit.
pub struct Edit {
    pub canvas: Canvas,
    /// The palette's entries that have a new colour.
    pub recoloured: Vec<usize>,
    /// Whether the PNG's own indices were taken, so that they say which of equal colours is meant.
    pub has_own_indices: bool,
}

impl Edit {
    /// Reads `png` as an edit of `old`.
    pub fn new(old: &Canvas, png: &Picture) -> Result<Self> {
        png.expect_size(old.width, old.height())?;
        if let Pixels::Indexed { palette, indices } = &png.pixels
            && let Some(recoloured) = recoloured_entries(old, palette, indices)
            && (recoloured.is_empty() || !was_only_narrowed(old, png))
        {
            let mut canvas = old.clone();
            for &entry in &recoloured {
                canvas.palette[entry].colour[..3].copy_from_slice(&palette[entry][..3]);
            }
            canvas.indices = by_index(&canvas, palette, indices);
            return Ok(Self {
                canvas,
                recoloured,
                has_own_indices: true,
            });
        }
        let mut canvas = old.clone();
        if !was_only_narrowed(old, png) {
            canvas.indices = by_colour(old, png)?;
        }
        Ok(Self {
            canvas,
            recoloured: Vec::new(),
            has_own_indices: false,
        })
    }

    /// The new colours that a palette in the game holds, each with its index.
    pub fn stored_colours(&self) -> impl Iterator<Item = (usize, Rgba)> {
        let entries = self.recoloured.iter().map(|&i| (i, self.canvas.palette[i]));
        entries.filter_map(|(index, entry)| entry.is_stored.then_some((index, entry.colour)))
    }

    /// A warning, if this edit of `old` does less than it seems to, or more than was likely meant.
    pub fn warning(&self, old: &Canvas) -> Option<String> {
        let has_holes = |canvas: &Canvas| {
            let mut indices = canvas.indices.iter();
            indices.any(|&index| canvas.entry(index).is_transparent())
        };
        let is_replaced =
            |count| count >= 4 && 4 * count > 3 * HashSet::<_>::from_iter(&old.indices).len();
        let warning = if self.stored_colours().count() < self.recoloured.len() {
            "colours were changed that no known palette holds: only their indices go back"
        } else if is_replaced(self.recoloured.len()) {
            "nearly every colour differs from the game's palette, which is therefore replaced for all \
             pictures that share it; check that this PNG was drawn with that palette"
        } else if has_holes(old) && !has_holes(&self.canvas) {
            "no pixel is transparent any more; check that the editor has not flattened the picture"
        } else {
            return None;
        };
        Some(warning.into())
    }
}

/// The entries that were given a new colour, or `None` if the PNG's indices are not the game's.
/// Only the entries in use count, since editors leave junk in the others.
fn recoloured_entries(old: &Canvas, palette: &[Rgba], indices: &[u8]) -> Option<Vec<usize>> {
    if !old.is_indexed {
        return None;
    }
    // How many pixels have each index, and how many of those had it before.
    let (mut pixels, mut stayed) = ([0; 256], [0; 256]);
    for (&was, &now) in old.indices.iter().zip(indices) {
        pixels[usize::from(now)] += 1;
        stayed[usize::from(now)] += usize::from(was == now.into());
    }
    let (mut has_new_colour, mut moved, mut recoloured) = (false, 0, Vec::new());
    for index in (0..palette.len()).filter(|&index| pixels[index] > 0) {
        let before = old.palette.get(index)?;
        let now = shade(palette[index], old.precision);
        match palette[index][3] {
            0 if before.is_transparent() => {}
            255 if now == old.shade(index as u32) => {}
            255 if before.is_stored || before.is_paintable => {
                let is_old = (0..old.palette.len() as u32).any(|other| old.shade(other) == now);
                has_new_colour |= !is_old;
                // An editor that moves a colour renumbers its pixels too.
                moved += usize::from(is_old && 2 * stayed[index] <= pixels[index]);
                recoloured.push(index);
            }
            _ => return None,
        }
    }
    // With every index and entry still in its place, even a swap of two colours is a change of palette.
    let is_in_place = stayed == pixels && palette.len() >= old.palette.len();
    let was_edited = (has_new_colour || is_in_place) && 2 * moved < recoloured.len();
    (recoloured.is_empty() || was_edited).then_some(recoloured)
}

/// Whether an editor that has only 5 bits a level has saved finer greys, and changed nothing else.
fn was_only_narrowed(old: &Canvas, png: &Picture) -> bool {
    if old.precision & !FIVE_BITS == 0 {
        return false;
    }
    let mut widened = HashMap::new();
    old.indices.iter().zip(png.to_rgba()).all(|(&was, colour)| {
        let (before, now) = (old.entry(was), shade(colour, FIVE_BITS));
        match colour[3] {
            0 => before.is_transparent(),
            255 if now == shade(before.colour, FIVE_BITS) => {
                *widened.entry(now).or_insert(colour) == colour
            }
            _ => false,
        }
    })
}

/// Takes the PNG's indices. An editor may merge or swap equal entries, though. So where an index is
/// gone from all the pixels that had it, those that look as before keep it.
fn by_index(old: &Canvas, palette: &[Rgba], indices: &[u8]) -> Vec<u32> {
    let pairs = || (old.indices.iter().zip(indices)).map(|(&was, &now)| (was, u32::from(now)));
    let mut survives = [false; 256];
    for (was, now) in pairs() {
        survives[was as usize] |= was == now;
    }
    let is_clear = |index: u32| palette.get(index as usize).is_some_and(|c| c[3] == 0);
    let looks_as_before = |was, now| match is_clear(now) {
        true => old.entry(was).is_transparent(),
        false => {
            old.shade(was) == old.shade(now) && !(is_clear(was) && old.entry(was).is_transparent())
        }
    };
    let choose = |(was, now): (u32, u32)| {
        let is_merged = !survives[was as usize] && looks_as_before(was, now);
        if is_merged { was } else { now }
    };
    pairs().map(choose).collect()
}

/// A pixel that looks as before keeps its index. Another takes the first entry of its colour.
fn by_colour(old: &Canvas, png: &Picture) -> Result<Vec<u32>> {
    let (colours, is_keyed) = (png.to_rgba(), matches!(png.pixels, Pixels::Keyed(_)));
    let pairs = || old.indices.iter().copied().zip(colours.iter().copied());
    // An editor may drop transparency, which shows the colour beneath. That is no edit. But if
    // some pixels of the same index are still transparent, this one was painted.
    let mut keeps_alpha = vec![false; old.palette.len()];
    for (was, colour) in pairs() {
        keeps_alpha[was as usize] |= colour[3] == 0 && old.entry(was).is_transparent();
    }
    let paints = LazyCell::new(|| paints(old));
    let choose = |was: u32, colour: Rgba| {
        let now = shade(colour, old.precision);
        match colour[3] {
            0 if old.entry(was).is_transparent() || is_keyed && now == old.shade(was) => Ok(was),
            0 => old.erased.ok_or(Fault::Transparent),
            255 if now == old.shade(was) && !keeps_alpha[was as usize] => Ok(was),
            255 => paints.get(&now).copied().ok_or(Fault::NotInPalette(colour)),
            _ => Err(Fault::PartlyTransparent),
        }
    };
    let place = |(place, (was, colour))| choose(was, colour).map_err(|f| f.at(place, old.width));
    pairs().enumerate().map(place).collect()
}

/// The index that paints each colour: the first opaque entry, or else a transparent one.
fn paints(canvas: &Canvas) -> HashMap<[u8; 3], u32> {
    let mut paints = HashMap::from_iter(canvas.near_black.map(|index| ([0; 3], index)));
    for is_transparent in [false, true] {
        for (index, entry) in (0..).zip(&canvas.palette) {
            if entry.is_paintable && entry.is_transparent() == is_transparent {
                paints.entry(canvas.shade(index)).or_insert(index);
            }
        }
    }
    paints
}

/// Carries the changes from `old` to `new` over to `merged`, which is `old` with other changes.
/// All three are palettes of one length. Fails with the place of a colour that both changed differently.
pub fn merge_colours(merged: &mut [u8], old: &[u8], new: &[u8]) -> Result<(), usize> {
    let colours = old.chunks(2).zip(new.chunks(2));
    for (place, (merged, (old, new))) in merged.chunks_mut(2).zip(colours).enumerate() {
        if new != old {
            if merged != old && merged != new {
                return Err(place);
            }
            merged.copy_from_slice(new);
        }
    }
    Ok(())
}
