use proptest::prelude::*;
use retropack::{Level, Settings, Warning, rle};

use crate::helpers::*;
use crate::support::*;

/// The fewest bytes that any blocks take, by trying every block at every position.
fn least_size(data: &[u8]) -> usize {
    let mut least = vec![0; data.len() + 1];
    for at in (0..data.len()).rev() {
        let rest = &data[at..];
        let equal = rest.iter().take_while(|&&byte| byte == rest[0]).count();
        let literals = (1..=rest.len().min(128)).map(|count| 1 + count + least[at + count]);
        let runs = (3..=equal.min(130)).map(|count| 2 + least[at + count]);
        least[at] = literals.chain(runs).min().unwrap();
    }
    4 + least[0]
}

/// The size without the padding, which could hide a byte too many.
fn exact_size(packed: &[u8], length: usize) -> usize {
    let (mut at, mut done) = (4, 0);
    while done < length {
        (at, done) = match usize::from(packed[at]) {
            flag @ 128.. => (at + 2, done + flag - 125),
            flag => (at + flag + 2, done + flag + 1),
        };
    }
    at
}

fn assert_least(data: &[u8]) {
    let packed = rle::Options::new().level(Level::Best).compress(data);
    let packed = packed.unwrap();
    assert_eq!(rle::decompress(&packed).unwrap(), data);
    assert_eq!(exact_size(&packed, data.len()), least_size(data));
}

#[test]
fn the_default_is_gbagfx_in_both_directions() {
    for sample in samples("rle") {
        assert!(
            pack("rle", &sample.plain) == sample.packed,
            "{}",
            sample.name
        );
        assert!(unpack("rle", &sample.packed).unwrap() == sample.plain);
    }
}

#[test]
fn best_is_the_least_for_every_short_string_of_two_bytes() {
    for length in 0..=12 {
        for bits in 0..1u32 << length {
            assert_least(&Vec::from_iter((0..length).map(|i| (bits >> i & 1) as u8)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn best_is_the_least_around_the_longest_blocks(
        parts in prop::collection::vec(
            (any::<bool>(), prop_oneof![1usize..6, 124usize..136, 254usize..264]),
            0..8,
        ),
    ) {
        let mut data = Vec::new();
        for (part, (is_run, count)) in parts.into_iter().enumerate() {
            data.extend((0..count).map(|i| if is_run { 200 + part } else { i % 100 } as u8));
        }
        assert_least(&data);
    }
}

#[test]
fn a_last_block_that_runs_past_the_length_is_cut_only_in_a_file_of_its_own() {
    let (data, report) =
        unpack_with("rle", b"\x30\x04\0\0\x85a\0\0", &Settings::default()).unwrap();
    assert_eq!(data, b"aaaa");
    assert_eq!(report.warnings, [Warning::LongerThanHeader { length: 4 }]);

    let inside = rle::Options::new()
        .offset(0)
        .decompress(b"\x30\x04\0\0\x85a\0\0");
    let refusal = inside.unwrap_err().to_string();
    assert_eq!(refusal, "the header says 4 bytes, but the stream holds 8");
}

#[test]
fn each_fault_is_named() {
    for (packed, message) in [
        (&b"\x10\x04\0\0"[..], "not in the rle format"),
        (b"\x30\x04", "offset 2, inside the header"),
        (b"\x30\x04\0\0\x03ab", "offset 7, before the data"),
        (b"\x30\x04\0\0\x80", "offset 5, before the data"),
    ] {
        let refusal = refusal("rle", packed);
        assert!(refusal.contains(message), "{refusal}");
    }
}
