//! Images, which are copies of the screen.

use byteorder::{BE, ByteOrder};

use super::{P_MODE, SHIFTS, chunk};
use crate::base::Result;
use crate::pictures::fault::{Fault, refusal};
use crate::pictures::picture::{FIVE_BITS, Picture, Pixels, Rgba, area, shade, widen};

/// The bytes of a record in a `VDL ` chunk: 4 words of control, and then colours.
const RECORD_BYTES: usize = 160;

/// What each of the 32 levels of red, of green and of blue shows.
type Levels = [[u8; 32]; 3];

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// 16 bits, in plain rows.
    Rows,
    /// 16 bits, where a word holds a pixel and the one below it.
    Pairs { is_lower_first: bool },
    /// A byte each for red, green and blue.
    Bytes,
    /// Two pixels of 16 bits, which the console blends.
    Split,
}

pub struct Image<'a> {
    width: usize,
    height: usize,
    form: Form,
    pixel_bytes: usize,
    pdat: &'a [u8],
    /// The records of `VDL `: none, one for all rows, or one for each.
    records: &'a [[u8; RECORD_BYTES]],
}

impl<'a> Image<'a> {
    /// The arguments are the bodies of `IMAG`, `PDAT` and `VDL `. The last may be empty.
    pub fn read(header: &[u8], pdat: &'a [u8], vdl: &'a [u8]) -> Result<Self> {
        if header.len() < 20 {
            return Err(refusal("damaged image: its header is too short"));
        }
        let [width, height] = [0, 4].map(|at| BE::read_u32(&header[at..]) as usize);
        let (depth, compression, order) = (header[12], header[16], header[18]);
        let form = match (compression, depth, order) {
            (0, 16, 0) => Form::Rows,
            (0, 16, 1 | 2) => Form::Pairs {
                is_lower_first: order == 2,
            },
            (0, 24, _) => Form::Bytes,
            (0, 32, 3) => Form::Split,
            _ => {
                return Err(refusal(format!(
                    "cannot read an image of depth {depth}, pixel order {order} and compression {compression}"
                )));
            }
        };
        area(width, height)?;
        let image = Self {
            width,
            height,
            form,
            pixel_bytes: usize::from(depth / 8),
            pdat,
            records: vdl.get(4..).unwrap_or_default().as_chunks().0,
        };
        let last_rows = [height.saturating_sub(2), height - 1];
        if (last_rows.iter()).any(|&y| image.at(width - 1, y) + image.pixel_bytes > pdat.len()) {
            return Err(refusal("damaged image: its pixels are cut short"));
        }
        Ok(image)
    }

    pub fn describe(&self) -> String {
        let tables = match self.records {
            [] => "",
            _ => ", with its own colour tables",
        };
        format!("{}-bit image{tables}", 8 * self.pixel_bytes)
    }

    pub fn draw(&self) -> Picture {
        let mut colours = Vec::with_capacity(self.width * self.height);
        for y in 0..self.height {
            let levels = self.levels(y);
            colours.extend((0..self.width).map(|x| self.colour(self.at(x, y), &levels)));
        }
        Picture {
            width: self.width,
            height: self.height,
            pixels: Pixels::Direct(colours),
        }
    }

    /// The new body of `PDAT`. A pixel that looks as before keeps its bits.
    pub fn redraw(&self, edited: &Picture) -> Result<Vec<u8>> {
        edited.expect_size(self.width, self.height)?;
        let precision = if self.pixel_bytes == 2 {
            FIVE_BITS
        } else {
            0xff
        };
        let mut pdat = self.pdat.to_vec();
        for (y, row) in edited.to_rgba().chunks(self.width).enumerate() {
            let levels = self.levels(y);
            for (x, &colour) in row.iter().enumerate() {
                let (at, place) = (self.at(x, y), y * self.width + x);
                match colour[3] {
                    255 => {}
                    0 => return Err(Fault::Transparent.at(place, self.width)),
                    _ => return Err(Fault::PartlyTransparent.at(place, self.width)),
                }
                if shade(colour, precision) != shade(self.colour(at, &levels), precision) {
                    self.paint(&mut pdat[at..], colour, &levels);
                }
            }
        }
        Ok(pdat)
    }

    /// The first byte of a pixel.
    fn at(&self, x: usize, y: usize) -> usize {
        self.pixel_bytes
            * match self.form {
                Form::Pairs { is_lower_first } => {
                    (y & !1) * self.width + 2 * x + ((y & 1) ^ usize::from(is_lower_first))
                }
                _ => y * self.width + x,
            }
    }

    /// A word of a record that sets a level has that level's number, and then red, green and blue.
    fn levels(&self, y: usize) -> Levels {
        let mut levels = [std::array::from_fn(|level| widen(level as u16)); 3];
        if let Some(record) = self.records.get(y).or(self.records.last()) {
            let words = record[16..].as_chunks::<4>().0.iter();
            for word in words.filter(|word| word[0] < 32) {
                for (part, &shown) in levels.iter_mut().zip(&word[1..]) {
                    part[usize::from(word[0])] = shown;
                }
            }
        }
        levels
    }

    fn colour(&self, at: usize, levels: &Levels) -> Rgba {
        let level = |at: usize, part: usize| BE::read_u16(&self.pdat[at..]) >> SHIFTS[part] & 31;
        let [red, green, blue] = [0, 1, 2].map(|part| match self.form {
            Form::Bytes => self.pdat[at + part],
            Form::Split => join(level(at, part), level(at + 2, part)),
            _ => levels[part][usize::from(level(at, part))],
        });
        [red, green, blue, 255]
    }

    /// Writes the nearest colour that the row can show over the start of `pixel`, and keeps bit 15.
    fn paint(&self, pixel: &mut [u8], colour: Rgba, levels: &Levels) {
        let mut set = |at: usize, level: &dyn Fn(usize) -> u16| {
            let word: u16 = (0..3).map(|part| level(part) << SHIFTS[part]).sum();
            let kept = BE::read_u16(&pixel[at..]) & P_MODE;
            BE::write_u16(&mut pixel[at..], kept | word);
        };
        match self.form {
            Form::Bytes => pixel[..3].copy_from_slice(&colour[..3]),
            Form::Split => {
                set(0, &|part| split(colour[part]).0);
                set(2, &|part| split(colour[part]).1);
            }
            _ if self.records.is_empty() => set(0, &|part| (colour[part] >> 3).into()),
            _ => set(0, &|part| {
                let error = |&level: &u16| levels[part][usize::from(level)].abs_diff(colour[part]);
                (0..32).min_by_key(error).unwrap_or(0)
            }),
        }
    }
}

/// The 8-bit level that two of 5 bits give. `coarse` counts down from 31 in steps of 8, and `fine`
/// adds its bits 0..2, and 120 for its bit 3.
fn join(coarse: u16, fine: u16) -> u8 {
    (8 * (31 - coarse) + (fine & 7) + (fine & 8) * 15).min(255) as u8
}

/// The reverse of [`join`]. As in the SDK's images, bit 3 is set for the brighter half.
fn split(level: u8) -> (u16, u16) {
    let (level, bright) = (u16::from(level), u16::from(level >> 7));
    (31 - (level - 120 * bright) / 8, level & 7 | bright << 3)
}

/// A new image of 16 bits, in the order of the console's frame buffer.
pub fn new_image(picture: &Picture) -> Result<Vec<u8>> {
    let (width, height) = (picture.width, picture.height);
    let sizes = [width, height, 2 * width].map(|size| (size as u32).to_be_bytes());
    // 16 bits in 3 components and 1 plane, as RGB, uncompressed, in LR form.
    let header = [sizes.as_flattened(), &[16, 3, 1, 0, 0, 0, 1, 0]].concat();
    let black = vec![0; 2 * width * height.next_multiple_of(2)];
    let pixels = Image::read(&header, &black, &[])?.redraw(picture)?;
    Ok([chunk(b"IMAG", &header), chunk(b"PDAT", &pixels)].concat())
}
