use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proptest::prelude::*;
use retropack::{Settings, Value};

use crate::helpers::*;
use crate::support::*;

const DEPTHS: [(&str, usize); 2] = [("huff4", 4), ("huff8", 8)];

/// Decodes as the BIOS does: a bit at a time, from aligned words, into whole words. Returns the
/// data, and the bytes of `packed` that were read for it.
fn as_the_bios(packed: &[u8]) -> (Vec<u8>, usize) {
    // The ARM ignores the low bits of a word's address, and other data follows the stream.
    let word_at = |at: usize| match packed.get(at & !3..(at & !3) + 4) {
        Some(bytes) => {
            u32::from_le_bytes(bytes.try_into().unwrap()).rotate_right(at as u32 % 4 * 8)
        }
        None => 0xdead_beef,
    };
    let (bits, length) = (word_at(0) & 15, word_at(0) as usize >> 8);
    let first_word = 6 + 2 * usize::from(packed[4]);
    let (mut data, mut node, mut used) = (Vec::new(), 5, first_word);
    let (mut gathered, mut count) = (0u32, 0);
    for position in 0.. {
        if data.len() >= length {
            break;
        }
        let at = first_word + position / 32 * 4;
        if data.len() + count / 8 < length {
            used = at + 4;
        }
        let bit = word_at(at) >> (31 - position % 32) & 1;
        let is_symbol = packed[node] & (0x80 >> bit) != 0;
        node = (node & !1) + 2 * usize::from(packed[node] & 63) + 2 + bit as usize;
        assert!(node < first_word);
        if is_symbol {
            gathered = gathered >> bits | u32::from(packed[node]) << (32 - bits);
            (node, count) = (5, (count + bits as usize) % 32);
            if count == 0 {
                data.extend(gathered.to_le_bytes());
            }
        }
    }
    data.truncate(length);
    (data, used)
}

/// The size that a header, a padded tree and an optimal code must take.
fn least_size(data: &[u8], bits: usize) -> usize {
    let mut counts = [0; 256];
    for byte in data.iter().map(|&byte| usize::from(byte)) {
        for shift in (0..8).step_by(bits) {
            counts[(byte >> shift) % (1 << bits)] += 1;
        }
    }
    let mut weights = BinaryHeap::from_iter(counts.into_iter().filter(|&n| n > 0).map(Reverse));
    while weights.len() < 2 {
        weights.push(Reverse(0));
    }
    let (tree, mut total) = (2 * weights.len(), 0usize);
    while let (Some(a), Some(b)) = (weights.pop(), weights.pop()) {
        total += a.0 + b.0;
        weights.push(Reverse(a.0 + b.0));
    }
    4 + tree.next_multiple_of(4) + 4 * total.div_ceil(32)
}

fn assert_least_and_readable(data: &[u8]) {
    for (format, bits) in DEPTHS {
        let packed = pack(format, data);
        let (read, used) = as_the_bios(&packed);
        assert!(read == data, "{format}");
        assert_eq!((used, packed.len()), (packed.len(), least_size(data, bits)));
        assert!(unpack(format, &packed).unwrap() == data, "{format}");
    }
}

fn with_counts(counts: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let runs = (0..=255).zip(counts).map(|(byte, count)| vec![byte; count]);
    runs.flatten().collect()
}

#[test]
fn the_vectors_decode_and_are_no_smaller_than_ours() {
    for (format, _) in DEPTHS {
        for Sample {
            name,
            plain,
            packed,
        } in samples(format)
        {
            assert!(unpack(format, &packed).unwrap() == plain, "{name}");
            assert!(as_the_bios(&packed) == (plain.clone(), packed.len()));
            assert!(pack(format, &plain).len() <= packed.len(), "{name}");
            assert_least_and_readable(&plain);
        }
    }
}

#[test]
fn the_bios_reads_every_count_of_evenly_spread_symbols() {
    for symbols in 0..=256 {
        assert_least_and_readable(&with_counts(vec![3; symbols]));
    }
}

#[test]
fn the_bios_reads_codes_of_the_greatest_lengths() {
    let fibonacci = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    assert_least_and_readable(&with_counts(fibonacci.map(|pair| pair.0).take(27)));
    // A long stem, and below it a bush.
    let stem = (0..9).map(|level| 247 << level);
    assert_least_and_readable(&with_counts(stem.chain([1; 247])));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_bios_reads_any_distribution(seed: u64, spread in 0usize..8, symbols in 120usize..300) {
        let mut random = Random(seed);
        let count = |_| {
            let scale = 2 << random.below(spread + 1);
            1 + random.below(scale)
        };
        assert_least_and_readable(&with_counts((0..symbols).map(count)));
    }
}

#[test]
fn a_tree_with_no_padding_is_read_and_said_to_be_unsafe() {
    let unpadded = b"\x28\x04\0\0\x02\x80a\xc0bc\0\0\0\x58";
    let (data, report) = unpack_with("huff8", unpadded, &Settings::default()).unwrap();
    assert_eq!(data, b"abca");
    assert!(report.fields.contains(&("bios_safe", Value::from("no"))));
    assert_ne!(as_the_bios(unpadded).0, data);

    let (_, report) = unpack_with("huff8", &pack("huff8", &data), &Settings::default()).unwrap();
    assert!(report.fields.contains(&("bios_safe", Value::from("yes"))));
}

#[test]
fn each_fault_is_named() {
    for (packed, message) in [
        (
            &b"\x28\x04\0\0\x01\xc0\0\x01"[..],
            "not in the huff4 format",
        ),
        (b"\x24\x04\0\0", "offset 4, before the tree"),
        (b"\x24\x04\0\0\x01\xc0\0", "offset 7, inside the tree"),
        (b"\x24\x04\0\0\0\xc0\0\x01", "children lie past its end"),
        (b"\x24\x04\0\0\x01\x80\0\0", "children lie past its end"),
        (b"\x24\x04\0\0\x01\xc0\0\x10", "more than 4 bits"),
        (b"\x24\x04\0\0\x01\xc0\0\x01abc", "before the data"),
    ] {
        let refusal = refusal("huff4", packed);
        assert!(refusal.contains(message), "{refusal}");
    }
}
