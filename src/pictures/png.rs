//! Reading and writing PNG.

use std::io::Cursor;

use png::{BitDepth, ColorType, Compression, DecodingError, Filter, Transformations};

use super::fault::refusal;
use super::picture::{Picture, Pixels, Rgba, area};
use crate::base::{Error, Result};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Deflate makes at most this many bytes from one.
const BEST_RATIO: usize = 1032;

impl Picture {
    /// Reads a PNG of any colour type and depth, with up to 16,777,216 pixels.
    ///
    /// Of a 16-bit level it takes the top byte. It ignores gamma and colour profiles.
    pub fn from_png(file: &[u8]) -> Result<Self> {
        if !file.starts_with(SIGNATURE) {
            return Err(Error::BadMagic { format: "PNG" });
        }
        let mut decoder = png::Decoder::new(Cursor::new(file));
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info().map_err(damaged)?;
        let (width, height) = (header.width as usize, header.height as usize);
        if area(width, height)? * header.bits_per_pixel() / 8 / BEST_RATIO > file.len() {
            return Err(refusal(format!(
                "damaged PNG: it is too short to hold {width} by {height} pixels"
            )));
        }
        if header.color_type != ColorType::Indexed {
            decoder.set_transformations(Transformations::normalize_to_color8());
        }
        let mut reader = decoder.read_info().map_err(damaged)?;
        let mut bytes = vec![0; reader.output_buffer_size().expect("the area is bounded")];
        let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
        if (frame.width as usize, frame.height as usize) != (width, height) {
            return Err(refusal("damaged PNG: its first frame does not fill it"));
        }
        reader.finish().map_err(damaged)?;

        let pixels = if frame.color_type == ColorType::Indexed {
            let palette = palette(reader.info());
            let depth = frame.bit_depth as usize;
            let mut indices = Vec::with_capacity(width * height);
            for line in bytes.chunks(frame.line_size) {
                let index = |x: usize| line[x * depth / 8] << (x * depth % 8) >> (8 - depth);
                indices.extend((0..width).map(index));
            }
            if usize::from(indices.iter().copied().max().unwrap_or(0)) >= palette.len() {
                return Err(refusal("damaged PNG: an index is past its palette's end"));
            }
            Pixels::Indexed { palette, indices }
        } else {
            let samples = bytes.chunks_exact(frame.color_type.samples());
            match reader.info().trns {
                Some(_) => Pixels::Keyed(samples.map(colour).collect()),
                None => Pixels::Direct(samples.map(colour).collect()),
            }
        };
        Ok(Self {
            width,
            height,
            pixels,
        })
    }

    /// Writes a PNG, which is indexed if the picture is. Speed comes before size.
    pub fn to_png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height as u32);
        encoder.set_compression(Compression::Fastest);
        let nibbles;
        let data = match &self.pixels {
            Pixels::Direct(colours) | Pixels::Keyed(colours) => {
                encoder.set_color(ColorType::Rgba);
                encoder.set_filter(Filter::Paeth);
                colours.as_flattened()
            }
            Pixels::Indexed { palette, indices } => {
                encoder.set_color(ColorType::Indexed);
                let levels = palette.iter().flat_map(|colour| &colour[..3]);
                encoder.set_palette(Vec::from_iter(levels.copied()));
                if let Some(last) = palette.iter().rposition(|colour| colour[3] != 255) {
                    encoder.set_trns(Vec::from_iter(palette[..=last].iter().map(|c| c[3])));
                }
                if palette.len() > 16 {
                    indices
                } else {
                    encoder.set_depth(BitDepth::Four);
                    nibbles = pack_nibbles(indices, self.width);
                    &nibbles
                }
            }
        };
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(data)?;
            writer.finish()
        });
        written.expect("a picture is valid, and memory takes every write");
        file
    }
}

/// Two indices to a byte, with each line starting a new byte.
fn pack_nibbles(indices: &[u8], width: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(indices.len() / 2);
    for line in indices.chunks(width) {
        let (pairs, last) = line.as_chunks::<2>();
        bytes.extend(pairs.iter().map(|[left, right]| left << 4 | right));
        bytes.extend(last.iter().map(|left| left << 4));
    }
    bytes
}

/// Entries past the end of `tRNS` are opaque.
fn palette(info: &png::Info) -> Vec<Rgba> {
    let colours = info.palette.as_deref().unwrap_or_default().as_chunks().0;
    let alphas = info.trns.as_deref().unwrap_or_default();
    let alphas = alphas.iter().copied().chain(std::iter::repeat(255));
    let entries = colours.iter().zip(alphas).take(256);
    entries.map(|(&[r, g, b], a)| [r, g, b, a]).collect()
}

fn colour(samples: &[u8]) -> Rgba {
    match *samples {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [red, green, blue] => [red, green, blue, 255],
        _ => samples.try_into().expect("at most four samples"),
    }
}

fn damaged(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(_) => refusal("damaged PNG: it is cut short"),
        _ => refusal(format!("damaged PNG: {error}")),
    }
}
