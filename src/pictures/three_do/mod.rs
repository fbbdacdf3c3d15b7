//! The 3DO's picture files: cels, animations and images.
//!
//! A file is a series of chunks, each with four letters and a length that includes these 8 bytes.

mod cel;
mod control;
mod image;
mod new_cel;
mod packing;

use std::collections::BTreeMap;
use std::ops::Range;

use byteorder::{BE, ByteOrder};

use super::edit::merge_colours;
use super::fault::refusal;
use super::picture::{Picture, Rgba, widen};
use crate::base::Result;
use cel::Cel;
use image::Image;
pub(super) use {image::new_image, new_cel::new_cel};

/// A first chunk of this name holds all the others.
const WRAPPER: &[u8] = b"3DO ";

/// The pictures in one of the 3DO's files: a cel, an image, or the frames of an animation.
#[derive(Debug, Clone)]
pub struct Frames<'a> {
    file: &'a [u8],
    frames: Vec<Frame>,
    /// The new bodies of chunks, by where the old ones start, each with where that ends.
    changes: BTreeMap<usize, (usize, Vec<u8>)>,
}

/// Where the bodies of one picture's chunks are.
#[derive(Debug, Clone)]
struct Frame {
    is_cel: bool,
    /// `CCB ` or `IMAG`.
    header: Range<usize>,
    /// `PDAT`.
    pixels: Range<usize>,
    /// `PLUT` or `VDL `.
    colours: Option<Range<usize>>,
}

impl<'a> Frames<'a> {
    /// Finds the pictures in `file`, if it has any.
    pub fn read(file: &'a [u8]) -> Option<Self> {
        let mut frames: Vec<Frame> = Vec::new();
        let (mut header, mut is_cel) = (None, false);
        let (mut plut, mut vdl) = (None, None);
        // Colours may come before their pixels or after them. They belong to the last frame if
        // that had none of its own before it, and no new header has come since.
        let (mut came_first, mut is_awaited) = (false, false);
        for (name, body) in chunks(file) {
            match name {
                b"CCB " | b"IMAG" => {
                    (header, is_cel, is_awaited) = (Some(body), name == b"CCB ", false);
                }
                b"PLUT" | b"VDL " => {
                    let is_for_cels = name == b"PLUT";
                    *(if is_for_cels { &mut plut } else { &mut vdl }) = Some(body.clone());
                    came_first = !(is_awaited && is_for_cels == is_cel);
                    if !came_first {
                        frames.last_mut()?.colours = Some(body);
                        is_awaited = false;
                    }
                }
                b"PDAT" => {
                    frames.push(Frame {
                        is_cel,
                        header: header.clone()?,
                        pixels: body,
                        colours: if is_cel { plut.clone() } else { vdl.clone() },
                    });
                    (is_awaited, came_first) = (!came_first, false);
                }
                _ => {}
            }
        }
        let changes = BTreeMap::new();
        (!frames.is_empty()).then_some(Self {
            file,
            frames,
            changes,
        })
    }

    /// How many pictures there are: at least one.
    pub fn count(&self) -> usize {
        self.frames.len()
    }

    /// The number of the frame that is `wanted`. It may be left out if there is only one.
    pub(crate) fn choose(&self, wanted: Option<usize>) -> Result<usize> {
        match (wanted, self.count()) {
            (Some(frame), _) => Ok(frame),
            (None, 1) => Ok(0),
            (None, count) => Err(refusal(format!(
                "it has {count} frames: choose one with `frame`, from 0"
            ))),
        }
    }

    /// Picture number `frame`, from 0, as it was read.
    pub fn draw(&self, frame: usize) -> Result<Picture> {
        let frame = self.frame(frame)?;
        match frame.is_cel {
            true => Ok(self.cel(frame)?.draw()),
            false => Ok(self.image(frame)?.draw()),
        }
    }

    /// What kind of picture that is, such as `4-bit cel, coded, packed`.
    pub fn describe(&self, frame: usize) -> Result<String> {
        let frame = self.frame(frame)?;
        match frame.is_cel {
            true => Ok(self.cel(frame)?.describe()),
            false => Ok(self.image(frame)?.describe()),
        }
    }

    /// Takes an edited copy of a picture, keeping all that a PNG cannot show. Gives any warning.
    ///
    /// A pixel that the picture cannot hold gives a [`BadPixel`](super::BadPixel).
    pub fn redraw(&mut self, frame: usize, edited: &Picture) -> Result<Option<String>> {
        let frame = self.frame(frame)?.clone();
        let (pixels, warning) = if frame.is_cel {
            let new = self.cel(&frame)?.redraw(edited)?;
            if let Some((place, plut)) = frame.colours.zip(new.plut) {
                self.recolour(place, &plut)?;
            }
            (new.pixels, new.warning)
        } else {
            (self.image(&frame)?.redraw(edited)?, None)
        };
        let Range { start, end } = frame.pixels;
        self.changes.insert(start, (end, pixels));
        Ok(warning)
    }

    /// The file, with the edits that [`redraw`](Self::redraw) has taken.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut file, mut done) = (Vec::new(), 0);
        for (&start, (end, body)) in &self.changes {
            if body.len() == end - start {
                file.extend([&self.file[done..start], body].concat());
                done = *end;
            } else {
                file.extend(&self.file[done..start - 8]);
                file.extend(chunk(&self.file[start - 8..start - 4], body));
                done = end.next_multiple_of(4).min(self.file.len());
            }
        }
        file.extend(&self.file[done..]);
        if file.starts_with(WRAPPER) {
            let growth = file.len().wrapping_sub(self.file.len()) as u32;
            let length = BE::read_u32(&file[4..]).wrapping_add(growth);
            BE::write_u32(&mut file[4..], length);
        }
        file
    }

    /// Frames may share a `PLUT`, so its changes add up.
    fn recolour(&mut self, place: Range<usize>, plut: &[u8]) -> Result<()> {
        let old = &self.file[place.clone()];
        let change = self.changes.entry(place.start);
        let (_, merged) = change.or_insert_with(|| (place.end, old.to_vec()));
        merge_colours(&mut merged[4..], &old[4..], &plut[4..]).map_err(|colour| {
            refusal(format!(
                "it changes colour {colour} of a shared palette, which another frame changes differently"
            ))
        })
    }

    fn frame(&self, number: usize) -> Result<&Frame> {
        let last = self.count() - 1;
        let missing = || refusal(format!("there is no frame {number}: the last is {last}"));
        self.frames.get(number).ok_or_else(missing)
    }

    fn bodies(&self, frame: &Frame) -> (&'a [u8], &'a [u8], &'a [u8]) {
        let body = |place: &Range<usize>| &self.file[place.clone()];
        let colours = frame.colours.as_ref().map(body).unwrap_or_default();
        (body(&frame.header), body(&frame.pixels), colours)
    }

    fn cel(&self, frame: &Frame) -> Result<Cel<'a>> {
        let (header, pixels, colours) = self.bodies(frame);
        Cel::read(header, pixels, colours)
    }

    fn image(&self, frame: &Frame) -> Result<Image<'a>> {
        let (header, pixels, colours) = self.bodies(frame);
        Image::read(header, pixels, colours)
    }
}

/// The name and the place of each chunk's body, until something is no chunk.
/// The last may be cut short, which its reader will notice.
fn chunks(file: &[u8]) -> impl Iterator<Item = (&[u8], Range<usize>)> {
    let mut next = if file.starts_with(WRAPPER) { 8 } else { 0 };
    std::iter::from_fn(move || {
        let (name, length) = file.get(next..next + 8)?.split_at(4);
        let length = (BE::read_u32(length) as usize).min(file.len() - next);
        if length < 8 || !name.iter().all(|letter| (b' '..=b'~').contains(letter)) {
            return None;
        }
        let body = next + 8..next + length;
        next = body.end.next_multiple_of(4);
        Some((name, body))
    })
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    let mut chunk = [name, &(body.len() as u32 + 8).to_be_bytes(), body].concat();
    chunk.resize(chunk.len().next_multiple_of(4), 0);
    chunk
}

/// Where red, green and blue are in a colour.
const SHIFTS: [u32; 3] = [10, 5, 0];

/// The bit above them, which chooses how a pixel is blended.
const P_MODE: u16 = 0x8000;

fn colour(word: u16) -> Rgba {
    let [red, green, blue] = SHIFTS.map(|shift| widen(word >> shift));
    [red, green, blue, 255]
}

fn word(colour: Rgba) -> u16 {
    let [red, green, blue, _] = colour.map(|level| u16::from(level >> 3));
    red << 10 | green << 5 | blue
}
