//! Images with streams inside them, for the tests of scanning and patching.

use retropack::{Codec, Embedded, FORMATS, Input, ScanOptions, Scanner, Settings};

use crate::helpers::*;

/// Every format that can lie inside an image, and `comp3do` without its length word.
pub fn console_formats() -> Vec<(&'static dyn Codec, Settings)> {
    let formats = FORMATS.iter().filter(|&&codec| retropack::can_embed(codec));
    let mut all: Vec<_> = formats.map(|&codec| (codec, Settings::default())).collect();
    all.push((codec("comp3do"), settings(|s| s.raw = true)));
    assert_eq!(all.len(), 9);
    all
}

pub fn scan(image: &[u8], configure: impl FnOnce(&mut ScanOptions)) -> Vec<Embedded> {
    let mut options = ScanOptions::default();
    configure(&mut options);
    let mut scanner = Scanner::new(Input::slice(image), options).unwrap();
    std::iter::from_fn(|| scanner.next_stream().unwrap()).collect()
}

/// A stream's offset, format and packed size.
pub fn place(stream: &Embedded) -> (usize, &'static str, usize) {
    let name = stream.codec.spec().name;
    (stream.offset as usize, name, stream.packed_bytes as usize)
}
