//! Data for the tests of both the library and the binary.
#![allow(dead_code, reason = "each test crate uses its own part")]

use std::fs;
use std::path::{Path, PathBuf};

pub fn testdata_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("testdata")
        .join(path)
}

pub fn testdata(path: &str) -> Vec<u8> {
    fs::read(testdata_path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// A file that an original program wrote, and its input.
pub struct Sample {
    pub name: String,
    pub plain: Vec<u8>,
    pub packed: Vec<u8>,
}

/// Every file of `testdata/folder`.
pub fn samples(folder: &str) -> Vec<Sample> {
    let entries = fs::read_dir(testdata_path(folder)).unwrap();
    let sample = |name: String| Sample {
        plain: match name.split('.').next().unwrap() {
            "two-blocks" => [b"ab".repeat(4 << 20), b"tail".to_vec()].concat(),
            stem => testdata(&format!("inputs/{stem}.bin")),
        },
        packed: testdata(&format!("{folder}/{name}")),
        name,
    };
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let samples: Vec<_> = names.map(sample).collect();
    assert!(!samples.is_empty());
    samples
}

/// `data` with zeros up to a multiple of 4.
pub fn padded(data: &[u8]) -> Vec<u8> {
    let mut data = data.to_vec();
    data.resize(data.len().next_multiple_of(4), 0);
    data
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }
}

pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut random = Random(seed);
    (0..length).map(|_| random.next() as u8).collect()
}

/// Stretches of noise, runs, ramps, small alphabets and copies.
pub fn mixed(seed: u64, length: usize) -> Vec<u8> {
    let mut random = Random(seed);
    let mut data = Vec::new();
    while data.len() < length {
        let scale = 1 << random.below(13);
        let (kind, byte, count) = (
            random.below(7),
            random.next() as u8,
            1 + random.below(scale),
        );
        let reach = [8, 300, 4100][random.below(3)];
        let distance = 1 + random.below(reach);
        for i in 0..count {
            data.push(match kind {
                0 => random.next() as u8,
                1 => byte,
                2 => byte.wrapping_add(i as u8),
                3 => byte ^ random.below(2) as u8,
                4 => b'a' + random.next().trailing_zeros() as u8,
                _ => data.len().checked_sub(distance).map_or(byte, |at| data[at]),
            });
        }
    }
    data.truncate(length);
    data
}
