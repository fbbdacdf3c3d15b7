//! A model of a picture editor, which saves a PNG in many ways.

use std::io::Cursor;

use png::{BitDepth, ColorType};
use retropack::pictures::Picture;

type Rgba = [u8; 4];

#[derive(Clone)]
pub struct Editor {
    pub width: usize,
    /// A picture in direct colour gets an entry for each colour.
    pub palette: Vec<Rgba>,
    pub indices: Vec<usize>,
}

impl Editor {
    pub fn open(picture: &Picture) -> Self {
        let decoder = png::Decoder::new(Cursor::new(picture.to_png()));
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let (info, width) = (reader.info(), picture.width());
        let Some(levels) = &info.palette else {
            return Self::of_colours(width, &picture.to_rgba());
        };
        let alpha = |i| *info.trns.as_ref().and_then(|t| t.get(i)).unwrap_or(&255);
        let entry = |(i, c): (usize, &[u8])| [c[0], c[1], c[2], alpha(i)];
        let index = |line: &[u8], x: usize| match frame.bit_depth {
            BitDepth::Four => usize::from(line[x / 2] >> (4 - x % 2 * 4) & 15),
            _ => usize::from(line[x]),
        };
        let lines = bytes.chunks(frame.line_size);
        Self {
            width,
            palette: levels.chunks(3).enumerate().map(entry).collect(),
            indices: (lines.flat_map(|line| (0..width).map(|x| index(line, x)))).collect(),
        }
    }

    /// Each colour gets an entry, in the order in which they appear.
    pub fn of_colours(width: usize, colours: &[Rgba]) -> Self {
        let mut editor = Self {
            width,
            palette: Vec::new(),
            indices: vec![0; colours.len()],
        };
        for (place, &colour) in colours.iter().enumerate() {
            editor.paint(place % width, place / width, colour);
        }
        editor
    }

    pub fn set(&mut self, x: usize, y: usize, index: usize) -> &mut Self {
        self.indices[y * self.width + x] = index;
        self
    }

    /// Paints with a colour, which is added to the palette if it is new.
    pub fn paint(&mut self, x: usize, y: usize, colour: Rgba) -> &mut Self {
        if !self.palette.contains(&colour) {
            self.palette.push(colour);
        }
        let index = self.palette.iter().position(|&entry| entry == colour);
        self.set(x, y, index.unwrap())
    }

    fn colours(&self) -> Vec<Rgba> {
        self.indices.iter().map(|&i| self.palette[i]).collect()
    }

    fn with_palette(&self, change: fn(Rgba) -> Rgba) -> Self {
        Self {
            palette: self.palette.iter().copied().map(change).collect(),
            ..self.clone()
        }
    }

    pub fn indexed(&self) -> Picture {
        let bytes: Vec<_> = self.indices.iter().map(|&index| index as u8).collect();
        self.save(ColorType::Indexed, BitDepth::Eight, &bytes)
    }

    pub fn rgba(&self) -> Picture {
        self.save(
            ColorType::Rgba,
            BitDepth::Eight,
            self.colours().as_flattened(),
        )
    }

    /// The picture as each kind of editor saves it. All look the same.
    pub fn saves(&self) -> Vec<(&'static str, Picture)> {
        let wide: Vec<_> = (self.colours().iter().flatten().flat_map(|&v| [v, v])).collect();
        let narrow = self.with_palette(|[r, g, b, a]| [r & 0xf8, g & 0xf8, b & 0xf8, a]);
        let zeroed = self.with_palette(|colour| if colour[3] == 0 { [0; 4] } else { colour });
        let mut saves = vec![
            ("RGBA", self.rgba()),
            (
                "16 bits",
                self.save(ColorType::Rgba, BitDepth::Sixteen, &wide),
            ),
            ("levels times 8", narrow.rgba()),
            ("zeros under alpha 0", zeroed.rgba()),
        ];
        if self.palette.len() <= 256 {
            let last = self.palette.len() - 1;
            let (mut reversed, mut padded, mut merged) = (self.clone(), self.clone(), self.clone());
            reversed.palette.reverse();
            reversed.indices.iter_mut().for_each(|i| *i = last - *i);
            padded.palette.resize(256, [0, 0, 0, 255]);
            for (place, colour) in self.colours().into_iter().enumerate() {
                merged.paint(place % self.width, place / self.width, colour);
            }
            saves.extend([
                ("indexed", self.indexed()),
                ("indexed, levels times 8", narrow.indexed()),
                ("indexed, zeros under alpha 0", zeroed.indexed()),
                ("reversed", reversed.indexed()),
                ("padded", padded.indexed()),
                ("merged", merged.indexed()),
                (
                    "renumbered",
                    Self::of_colours(self.width, &self.colours()).indexed(),
                ),
            ]);
        }
        saves
    }

    /// The same, and also as editors save it that know nothing of transparency.
    pub fn careless_saves(&self) -> Vec<(&'static str, Picture)> {
        let mut saves = self.saves();
        let clear: Vec<_> = self
            .palette
            .iter()
            .filter(|colour| colour[3] == 0)
            .collect();
        if let [&[r, g, b, _]] = clear[..] {
            let levels = self.colours().into_iter().flat_map(|c| [c[0], c[1], c[2]]);
            let keyed = Self {
                palette: vec![[r, g, b, 0]],
                ..self.clone()
            };
            saves.push((
                "a key colour",
                keyed.save(ColorType::Rgb, BitDepth::Eight, &Vec::from_iter(levels)),
            ));
        }
        saves.extend(self.with_palette(|[r, g, b, _]| [r, g, b, 255]).saves());
        saves
    }

    fn save(&self, colour: ColorType, depth: BitDepth, bytes: &[u8]) -> Picture {
        let (mut file, height) = (Vec::new(), self.indices.len() / self.width);
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, height as u32);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        encoder.set_compression(png::Compression::NoCompression);
        if colour == ColorType::Indexed {
            let levels = self.palette.iter().flat_map(|c| [c[0], c[1], c[2]]);
            encoder.set_palette(Vec::from_iter(levels));
            encoder.set_trns(Vec::from_iter(self.palette.iter().map(|c| c[3])));
        }
        if let (ColorType::Rgb, [r, g, b, _]) = (colour, self.palette[0]) {
            encoder.set_trns(vec![0, r, 0, g, 0, b]);
        }
        encoder
            .write_header()
            .unwrap()
            .write_image_data(bytes)
            .unwrap();
        Picture::from_png(&file).unwrap()
    }
}
