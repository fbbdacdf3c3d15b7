//! A new cel, in the smallest form that loses nothing but the low 3 bits of each level.

use std::collections::{BTreeSet, HashMap};

use super::control::{Control, DEPTHS, MOST_COLUMNS, MOST_ROWS};
use super::packing::{self, Liberties, Pixel};
use super::{chunk, word};
use crate::base::Result;
use crate::pictures::fault::{Fault, refusal};
use crate::pictures::picture::Picture;

/// The most entries in a `PLUT`.
const MOST_COLOURS: usize = 32;

/// `depth` and `is_packed` narrow the choice.
pub fn new_cel(
    picture: &Picture,
    depth: Option<u8>,
    is_packed: Option<bool>,
    may_overlap: bool,
) -> Result<Vec<u8>> {
    let (width, height) = (picture.width, picture.height);
    if width > MOST_COLUMNS || height > MOST_ROWS {
        return Err(refusal(format!(
            "it is {width} by {height} pixels, but a cel is at most {MOST_COLUMNS} by {MOST_ROWS}"
        )));
    }
    let art = Art::new(picture)?;
    let mut smallest: Option<Vec<u8>> = None;
    let mut reason = None;
    for mut control in codings(width, height, depth) {
        // With black as a transparent colour, a short gap need not end a packet. It costs an entry.
        for form in [(false, false), (false, true), (true, false), (true, true)] {
            let hides_black;
            (control.is_packed, hides_black) = form;
            control.shows_black = !hides_black;
            // `3it` 1.7 misreads a packed cel that repeats bits, so that is not chosen unasked.
            let is_misread =
                control.is_packed && control.repeats_bits && depth.is_none() && is_packed.is_none();
            if is_misread
                || is_packed.is_some_and(|wanted| wanted != control.is_packed)
                || !art.allows(&control)
            {
                continue;
            }
            match art.write(&control, may_overlap) {
                Ok(Some(file)) if smallest.as_ref().is_none_or(|s| file.len() < s.len()) => {
                    smallest = Some(file);
                }
                Ok(_) => {}
                Err(error) => reason = Some(error),
            }
        }
    }
    smallest.ok_or_else(|| reason.unwrap_or_else(|| refusal(art.misfit(depth, is_packed))))
}

/// Each way to store a pixel at `depth`, or at any depth. Coded pixels of 8 and 16 bits have no more
/// colours than those of 6, so they are left out unless they are asked for.
fn codings(width: usize, height: usize, depth: Option<u8>) -> Vec<Control> {
    let mut codings = Vec::new();
    for bits in DEPTHS {
        if depth.is_some_and(|depth| u32::from(depth) != bits) {
            continue;
        }
        if bits < 8 || depth.is_some() {
            codings.push(Control::new(width, height, bits, true));
        }
        let mut uncoded = Control::new(width, height, bits, false);
        if bits >= 8 {
            codings.push(uncoded);
        }
        if bits == 8 {
            uncoded.repeats_bits = true;
            codings.push(uncoded);
        }
    }
    codings
}

struct Art {
    /// 15-bit colours, or `None` where it is transparent.
    pixels: Vec<Pixel>,
    /// Each colour once. Those of an indexed PNG are in its palette's order.
    colours: Vec<u16>,
    has_gaps: bool,
}

impl Art {
    fn new(picture: &Picture) -> Result<Self> {
        let pixel = |(place, colour): (usize, [u8; 4])| match colour[3] {
            0 => Ok(None),
            255 => Ok(Some(word(colour))),
            _ => Err(Fault::PartlyTransparent.at(place, picture.width)),
        };
        let pixels = picture.to_rgba().into_iter().enumerate().map(pixel);
        let pixels: Vec<_> = pixels.collect::<Result<_>>()?;
        let mut unlisted: BTreeSet<u16> = pixels.iter().flatten().copied().collect();
        let listed = picture.palette().iter().map(|&colour| word(colour));
        let mut colours: Vec<_> = listed.filter(|colour| unlisted.remove(colour)).collect();
        colours.extend(unlisted);
        Ok(Self {
            has_gaps: pixels.contains(&None),
            pixels,
            colours,
        })
    }

    /// Whether such a cel can tell the transparent pixels from the rest.
    fn allows(&self, control: &Control) -> bool {
        match control.shows_black {
            true => control.is_packed || !self.has_gaps,
            false => self.has_gaps && !self.colours.contains(&0),
        }
    }

    /// The whole file, unless such a cel cannot show all the colours.
    fn write(&self, control: &Control, may_overlap: bool) -> Result<Option<Vec<u8>>> {
        let mut colours = self.colours.clone();
        if !control.shows_black || colours.is_empty() {
            colours.push(0);
        }
        let values: HashMap<u16, u16> = if control.is_coded {
            let most = MOST_COLOURS.min(1 << control.depth);
            colours.iter().copied().zip(0..).take(most).collect()
        } else if control.depth == 8 {
            (0..256).map(|bits| (control.uncoded(bits), bits)).collect()
        } else {
            colours.iter().map(|&colour| (colour, colour)).collect()
        };
        if !colours.iter().all(|colour| values.contains_key(colour)) {
            return Ok(None);
        }

        let clear = (!control.shows_black).then(|| values[&0]);
        let pixels = self.pixels.iter().map(|pixel| pixel.map(|c| values[&c]));
        let rows = if control.is_packed {
            let liberties = Liberties { clear, may_overlap };
            packing::pack(control, &pixels.collect::<Vec<_>>(), liberties)?
        } else if control.step - 2 < control.row_lengths() {
            let mut rows = vec![0; 4 * control.step * control.height];
            let pixels: Vec<_> = pixels.map(|pixel| pixel.or(clear)).collect();
            packing::overwrite(control, &mut rows, &pixels);
            rows
        } else {
            let depth = control.depth;
            return Err(refusal(format!(
                "it is too wide for a cel of depth {depth}"
            )));
        };

        let mut file = [chunk(b"CCB ", &control.to_bytes()), chunk(b"PDAT", &rows)].concat();
        if control.is_coded {
            // The SDK's loader steps by a chunk's length, so that must be whole words.
            let mut plut = (colours.len() as u32).to_be_bytes().to_vec();
            plut.extend(colours.iter().flat_map(|colour| colour.to_be_bytes()));
            plut.resize(plut.len().next_multiple_of(4), 0);
            file.extend(chunk(b"PLUT", &plut));
        }
        Ok(Some(file))
    }

    /// Why no cel of the kind that was asked for holds it.
    fn misfit(&self, depth: Option<u8>, is_packed: Option<bool>) -> String {
        let needs_black = self.has_gaps && is_packed == Some(false);
        if needs_black && self.colours.contains(&0) {
            return "it has both black and transparent pixels, which only a packed cel tells apart"
                .into();
        }
        let count = self.colours.len() + usize::from(needs_black);
        let depth = depth.unwrap_or(16);
        let most = MOST_COLOURS.min(1 << depth);
        format!("it needs {count} colours, but the palette of a cel of depth {depth} holds {most}")
    }
}
