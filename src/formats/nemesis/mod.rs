//! Nemesis, the prefix code for runs of pixels in which Sega's Mega Drive games keep tiles.

mod codes;
mod compress;
mod decompress;
mod fano;
mod fewest;
mod search;

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    format_api, vector,
};
use crate::coding::sega::{self, NO_PAD, UnfitLength};
use codes::{MAX_TILES, TILE};

const MAX_LENGTH: usize = MAX_TILES * TILE;

pub(crate) struct Nemesis;

format_api! {
    Nemesis;
    levels: BEST;
    /// End with the stream's last byte, without the zeros that Sega's encoder adds.
    fn no_pad(bool) = NO_PAD;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for Nemesis {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("nemesis", "nem")
            .with_api(OPTIONS)
            .with_max_input(MAX_LENGTH as u64)
            .for_mega_drive()
            .with_origin("Sega's Mega Drive games")
            .with_good_for("Mega Drive tiles")
            .with_limits("no checksum; 1 to 8,192 whole tiles of 32 bytes");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let data = sega::read_data(input, MAX_LENGTH)?;
        if data.len() > MAX_LENGTH {
            return Err(Error::TooLarge {
                limit: "Nemesis holds at most 8,192 tiles, which is 262,144 bytes",
                instead: "split it into smaller files",
            });
        }
        if data.is_empty() || !data.len().is_multiple_of(TILE) {
            return Err(UnfitLength::error(
                data.len(),
                "Nemesis holds one or more whole tiles of 32 bytes",
                "fill up the last tile, or use `format=kosinski` for data that is not tiles",
            ));
        }
        let (packed, padding) = compress::compress(&data, settings.level);
        sega::write_padded(output, packed, padding, settings)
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
        sega::fit(head, settings, decompress::walk)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(search::could_start)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet(bytes, search::TELLING_CODES)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        search::vet(bytes, 0)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        search::evidence(bytes)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("nemesis", "tile-flat", "nem"),
            vector!("nemesis", "tiles", "nem"),
            vector!("nemesis", "tiles-striped", "nem"),
        ];
        VECTORS
    }
}
