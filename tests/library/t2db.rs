//! Dictionary files and their indexes.

use std::sync::Arc;

use retropack::Error;
use retropack::t2::{Dictionary, Entries, Recipe};

use crate::helpers::*;

/// The default entries, worked out on strings as the description has it.
pub fn default_entries() -> Vec<(String, String)> {
    let mut entries = Vec::new();
    for depth in 5..=7 {
        for counter in 1u64.. {
            let token = format!("{depth}{}{counter:x}", format!("{counter:x}").len());
            let sequence = format!("{:016x}", counter.wrapping_mul(0x9e37_79b9_7f4a_7c15))
                .split_off(16 - depth);
            if token.len() >= depth {
                break;
            }
            if !sequence
                .as_bytes()
                .windows(5)
                .any(|five| five.iter().all(|&digit| digit == five[0]))
            {
                entries.push((sequence, token));
            }
        }
    }
    entries
}

pub fn file_of<S: AsRef<str>>(entries: &[(S, S)]) -> Vec<u8> {
    let mut file = b"TRAKSHT2\x02\0\0\0\x14\0\0\0\0\0\0\0".to_vec();
    file.extend((entries.len() as u64).to_le_bytes());
    for (sequence, token) in entries.iter().map(|(s, t)| (s.as_ref(), t.as_ref())) {
        file.extend(
            [sequence.len() as u8, 0]
                .into_iter()
                .chain(sequence.bytes()),
        );
        file.extend([token.len() as u8].into_iter().chain(token.bytes()));
    }
    file
}

pub fn generated(configure: impl FnOnce(&mut Recipe)) -> Vec<u8> {
    let (mut recipe, mut file) = (Recipe::default(), Vec::new());
    configure(&mut recipe);
    recipe.generate(&mut file).unwrap();
    file
}

#[test]
fn the_generator_follows_the_description() {
    let (entries, file) = (default_entries(), generated(|_| {}));
    assert_eq!((entries.len(), file.len()), (69_879, 1_104_232));
    assert!(file == file_of(&entries));
}

#[test]
fn the_generator_keeps_to_its_cap_and_its_counter() {
    let entries = default_entries();
    let exact = file_of(&entries[..300]);
    assert!(generated(|recipe| recipe.size = exact.len() as u64) == exact);
    assert!(generated(|recipe| recipe.size = exact.len() as u64 - 1) == file_of(&entries[..299]));
    let first = [
        ("a7c15", "511"),
        ("4a7c15", "611"),
        ("f4a7c15", "711"),
        ("7f4a7c15", "811"),
    ];
    assert_eq!(
        generated(|recipe| (recipe.depth, recipe.max_counter) = (8, 1)),
        file_of(&first)
    );
}

#[test]
fn a_reader_trusts_the_entries_not_the_formula() {
    let mut file = file_of(&[("9E377", "511"), ("00000", "5201")]);
    // The entries may start anywhere after the header.
    file[12] += 3;
    file.splice(20..20, *b"gap");
    let settings =
        settings(|s| s.dictionary = Some(Arc::new(Dictionary::read(&file[..]).unwrap())));
    assert_eq!(
        codec("t2")
            .decompress_slice(b"1!5115201", &settings)
            .unwrap(),
        [0x9e, 0x37, 0x70, 0, 0]
    );
}

#[test]
fn each_kind_of_invalid_file_has_its_own_error() {
    let good = file_of(&[("12345", "511")]);
    let with = |at: usize, bytes: &[u8]| [&good[..at], bytes, &good[at + bytes.len()..]].concat();
    for (file, message) in [
        (with(0, b"X"), "magic number"),
        (with(8, &[3]), "unknown version 3"),
        (with(12, &[4]), "inside the header"),
        (with(12, &[255; 8]), "before its entries start"),
        (with(20, &[255; 8]), "claims 18446744073709551615 entries"),
        ([&good[..], b"x"].concat(), "trailing data"),
        (file_of(&[("1234", "411")]), "not 5 to 15 digits"),
        (file_of(&[("1234g", "511")]), "not hex"),
        (file_of(&[("12345", "611")]), "well-formed"),
        (file_of(&[("12345", "521")]), "well-formed"),
        (file_of(&[("12345", "50")]), "well-formed"),
        (
            file_of(&[("12345", "511"), ("54321", "511")]),
            "the token 511 occurs twice",
        ),
    ] {
        let error = Dictionary::read(&file[..]).unwrap_err().to_string();
        assert!(error.contains(message), "{message}: {error}");
    }
    for length in 0..good.len() {
        assert!(
            Entries::new(&good[..length])
                .and_then(Iterator::collect::<Result<Vec<_>, _>>)
                .is_err()
        );
    }
}

fn indexes_of(file: &[u8]) -> [Vec<u8>; 2] {
    let dictionary = Dictionary::read(file).unwrap();
    dictionary
        .index_files()
        .map(<[u8]>::to_vec)
        .collect::<Vec<_>>()
        .try_into()
        .unwrap()
}

#[test]
fn an_index_serves_only_its_own_file_and_only_if_whole() {
    let [file, other] = ["12345", "12346"].map(|sequence| file_of(&[(sequence, "511")]));
    let [idx, rev] = indexes_of(&file);
    let is_refused = |file: &[u8], indexes: [&Vec<u8>; 2]| {
        matches!(
            Dictionary::from_indexes(file, indexes.map(Vec::clone)),
            Err(Error::BadIndex { .. })
        )
    };
    assert!(!is_refused(&file, [&idx, &rev]));
    assert!(is_refused(&other, [&idx, &rev]) && is_refused(&file, [&rev, &idx]));
    assert!(is_refused(&file, [&idx, &indexes_of(&other)[1]]));
    for at in 0..idx.len() {
        let mut changed = idx.clone();
        changed[at] ^= 1;
        assert!(
            is_refused(&file, [&changed, &rev]) && is_refused(&file, [&idx[..at].to_vec(), &rev])
        );
    }
}

#[test]
fn frozen_indexes_still_open() {
    let [file, idx, rev] =
        ["", ".idx", ".rev"].map(|end| crate::support::testdata(&format!("t2db/v1.t2db{end}")));
    let dictionary = Arc::new(Dictionary::from_indexes(&file[..], [idx, rev]).unwrap());
    let settings = settings(|s| s.dictionary = Some(dictionary));
    let data = [0x7f, 0x4a, 0x7c, 0x15];
    assert_eq!(
        codec("t2").compress_slice(&data, &settings).unwrap(),
        b"1!811"
    );
    assert_eq!(
        codec("t2").decompress_slice(b"1!811", &settings).unwrap(),
        data
    );
}
