//! retropack's own container for the 3DO loader in `kit/3do`.
//!
//! The data is cut into small pieces, so that the console can unpack one while its drive reads
//! the next. A piece's matches reach back into the pieces before it, so the cuts cost little.
//! `docs/formats/asset3do.md` gives the layout.

mod compress;
mod decompress;
mod header;
mod loader;
mod piece;

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    format_api, testdata,
};

pub(crate) struct Asset3do;

format_api! {
    Asset3do;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for Asset3do {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("asset3do", "asset3do")
            .with_api(OPTIONS)
            .with_origin("retropack")
            .with_good_for("files that a 3DO program loads from its disc, with rp_load")
            .with_limits("input up to 16 MiB; the console needs the kit of `retropack unpacker`");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        compress::compress(input, output, settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        decompress::decompress(input, output, settings)
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, header::MAGIC)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.with_magic(header::MAGIC)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        match header::Header::read(&mut Input::slice(bytes)) {
            Ok(_) => Vetted::Likely,
            Err(_) => Vetted::Unlikely(0),
        }
    }

    fn vectors(&self) -> &'static [Vector] {
        // What the encoder packs and what it stores follows the loader's speed, and may change.
        const VECTORS: &[Vector] = &[
            Vector::new(
                "v1-lzss3do",
                testdata!("inputs/runs.bin"),
                testdata!("frozen/runs.v1-lzss3do.asset3do"),
            )
            .inexact(),
            Vector::new(
                "v1-stored",
                testdata!("inputs/abracadabra.bin"),
                testdata!("frozen/abracadabra.v1-stored.asset3do"),
            ),
        ];
        VECTORS
    }
}
