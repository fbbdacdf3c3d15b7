//! Images with streams inside them, for the tests of scanning and patching.

use retropack::{Codec, Embedded, Input, ScanOptions, Scanner, Settings};

use crate::helpers::*;

/// Every format that a scan searches for unasked, and `comp3do` without its length word.
pub fn console_formats() -> Vec<(&'static dyn Codec, Settings)> {
    let names = "lzss3do comp3do asset3do lz10 lz11 yaz0 yay0 mio0".split(' ');
    let mut all: Vec<_> = names.map(|n| (codec(n), Settings::default())).collect();
    all.push((codec("comp3do"), settings(|s| s.raw = true)));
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
