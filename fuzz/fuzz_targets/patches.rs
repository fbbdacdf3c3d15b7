//! The targets for patch files.

use retropack::Level;
use retropack::any::Settings;
use retropack::patches::{self, Format};

/// The bases of the samples, so that a sample with small changes gets past the check of its base.
const BASES: [&[u8]; 4] = [
    b"",
    include_bytes!("../../testdata/patches/edit.old"),
    include_bytes!("../../testdata/patches/grow.old"),
    include_bytes!("../../testdata/patches/shift.old"),
];

/// A patch that applies must also pass without its base, and make as much as it says.
pub fn apply(data: &[u8], settings: &Settings) {
    let mut patch = data.to_vec();
    if let Ok(Format::Bps | Format::Ups) = Format::of_patch(data) {
        let (covered, crc) = patch.split_at_mut(data.len() - 4);
        crc.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
    }
    let described = patches::describe(&patch, settings);
    for base in BASES {
        let mut result = Vec::new();
        if patches::apply_to(&base, &patch, &mut result, settings).is_ok() {
            let stated = described.as_ref().unwrap().result_bytes;
            assert!(stated.is_none_or(|length| length == result.len() as u64));
        }
    }
}

/// Any two files have a patch in each format. Making one includes applying it and comparing.
pub fn diff(data: &[u8], mut settings: Settings) {
    let Some((&[split, choice], files)) = data.split_first_chunk() else {
        return;
    };
    let (old, new) = files.split_at(files.len() * usize::from(split) / 255);
    if choice & 4 != 0 {
        settings.level = Level::Best;
    }
    let format = Format::ALL[usize::from(choice % 4)];
    patches::diff_to(&old, &new, format, &mut Vec::new(), &settings).unwrap();
}
