//! What the script needs to draw an image's streams: the guesses, the ROM's uncompressed palettes,
//! and the 3DO's pictures as PNGs. `script/scan.js` describes each field.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use retropack::guessing::{self, Guess, Kind, Machine, Sample};
use retropack::pictures::{Frames, MapKind};
use serde_json::{Value, json};

/// The most bytes of colours that one picture can reach.
const PALETTE_BYTES: usize = 512;
/// The most uncompressed palettes that the page holds of one ROM, besides those that are guessed.
const MOST_RAW_PALETTES: usize = 4096;
/// The start of a ROM, by which the script knows a file that the reader picks to be that ROM.
const HEAD_BYTES: usize = 512;
/// The most frames that the page holds of one animation.
const MOST_FRAMES: usize = 100;

/// The guess for each of `samples`, which may be for several machines if the file is of no known
/// kind. A guess's indices count among all of them.
pub fn guess(samples: &[(Machine, Sample)], rom: &[u8]) -> Vec<Guess> {
    let mut guesses = Vec::new();
    let mut left = Vec::from_iter(0..samples.len());
    while let Some(&first) = left.first() {
        let machine = samples[first].0;
        let group = Vec::from_iter(left.extract_if(.., |index| samples[*index].0 == machine));
        let own = Vec::from_iter(group.iter().map(|&index| samples[index].1));
        for (&index, mut guess) in group.iter().zip(guessing::guess(machine, &own, rom)) {
            guess.tiles = guess.tiles.map(|tiles| group[tiles]);
            guesses.push((index, guess));
        }
    }
    guesses.sort_by_key(|&(index, _)| index);
    Vec::from_iter(guesses.into_iter().map(|(_, guess)| guess))
}

/// The guess for sample `index`. It has only the fields that differ from the script's defaults.
pub fn look(index: usize, samples: &[(Machine, Sample)], guess: &Guess) -> Value {
    let ((machine, sample), layout) = (samples[index], guess.layout);
    let mut look = match guess.kind {
        Kind::Tiles => json!({
            "kind": "tiles",
            "depth": layout.depth,
            "width": layout.width,
            "column": layout.column,
            "row": layout.row,
            "isInRows": guess.is_in_rows,
        }),
        Kind::Map => json!({
            "kind": "tilemap",
            "tiles": guess.tiles.map(|tiles| samples[tiles].1.offset),
            "mapWidth": layout.width,
            "mapKind": match layout.map_kind {
                MapKind::Affine => "affine",
                MapKind::Rows => "rows",
                _ => "text",
            },
            "firstRow": layout.first_row,
            "tileBase": layout.tile_base,
            "hasExtendedPalette": guess.has_extended_palette,
        }),
        Kind::Bitmap { depth, width } => {
            json!({ "kind": "bitmap", "bitmapDepth": depth, "bitmapWidth": width })
        }
        Kind::Text { encoding } => json!({ "kind": "text", "encoding": encoding }),
        Kind::Palette => json!({ "kind": "palette" }),
        Kind::Cel => json!({ "kind": "cel" }),
        _ => json!({}),
    };
    look["machine"] = json!(match machine {
        Machine::MegaDrive => "megadrive",
        Machine::ThreeDo => "3do",
        Machine::N64 => "n64",
        _ => "gba",
    });
    if let Some(palette) = guess.palette {
        look["palette"] = palette.offset.into();
    }
    if guess.body != (0..sample.data.len()) {
        look["body"] = json!([guess.body.start, guess.body.end]);
    }
    if let Some(pixels) = &guess.unscrambled {
        look["unscrambled"] = BASE64_STANDARD.encode(pixels).into();
    }
    look
}

/// The offsets of a ROM's uncompressed palettes, and the parts of it that hold them.
pub fn raw_palettes(machine: Machine, rom: &[u8], guesses: &[Guess]) -> Value {
    let guessed = guesses.iter().filter_map(|guess| guess.palette);
    let guessed = guessed.filter(|palette| palette.stream.is_none());
    let mut offsets = guessing::raw_palettes(machine, rom);
    offsets.truncate(MOST_RAW_PALETTES);
    offsets.extend(guessed.map(|palette| palette.offset as usize));
    offsets.sort_unstable();
    offsets.dedup();

    let mut parts = Vec::<Range<usize>>::new();
    for &offset in &offsets {
        // A picture may start at any row of a palette, and reach on from there.
        let end = (offset + 2 * PALETTE_BYTES).min(rom.len());
        match parts.last_mut() {
            Some(last) if last.end >= offset => last.end = end,
            _ => parts.push(offset..end),
        }
    }
    let encoded = |part: Range<usize>| json!([part.start, BASE64_STANDARD.encode(&rom[part])]);
    json!({
        "offsets": offsets,
        "parts": Vec::from_iter(parts.into_iter().map(encoded)),
        "head": BASE64_STANDARD.encode(&rom[..rom.len().min(HEAD_BYTES)]),
    })
}

/// The count of the 3DO's pictures in `data`, and the first of them. They use up `pixels`, of which
/// one stream's later frames may take only a part, so that other streams still get their first.
pub fn frames(data: &[u8], pixels: &mut usize) -> Value {
    let Some(frames) = Frames::read(data) else {
        return Value::Null;
    };
    let (mut drawn, spared) = (Vec::new(), *pixels - *pixels / 16);
    while drawn.len() < frames.count().min(MOST_FRAMES) && *pixels > spared {
        let frame = drawn.len();
        let picture = frames.draw(frame);
        drawn.push(match picture.and_then(|picture| Ok((frames.describe(frame)?, picture))) {
            Ok((caption, picture)) => {
                let (width, height) = (picture.width(), picture.height());
                *pixels = pixels.saturating_sub(width * height);
                let png = BASE64_STANDARD.encode(picture.to_png());
                json!({ "caption": caption, "picture": { "width": width, "height": height, "png": png } })
            }
            Err(error) => json!({ "caption": format!("Not drawn: {error}") }),
        });
    }
    json!({ "count": frames.count(), "drawn": drawn })
}
