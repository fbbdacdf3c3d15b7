//! Guesses what a game's streams hold, and how its pictures are laid out and coloured.
//!
//! Scores are rough logarithms of odds, so that evidence adds up. They use only the operations on
//! `f32` that IEEE 754 defines exactly, so every machine guesses the same.

mod bitmap;
mod fit;
mod kind;
mod maps;
mod pairing;
mod palettes;
mod pointers;
mod sample;
mod tables;
mod text;
mod tiles;
mod width;

pub use palettes::raw_palettes;
pub use sample::{Guess, Kind, Machine, PaletteAt, Sample};

use fit::Usage;
use pairing::Subject;
use tiles::Sheet;

/// Makes a guess for each of `samples`, which are in the order of their offsets.
///
/// `rom` is the ROM that they lie in, where uncompressed palettes are looked for. It may be empty.
pub fn guess(machine: Machine, samples: &[Sample], rom: &[u8]) -> Vec<Guess> {
    let mut guesses = Vec::from_iter(samples.iter().map(|each| kind::guess(machine, each.data)));
    let (mut sheets, mut subjects) = (Vec::new(), Vec::new());
    for (index, (&sample, guess)) in samples.iter().zip(&mut guesses).enumerate() {
        if !matches!(guess.kind, Kind::Tiles | Kind::Bitmap { depth: ..=8, .. }) {
            continue;
        }
        let data = guess.content(sample.data);
        subjects.push(Subject {
            index,
            sample,
            usage: Usage::of(data, &guess.layout),
        });
        if guess.kind == Kind::Tiles {
            let sheet = Sheet::read(index, data, &guess.layout);
            if guess.layout.width == 0 {
                (guess.layout.width, guess.layout.column) = width::guess(&sheet, machine);
            }
            sheets.push(sheet);
        }
    }

    let palettes = palettes::collect(machine, samples, &guesses, rom);
    let choices = pairing::choose(machine, &subjects, &palettes);
    for (subject, choice) in subjects.iter().zip(choices) {
        if let Some((palette, row)) = choice {
            guesses[subject.index].palette = Some(palettes[palette].at);
            guesses[subject.index].layout.row = row;
        }
    }
    maps::complete(samples, &mut guesses, &sheets);
    guesses
}

/// The choice with the highest score, and that score. The first of equals wins.
fn best<T>(scored: impl IntoIterator<Item = (T, f32)>) -> Option<(T, f32)> {
    (scored.into_iter()).reduce(|best, next| if next.1 > best.1 { next } else { best })
}
