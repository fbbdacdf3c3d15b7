//! retropack's own container for the 3DO loader in `kit/3do`.
//!
//! The data is cut into small pieces, so that the console can unpack one while its drive reads
//! the next. A piece's matches reach back into the pieces before it, so the cuts cost little.
//! Version 2, which [`Options::loader`] selects, adds methods for pictures and for sound.
//! `docs/formats/asset3do.md` gives the layout.

mod compress;
mod decompress;
mod header;
mod loader;
mod lzss;
mod picture;
mod piece;
mod reads;
mod schedule;
mod sound;

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Direction, Fit, FormatOption, Head, Input, OptionKind, Output, Report, Result, Settings,
    Spec, Starts, Vector, Vetted, format_api, testdata,
};

pub(crate) struct Asset3do;

const LOADER: FormatOption = FormatOption::new(
    "--loader",
    OptionKind::Number(1, header::LATEST_VERSION as u64),
    Direction::Compress,
    "The version to write: every kit's rp_load reads 1; 2 packs pictures and sound far better, \
     but retropack 0.2.0's kit cannot read it [default: 1]",
);

format_api! {
    Asset3do;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The version to write, 1 by default. 2 packs pictures and sound far better, but the kit of
    /// retropack 0.2.0 cannot read it.
    fn loader(u8) = LOADER;
}

impl Codec for Asset3do {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("asset3do", "asset3do")
            .with_api(OPTIONS)
            .with_max_input(header::MAX_LENGTH as u64)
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
            Vector::new(
                "v2-picture",
                testdata!("inputs/sprite-rgb555.bin"),
                testdata!("frozen/sprite-rgb555.v2-picture.asset3do"),
            )
            .with(|settings| settings.set(&LOADER, 2))
            .inexact(),
        ];
        VECTORS
    }
}
