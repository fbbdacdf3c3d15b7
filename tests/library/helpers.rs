//! Shorthands for calling the library.

use std::io::{self, Read};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use retropack::blz::CannotPack;
use retropack::{Codec, Error, FORMATS, Input, Level, Report, Result, Settings};

use crate::support::{Random, mixed};

pub const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

pub fn codec(name: &str) -> &'static dyn Codec {
    retropack::find(name).unwrap()
}

pub fn settings(configure: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    configure(&mut settings);
    settings
}

pub fn at(level: Level) -> Settings {
    settings(|s| s.level = level)
}

pub fn pack(format: &str, data: &[u8]) -> Vec<u8> {
    codec(format)
        .compress_slice(data, &Settings::default())
        .unwrap()
}

pub fn unpack(format: &str, packed: &[u8]) -> Result<Vec<u8>> {
    codec(format).decompress_slice(packed, &Settings::default())
}

/// The message of the error that decoding must give.
pub fn refusal(format: &str, packed: &[u8]) -> String {
    unpack(format, packed)
        .map(|data| data.len())
        .unwrap_err()
        .to_string()
}

pub fn unpack_with(format: &str, packed: &[u8], settings: &Settings) -> Result<(Vec<u8>, Report)> {
    let mut data = Vec::new();
    let report = codec(format).decompress(&mut Input::slice(packed), &mut data, settings)?;
    Ok((data, report))
}

/// A format with one choice of settings.
pub struct Variant {
    pub codec: &'static dyn Codec,
    pub settings: Settings,
    pub label: String,
}

/// As much of `data` as `codec` can hold, if it is one of Sega's formats, and otherwise all of it.
pub fn fitted<'a>(codec: &dyn Codec, data: &'a [u8]) -> &'a [u8] {
    let (unit, most) = match codec.spec().name {
        "kosinskim" => (2, 40_000),
        "nemesis" => (32, 262_144),
        // Enigma has no limit, but this is more than its encoder parses at a time.
        "enigma" => (2, 70_000),
        "saxman" => (1, 32_768),
        _ => (1, usize::MAX),
    };
    &data[..data.len().min(most) / unit * unit]
}

impl Variant {
    /// Whether its format is among `names`, which have spaces between them.
    pub fn is_one_of(&self, names: &str) -> bool {
        names.split(' ').any(|name| name == self.codec.spec().name)
    }

    /// As much of `data` as the format can hold.
    pub fn fitted<'a>(&self, data: &'a [u8]) -> &'a [u8] {
        fitted(self.codec, data)
    }

    /// Compresses `data`, unless the format rightly refuses it.
    pub fn pack_with(&self, data: &[u8], settings: &Settings) -> Option<Vec<u8>> {
        match self.codec.compress_slice(data, settings) {
            Err(Error::TooLarge { .. }) if data.len() > 65_535 => None,
            Err(error) if error.own::<CannotPack>().is_some() => None,
            Err(Error::Format(_)) if data.is_empty() && self.is_one_of("kosinskim nemesis") => None,
            packed => Some(packed.unwrap()),
        }
    }
}

/// Every format at every level, and with the settings of each of its vectors.
pub fn variants() -> Vec<Variant> {
    let mut all: Vec<Variant> = Vec::new();
    for &codec in FORMATS {
        let of_vectors = codec
            .vectors()
            .iter()
            .map(|vector| settings(vector.configure));
        for settings in codec.spec().levels().map(at).chain(of_vectors) {
            let label = format!("{} {settings:?}", codec.spec().name);
            if all.iter().all(|known| known.label != label) {
                all.push(Variant {
                    codec,
                    settings,
                    label,
                });
            }
        }
    }
    all
}

/// A pipe that hands out its data in pieces of random size, and is sometimes interrupted.
pub fn trickle(data: &[u8], seed: u64) -> Input<'_> {
    struct Trickle<'a>(&'a [u8], Random);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let scale = 1 << self.1.below(17);
            if self.1.below(20) == 0 {
                return Err(io::ErrorKind::Interrupted.into());
            }
            let count = buffer.len().min(1 + self.1.below(scale));
            self.0.read(&mut buffer[..count])
        }
    }
    Input::stream(Trickle(data, Random(seed)))
}

/// The same `cases` cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0x3d0),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

/// Short inputs of any bytes or few, and structured ones of up to `longest` bytes.
pub fn any_data(longest: usize) -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        prop::collection::vec(any::<u8>(), 0..64),
        prop::collection::vec(0u8..3, 0..200),
        (any::<u64>(), 0..longest).prop_map(|(seed, length)| mixed(seed, length)),
    ]
}

/// Packs a string of `0` and `1`, with zeros up to a byte.
pub fn from_bits(bits: &str) -> Vec<u8> {
    let byte = |bits: &[u8]| (0..8).fold(0, |byte, i| byte << 1 | bits.get(i).map_or(0, |b| b & 1));
    bits.as_bytes().chunks(8).map(byte).collect()
}
