//! entreepy's static Huffman files.

mod body;
mod compress;
mod decompress;
mod ending;
mod header;

use crate::base::{
    Codec, Fit, Head, Input, NameRule, Output, Report, Result, Settings, Spec, Vector, format_api,
    vector,
};

pub(crate) struct Et;

format_api! {
    Et;
}

impl Codec for Et {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("et", "et")
            .with_api(OPTIONS)
            .with_aliases(&["entreepy"])
            .with_origin("entreepy")
            .with_good_for("text, at the speed of lz4")
            .with_limits("no checksum; finds no repeats, so at best 1 bit a byte")
            .with_decompressed_name(NameRule::Strip {
                prefix: "decoded_",
                extension: "et",
            });
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        Ok(compress::compress(input, output, settings.thread_count())?.report(settings))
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
        Fit::by_magic(head, &header::MAGIC)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("et", "abracadabra", "et"),
            vector!("et", "sdk-check", "et"),
            vector!("et", "text", "et"),
            // Its codes are too long for the lookup table.
            vector!("et", "fibonacci", "et"),
        ];
        VECTORS
    }
}
