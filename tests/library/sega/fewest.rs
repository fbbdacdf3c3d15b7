//! `--best` against searches that try every token.

use retropack::Level;

use super::bare;
use super::rules::words;
use crate::helpers::*;
use crate::support::*;

/// The fewest bits for `data`, if a literal takes 9 and `price` gives those of a match, by its
/// length and distance. With `has_zeros_before`, a source before the data gives zeros.
fn fewest_bits(
    data: &[u8],
    has_zeros_before: bool,
    price: fn(usize, usize) -> Option<usize>,
) -> usize {
    let mut bits = vec![0; data.len() + 1];
    for at in (0..data.len()).rev() {
        bits[at] = 9 + bits[at + 1];
        for distance in 1..=at + usize::from(has_zeros_before) {
            let source = |i: usize| if distance > at { 0 } else { data[i - distance] };
            let longest = (at..data.len())
                .take_while(|&i| data[i] == source(i))
                .count();
            for length in 2..=longest {
                let total = price(length, distance).map(|price| price + bits[at + length]);
                bits[at] = total.map_or(bits[at], |total| total.min(bits[at]));
            }
        }
    }
    bits[0]
}

fn inputs() -> impl Iterator<Item = Vec<u8>> {
    (0..24).map(|seed| match seed % 3 {
        0 => noise(seed, 900)
            .iter()
            .map(|byte| byte % (2 + seed as u8))
            .collect(),
        1 => testdata("inputs/tiles.bin")[seed as usize * 150..][..1200].to_vec(),
        _ => mixed(seed, 500),
    })
}

#[test]
fn kosinski_has_the_fewest_bits() {
    for data in inputs() {
        let bits = 26
            + fewest_bits(&data, false, |length, distance| match length {
                2..=5 if distance <= 256 => Some(12),
                3..=9 => Some(18),
                10..=256 => Some(26),
                _ => None,
            });
        // The last descriptor has 1 to 16 unused bits.
        let unused = 8 * bare("kosinski", &data, Level::Best).len() - bits;
        assert!((1..=16).contains(&unused), "{unused}");
    }
}

#[test]
fn saxman_has_the_fewest_bytes() {
    for data in inputs() {
        let bits = fewest_bits(&data, true, |length, _| {
            (3..=18).contains(&length).then_some(17)
        });
        assert_eq!(
            bare("saxman", &data, Level::Best).len(),
            2 + bits.div_ceil(8)
        );
    }
}

#[test]
fn nemesis_splits_runs_to_save_a_code() {
    // Stretches of 30 pixels and of 2 take turns. For the first, Sega's encoder has codes
    // for runs of 8 and of 6. The one for 6 alone is cheaper.
    let data = [&[0x11; 15][..], &[0x22]].concat().repeat(8);
    let (header, table, runs) = (2, 2 * 3 + 1, 8 * (5 + 2) / 8);
    assert_eq!(
        bare("nemesis", &data, Level::Best).len(),
        header + table + runs
    );
}

#[test]
fn enigma_finds_a_better_counter_and_narrower_values() {
    // Sega's counter starts at 1. From 0x700, it gives all the words of more than 2 bits.
    let map: Vec<u16> = (0x700..0x720).flat_map(|tile| [tile, 3, 3, 1]).collect();
    let packed = bare("enigma", &words(&map), Level::Best);
    assert_eq!(packed[..4], [2, 0, 0x07, 0x00]);
    assert_eq!(
        packed.len(),
        6 + (32 * (6 + 7 + 3 * 2) + 7usize).div_ceil(8)
    );
}

#[test]
fn nemesis_and_enigma_beat_sega_on_tiles_and_maps() {
    for (format, name) in [("nemesis", "tiles"), ("enigma", "block-map")] {
        let data = testdata(&format!("inputs/{name}.bin"));
        let sega = pack(format, &data).len();
        assert!(
            bare(format, &data, Level::Best).len() < sega * 99 / 100,
            "{name}"
        );
    }
}
