//! Pictures, to PNG and back.

mod backgrounds;
mod cels;
mod editor;
mod folder;
mod tiles;

use retropack::pictures::{BadPixel, Picture};
use retropack::{Error, Result};

use crate::support::testdata;

fn sample(name: &str) -> Vec<u8> {
    testdata(&format!("pictures/{name}"))
}

fn png(file: &[u8]) -> Picture {
    Picture::from_png(file).unwrap()
}

/// What a picture shows, to 5 bits a level.
fn look(picture: &Picture) -> Vec<Option<[u8; 3]>> {
    let look = |[r, g, b, alpha]: [u8; 4]| (alpha != 0).then_some([r >> 3, g >> 3, b >> 3]);
    picture.to_rgba().into_iter().map(look).collect()
}

/// The same, with the colours beneath transparent pixels.
fn colours(picture: &Picture) -> Vec<[u8; 3]> {
    let colour = |[r, g, b, _]: [u8; 4]| [r >> 3, g >> 3, b >> 3];
    picture.to_rgba().into_iter().map(colour).collect()
}

#[track_caller]
fn refused<T>(result: Result<T>, words: &str) -> Error {
    let error = result.err().expect("a failure");
    assert!(error.to_string().contains(words), "{error}");
    error
}

/// The x and y of the pixel that is refused.
#[track_caller]
fn bad_pixel<T>(result: Result<T>, words: &str) -> (usize, usize) {
    let error = refused(result, words);
    let pixel = error.own::<BadPixel>().unwrap();
    (pixel.x, pixel.y)
}

#[test]
fn a_cut_or_altered_png_is_refused() {
    let file = sample("sheet4.png");
    for length in 0..file.len() {
        assert!(Picture::from_png(&file[..length]).is_err(), "{length}");
    }
    let mut altered = file.clone();
    altered[file.len() - 30] ^= 1;
    refused(Picture::from_png(&altered), "damaged PNG");
}

#[test]
fn a_png_cannot_claim_more_than_it_holds() {
    for (side, words) in [(60_000_u32, "must have from 1 to"), (4000, "too short")] {
        let mut file = sample("uncoded16.png");
        file[16..24].copy_from_slice([side.to_be_bytes(); 2].as_flattened());
        let check = crc32fast::hash(&file[12..29]);
        file[29..33].copy_from_slice(&check.to_be_bytes());
        refused(Picture::from_png(&file), words);
    }
}
