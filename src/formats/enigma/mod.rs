//! Enigma, in which Sega's Mega Drive games keep tile maps.

mod compress;
mod decompress;
mod fewest;
mod search;
mod tokens;

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Level, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    allocation, format_api, vector,
};
use crate::coding::sega::{self, NO_PAD, UnfitLength};

pub(crate) struct Enigma;

format_api! {
    Enigma;
    levels: BEST;
    /// End with the stream's last byte, without the zeros that Sega's encoder adds.
    fn no_pad(bool) = NO_PAD;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for Enigma {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("enigma", "eni")
            .with_api(OPTIONS)
            .for_mega_drive()
            .with_origin("Sega's Mega Drive games")
            .with_good_for("Mega Drive tile maps")
            .with_limits("no checksum; an even length");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let data = sega::read_data(input, usize::MAX)?;
        let (words, []) = data.as_chunks() else {
            return Err(UnfitLength::error(
                data.len(),
                "Enigma holds whole words of 2 bytes",
                "add a byte, or use `format=kosinski` for data that is not a tile map",
            ));
        };
        // The words, their tokens and two streams take less than this.
        allocation::require(data.len().saturating_mul(24))?;
        let words: Vec<_> = words.iter().copied().map(u16::from_be_bytes).collect();
        let mut packed = match settings.level {
            Level::Best => fewest::compress(&words),
            _ => compress::as_sega(&words),
        };
        // Builds put these streams back to back, and the console crashes on one at an odd address.
        // So even the best level is padded.
        if settings.get(&NO_PAD).is_none() {
            packed.resize(packed.len().next_multiple_of(2), 0);
        }
        output.put(&packed)?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        sega::decode(input, settings, decompress::walk, |stream, _| {
            decompress::unpack(stream, output)
        })
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        // Chance bytes often make a sound stream, so only ending with the file is evidence.
        match sega::fit(head, settings, decompress::walk) {
            Fit::Whole if settings.offset.is_none() => Fit::Whole,
            _ => Fit::No,
        }
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(search::could_start)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet(bytes)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        search::vet_expected(bytes)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        search::evidence(bytes)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("enigma", "block-map", "eni"),
            vector!("enigma", "map-edges", "eni"),
            vector!("enigma", "plane-map", "eni"),
        ];
        VECTORS
    }
}
