//! Drawing a cel, and taking an edit back into it.

use std::collections::BTreeMap;

use super::control::Control;
use super::packing::{self, Liberties, Pixel};
use super::{P_MODE, colour, word};
use crate::base::Result;
use crate::pictures::canvas::{Canvas, Entry};
use crate::pictures::edit::Edit;
use crate::pictures::picture::Picture;

/// What a pixel with no colour shows. If an editor drops transparency, the colour beneath means
/// "as before", so it is one that nobody would fill a background with.
const NOTHING: Entry = Entry {
    colour: [255, 0, 255, 0],
    is_stored: false,
    is_paintable: false,
};

pub struct Cel<'a> {
    control: Control,
    /// The bodies of `PDAT` and `PLUT`. The second may be empty.
    pdat: &'a [u8],
    plut: &'a [u8],
    pixels: Vec<Pixel>,
}

/// The new bodies of a cel's chunks.
pub struct RedrawnCel {
    pub pixels: Vec<u8>,
    pub plut: Option<Vec<u8>>,
    pub warning: Option<String>,
}

impl<'a> Cel<'a> {
    pub fn read(block: &[u8], pdat: &'a [u8], plut: &'a [u8]) -> Result<Self> {
        let control = Control::read(block, pdat)?;
        Ok(Self {
            pixels: packing::unpack(&control, &pdat[control.preamble_bytes..])?,
            control,
            pdat,
            plut,
        })
    }

    pub fn describe(&self) -> String {
        let control = &self.control;
        let coding = if control.is_coded { "coded" } else { "uncoded" };
        let packing = if control.is_packed {
            "packed"
        } else {
            "unpacked"
        };
        let is_grey = control.is_coded && self.colours().is_empty();
        let palette = if is_grey {
            ", no palette of its own"
        } else {
            ""
        };
        format!("{}-bit cel, {coding}, {packing}{palette}", control.depth)
    }

    pub fn draw(&self) -> Picture {
        self.canvas().to_picture()
    }

    pub fn redraw(&self, edited: &Picture) -> Result<RedrawnCel> {
        let (control, old) = (&self.control, self.canvas());
        let edit = Edit::new(&old, edited)?;
        let mut plut = None;
        for (index, colour) in edit.stored_colours() {
            let at = control.first_colour + index;
            // The darkest blue stands in for a black that would vanish.
            let levels = word(colour).max(u16::from(!control.shows_black));
            let entry = u16::from_be_bytes(self.colours()[at]) & P_MODE | levels;
            let plut: &mut Vec<u8> = plut.get_or_insert_with(|| self.plut.to_vec());
            plut[4 + 2 * at..][..2].copy_from_slice(&entry.to_be_bytes());
        }

        let mut pdat = self.pdat.to_vec();
        if edit.canvas.indices != old.indices {
            let pixels = self.edited_pixels(&old, &edit.canvas);
            if control.is_packed {
                pdat.truncate(control.preamble_bytes);
                pdat.extend(packing::pack(control, &pixels, Liberties::default())?);
            } else {
                packing::overwrite(control, &mut pdat[control.preamble_bytes..], &pixels);
            }
        }
        Ok(RedrawnCel {
            pixels: pdat,
            plut,
            warning: edit.warning(&old),
        })
    }

    /// The entries of the `PLUT`.
    fn colours(&self) -> &[[u8; 2]] {
        let Some((count, entries)) = self.plut.split_first_chunk() else {
            return &[];
        };
        let entries = entries.as_chunks().0;
        &entries[..entries.len().min(u32::from_be_bytes(*count) as usize)]
    }

    /// Whether a pixel shows an entry of the `PLUT` as it is. Then the PNG has the same indices.
    fn is_indexed(&self) -> bool {
        self.control.is_coded && (!self.control.has_multipliers() || self.colours().is_empty())
    }

    /// The bits of a pixel that make its index in the canvas.
    fn index_mask(&self) -> u16 {
        let bits = self
            .control
            .depth
            .min(if self.is_indexed() { 5 } else { 16 });
        u16::MAX >> (16 - bits)
    }

    fn canvas(&self) -> Canvas {
        let (control, mask) = (&self.control, self.index_mask());
        let count = usize::from(mask) + 1;
        let mut palette: Vec<_> = (0..=mask).map(|index| self.entry(index)).collect();
        if !self.colours().is_empty() {
            // What lies past the end of a short `PLUT` is left out, unless the cel uses it.
            let used = self.pixels.iter().flatten().map(|pixel| pixel & mask).max();
            let least = usize::from(used.unwrap_or(0)) + 1;
            let last = palette.iter().rposition(|e| e.is_stored || e.is_paintable);
            palette.truncate(last.map_or(count, |last| last + 1).max(least));
        }
        let skipped = palette.len() as u32;
        palette.extend(control.is_packed.then_some(NOTHING));
        let index = |pixel: &Pixel| pixel.map_or(skipped, |bits| (bits & mask).into());
        let indices = self.pixels.iter().map(index).collect();
        let mut canvas = Canvas::new(control.width, indices, palette);
        canvas.is_indexed = self.is_indexed();
        if control.is_packed {
            canvas.erased = Some(skipped);
        }
        if !control.is_coded && !control.shows_black {
            canvas.near_black = Some(1);
        }
        canvas
    }

    fn entry(&self, index: u16) -> Entry {
        let control = &self.control;
        let stored = self
            .colours()
            .get(control.first_colour + usize::from(index & 31));
        let stored = stored.map(|&entry| u16::from_be_bytes(entry));
        let shown = match stored {
            _ if !control.is_coded => control.uncoded(index),
            Some(entry) if self.is_indexed() => entry,
            Some(entry) => control.multiplied(index, entry),
            None => {
                return Entry {
                    is_paintable: self.colours().is_empty(),
                    ..Entry::grey(index.into(), 1 << control.depth.min(5))
                };
            }
        };
        match (
            shown & !P_MODE != 0 || control.shows_black,
            self.is_indexed(),
        ) {
            (true, true) => Entry::stored(colour(shown)),
            (true, false) => Entry::fixed(colour(shown)),
            (false, true) => Entry {
                is_paintable: false,
                ..Entry::stored([0; 4])
            },
            (false, false) => NOTHING,
        }
    }

    /// A repainted pixel keeps the bits that a PNG cannot show: its P-mode, and multipliers that
    /// have no effect. Where there was no pixel, it takes the cel's commonest such bits.
    fn edited_pixels(&self, old: &Canvas, new: &Canvas) -> Vec<Pixel> {
        let mask = self.index_mask();
        let hidden = !mask | P_MODE;
        let is_shown = |place: usize| !old.entry(old.indices[place]).is_transparent();
        let hidden_at =
            |place: usize| Some(self.pixels[place].filter(|_| is_shown(place))? & hidden);
        let mut counts = BTreeMap::new();
        for bits in (0..self.pixels.len()).filter_map(hidden_at) {
            *counts.entry(bits).or_insert(0_usize) += 1;
        }
        let commonest = counts.into_iter().max_by_key(|&(_, count)| count);

        let pixel = |(place, &index): (usize, &u32)| {
            if index == old.indices[place] {
                return self.pixels[place];
            }
            if self.control.is_packed && Some(index) == new.erased {
                return None;
            }
            let bits = hidden_at(place).or(commonest.map(|(bits, _)| bits));
            let kept = index as u16 & !hidden | bits.unwrap_or(0);
            // With multipliers, the other P-mode may give another colour.
            let shown = new.palette.get(usize::from(kept & mask));
            let is_alike = shown.is_some_and(|entry| entry.colour == new.entry(index).colour);
            Some(if is_alike { kept } else { index as u16 })
        };
        new.indices.iter().enumerate().map(pixel).collect()
    }
}
