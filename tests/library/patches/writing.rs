//! Our own patches. Each is applied by the readers, which the other programs' samples vouch for.

use retropack::Level;
use retropack::any::{ReadAt, Settings};
use retropack::patches::{self, Format};

use super::{sample, samples};
use crate::support::{Random, mixed, noise};

fn diff(
    old: &dyn ReadAt,
    new: &dyn ReadAt,
    format: Format,
    level: Level,
    threads: usize,
) -> Vec<u8> {
    let (mut settings, mut patch) = (Settings::default(), Vec::new());
    (settings.level, settings.threads) = (level, threads);
    patches::diff_to(old, new, format, &mut patch, &settings).unwrap();
    patch
}

fn round_trip(old: &[u8], new: &[u8], format: Format, level: Level) -> Vec<u8> {
    let patch = diff(&old, &new, format, level, 1);
    assert!(patches::apply(old, &patch).unwrap() == new, "{format:?}");
    patch
}

/// `old` with pieces replaced, put in, taken out and repeated.
fn edited(old: &[u8], seed: u64, edits: usize) -> Vec<u8> {
    let (mut random, mut new) = (Random(seed), old.to_vec());
    for _ in 0..edits {
        let (at, from) = (random.below(new.len() + 1), random.below(new.len() + 1));
        let scale = 1 << random.below(9);
        let length = random.below(scale) + 1;
        let (piece, removed) = match random.below(4) {
            0 => (noise(random.next(), length), length),
            1 => (mixed(random.next(), length), 0),
            2 => (Vec::new(), length),
            _ => (new[from..new.len().min(from + length)].to_vec(), 0),
        };
        new.splice(at..new.len().min(at + removed), piece);
    }
    new
}

#[test]
fn no_patch_is_larger_than_that_of_flips_or_rompatcher() {
    for sample in samples().iter().filter(|it| !it.name.ends_with(".xdelta")) {
        let format = Format::of_path(sample.name.as_ref()).unwrap();
        let patch = round_trip(&sample.old, &sample.new, format, Level::Default);
        assert!(patch.len() <= sample.patch.len(), "{}", sample.name);
        // A UPS leaves the writer no choices.
        assert!(
            format != Format::Ups || patch == sample.patch,
            "{}",
            sample.name
        );
    }
}

#[test]
fn an_xdelta_has_checksums_and_uses_lzma_only_at_best() {
    for (name, level, compressor) in [
        ("shift.none-windows.xdelta", Level::Default, "none"),
        ("shift.lzma.xdelta", Level::Best, "lzma"),
    ] {
        let sample = sample(name);
        let patch = round_trip(&sample.old, &sample.new, Format::Vcdiff, level);
        assert!(patch.len() < sample.patch.len(), "{name}");
        let summary = patches::describe(&patch, &Settings::default()).unwrap();
        assert!(summary.checks_result);
        assert!(
            summary
                .fields
                .contains(&("secondary_compressor", compressor.into()))
        );
    }
}

#[test]
fn edited_files_of_every_small_size_come_back() {
    for seed in 0..120 {
        let old = mixed(
            seed,
            if seed < 40 {
                seed as usize
            } else {
                40 * seed as usize
            },
        );
        let new = edited(&old, seed, seed as usize % 13);
        for format in Format::ALL {
            round_trip(&old, &new, format, Level::Default);
        }
        round_trip(
            &new,
            &old,
            [Format::Bps, Format::Vcdiff][seed as usize % 2],
            Level::Best,
        );
    }
}

#[test]
fn the_thread_count_does_not_show() {
    let old = noise(1, 700_000);
    let new = edited(&old, 2, 300);
    for format in [Format::Bps, Format::Vcdiff] {
        let [one, five] = [1, 5].map(|threads| diff(&old, &new, format, Level::Default, threads));
        assert!(one == five && one.len() < 300 * 64);
    }
}

#[test]
fn copies_and_hunks_reach_across_the_readers_pages() {
    let (block, old) = (noise(3, 300_000), noise(4, 600_000));
    let new = [
        &block[..],
        &[7; 600_000],
        &block[1..],
        &b"abc".repeat(200_000),
    ]
    .concat();
    assert!(round_trip(&old, &new, Format::Bps, Level::Default).len() < 300_100);
    round_trip(&old, &new, Format::Ups, Level::Default);
    round_trip(&old, &new, Format::Ips, Level::Default);
}

#[test]
fn no_ips_record_starts_at_the_offset_that_spells_eof() {
    const EOF: usize = 0x45_4f46;
    let old = vec![0; EOF + 40];
    let mut new = old.clone();
    new[EOF..EOF + 30].fill(9);
    let patch = round_trip(&old, &new, Format::Ips, Level::Default);
    assert_eq!(
        patch,
        b"PATCH\x45\x4f\x45\0\x02\0\x09\x45\x4f\x47\0\0\0\x1d\x09EOF"
    );
}

#[test]
fn an_ips_stores_the_last_byte_of_a_longer_result() {
    let patch = round_trip(b"ab", b"ab\0\0\0\0", Format::Ips, Level::Default);
    assert_eq!(patch, b"PATCH\0\0\x05\0\x01\0EOF");
}

#[test]
fn an_ips_that_cannot_hold_the_result_is_refused() {
    const REACH: usize = 16 << 20;
    let zeros = vec![0; REACH + 10];
    let mut changed = zeros.clone();
    changed[REACH + 2] = 1;
    for (old, new, reason) in [
        (&zeros[..], &changed[..], "differs at 0x1000002"),
        (
            &zeros[..9],
            &zeros[..=REACH],
            "goes from 9 bytes to 16777217",
        ),
        (
            &zeros[..],
            &zeros[..REACH],
            "goes from 16777226 bytes to 16777216",
        ),
    ] {
        let error = patches::diff(old, new, Format::Ips).unwrap_err();
        assert!(error.to_string().ends_with(reason), "{error}");
    }
}

#[test]
fn a_base_too_large_to_search_whole_still_gives_a_small_patch() {
    // Stretches of noise in a disc of zeros change places, and one has a byte changed in each 25.
    let mut old = vec![0; 65 << 20];
    let (first, second) = (noise(5, 100_000), noise(6, 100_000));
    old[1000..][..first.len()].copy_from_slice(&first);
    old[60 << 20..][..second.len()].copy_from_slice(&second);
    let mut new = [&second[..], &[0; 17 << 20], &first, b"new"].concat();
    new[50_000..60_000]
        .iter_mut()
        .step_by(25)
        .for_each(|byte| *byte ^= 1);
    for format in [Format::Bps, Format::Vcdiff] {
        assert!(round_trip(&old, &new, format, Level::Default).len() < 400 * 7);
    }
}
