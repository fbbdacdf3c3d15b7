//! retropack's own container for context move-to-front. `docs/formats/kmtf.md` fixes every
//! constant in this folder: changing one changes the format.

mod arithmetic;
mod block;
mod compress;
mod contexts;
mod decompress;
mod frame;
mod header;
mod huffman;

use crate::base::{
    Backend, Codec, Fit, Head, Input, Level, Output, Report, Result, Setting, Settings, Spec,
    Vector, testdata,
};

pub struct Kmtf;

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
        use Setting::{Backend, Best, Fast, ListSize, Memory, Order};
        const SPEC: Spec = Spec::new("kmtf", "kmtf")
            .with_origin("retropack, after the kMTFCompressor thesis")
            .with_good_for("storing assets: checksummed, and parallel in both directions")
            .with_limits("only retropack reads it; decoding takes as long as encoding")
            .with_compress_settings(&[Fast, Best, Order, ListSize, Memory, Backend])
            .with_decompress_settings(&[Memory]);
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
