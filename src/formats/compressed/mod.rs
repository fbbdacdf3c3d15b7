//! Compressor-tool's container: a file name, then a static Huffman code or an xz stream.

mod header;
mod huffman;
mod tree;
mod xz;

use header::{Header, Mode};

use crate::base::{
    Codec, Fit, Head, Input, Level, NameRule, Output, Report, Result, Settings, Spec, Trailer,
    Vector, format_api, vector,
};

pub(crate) struct Compressed;

format_api! {
    Compressed;
    levels: BEST;
}

impl Codec for Compressed {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("compressed", "compressed")
            .with_api(OPTIONS)
            .with_aliases(&["compressor"])
            .with_origin("Compressor-tool")
            .with_good_for("keeping the file's name; with `level=best`, the ratio of xz")
            .with_limits("without `level=best`: no checksum, and at most 512 MiB once compressed")
            .with_compressed_name(NameRule::FromFirstDot("compressed"))
            .with_decompressed_name(NameRule::Stored);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mode = match settings.level {
            Level::Best => Mode::Xz,
            _ => Mode::Huffman,
        };
        let header = Header::new(settings.name.as_deref(), mode);
        let report = match header.mode {
            Mode::Huffman => huffman::compress(&header, input, output, settings)?,
            Mode::Xz => xz::compress(&header, input, output, settings.thread_count())?,
        };
        Ok(header.describe(report))
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let header = Header::read(input)?;
        let mut report = match header.mode {
            Mode::Huffman => huffman::decompress(input, output, settings)?,
            Mode::Xz => xz::decompress(input, output)?,
        };
        // Other data after the stream is an error even when the format was named.
        let strict = true;
        Trailer::default().finish(input, output.written(), strict, &mut report)?;
        Ok(header.describe(report))
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        let mut input = Input::slice(head.bytes);
        let sound = match Header::read(&mut input).map(|header| header.mode) {
            Ok(Mode::Huffman) => tree::read(&mut input).is_ok(),
            Ok(Mode::Xz) => input.expect_magic(xz::MAGIC, "xz").is_ok(),
            Err(_) => false,
        };
        if sound {
            return Fit::Marked;
        }
        match header::name(head.bytes) {
            Some(name) if !name.is_empty() && !name.contains(&0) => Fit::Start,
            _ => Fit::No,
        }
    }

    fn stored_name<'a>(&self, head: Head<'a>) -> Option<&'a [u8]> {
        header::name(head.bytes)
    }

    fn vectors(&self) -> &'static [Vector] {
        // The original's trees are not optimal, and ours are.
        const VECTORS: &[Vector] = &[
            vector!("compressed", "abracadabra", "compressed").inexact(),
            vector!("compressed", "one-byte", "compressed").inexact(),
            vector!("compressed", "all-bytes", "compressed").inexact(),
            vector!("compressed", "fibonacci", "compressed").inexact(),
            vector!("frozen", "text-odd-length", "mode1.compressed")
                .inexact()
                .with(|settings| settings.level = Level::Best),
        ];
        VECTORS
    }
}
