//! retropack's own container for context move-to-front, with checksums.

// `docs/formats/kmtf.md` fixes every constant in this folder: changing one changes the format.

mod arithmetic;
mod block;
mod compress;
mod contexts;
mod decompress;
mod frame;
mod header;
mod huffman;

pub use crate::base::Backend;
use crate::base::options::{BACKEND, LIST_SIZE, MEMORY, ORDER};
use crate::base::{
    Codec, Direction, Fit, Head, Input, Level, Output, Report, Result, Settings, Spec, Vector,
    format_api, testdata,
};

pub(crate) struct Kmtf;

format_api! {
    Kmtf;
    levels: FAST, BEST;
    /// How many earlier bytes predict the next, 0 to 8.
    fn order(u8) = ORDER.only(Direction::Compress);
    /// How many guesses to keep for the next byte, 1 to 16.
    fn list_size(u8) = LIST_SIZE;
    /// The most bytes for the table of guesses. Decoding allows 1 GiB by default.
    fn memory(u64) = MEMORY;
    /// The entropy coder.
    fn backend(Backend) = BACKEND;
}

/// The sample `testdata/frozen/text-odd-length.v1-NAME.kmtf`.
macro_rules! frozen {
    ($name:literal) => {
        Vector::new(
            concat!("v1-", $name),
            testdata!("inputs/text-odd-length.bin"),
            testdata!("frozen/text-odd-length.v1-", $name, ".kmtf"),
        )
    };
}

impl Codec for Kmtf {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("kmtf", "kmtf")
            .with_api(OPTIONS)
            .with_origin("retropack, after the kMTFCompressor thesis")
            .with_good_for("storing assets: checksummed, and parallel in both directions")
            .with_limits("only retropack reads it; decoding takes as long as encoding");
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

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            frozen!("arithmetic"),
            frozen!("best").with(|settings| settings.level = Level::Best),
            frozen!("huffman").with(|settings| settings.level = Level::Fast),
            frozen!("rle").with(|settings| settings.backend = Some(Backend::Rle)),
        ];
        VECTORS
    }
}
