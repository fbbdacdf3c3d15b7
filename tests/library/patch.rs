//! Patching through the library. `tests/cli/patch.rs` covers what a patch holds.

use retropack::{Error, Input, PatchOptions};

use crate::embedded::scan;
use crate::support::*;

#[test]
fn one_input_serves_for_patch_after_patch() {
    let stream = testdata("yaz0/text.yaz0");
    let second = stream.len().next_multiple_of(4);
    let mut rom = stream.clone();
    rom.resize(second, 0);
    rom.extend(&stream);
    let (mut image, mut data) = (Input::stream(&rom[..]), Input::stream(&b"abracadabra"[..]));
    for offset in [second, 0, second] {
        let mut options = PatchOptions::default();
        options.offset = offset as u64;
        let old = retropack::stream_to_patch(&mut image, &options).unwrap();
        let patch = retropack::patch(&mut image, old, &mut data, &options).unwrap();
        assert!(patch.bytes.starts_with(&testdata("yaz0/abracadabra.yaz0")));
        assert_eq!(patch.old.offset, offset as u64);
    }
}

#[test]
fn the_room_of_a_scanned_stream_ends_with_the_image() {
    let rom = testdata("yaz0/text.yaz0");
    let old = scan(&rom, |_| {}).remove(0);
    let mut options = PatchOptions::default();
    options.room = Some(rom.len() as u64 + 1);
    let (mut image, mut data) = (Input::slice(&rom), Input::slice(b"new"));
    let error = retropack::patch(&mut image, old, &mut data, &options).unwrap_err();
    assert!(matches!(error, Error::OutOfRange { max, .. } if max == rom.len() as u64));
}
