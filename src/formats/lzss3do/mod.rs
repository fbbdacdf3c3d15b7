//! The LZSS of the 3DO's Compression Folio, a piece at a time or in one call.
//!
//! The format stores whole 32-bit words and no length, so data comes back zero-padded to a
//! multiple of 4.
//!
//! ```
//! use std::io::Write;
//! use retropack::{Level, lzss3do};
//!
//! let mut encoder = lzss3do::Encoder::new(Vec::new(), Level::Default);
//! encoder.write_all(b"abra")?;
//! encoder.write_all(b"cadabra")?;
//! let packed = encoder.finish()?;
//! assert_eq!(packed, lzss3do::compress(b"abracadabra", Level::Default));
//! assert_eq!(lzss3do::decompress(&packed)?, b"abracadabra\0");
//! # Ok::<(), std::io::Error>(())
//! ```

mod metered;
mod raw;
pub mod read;
pub mod write;

pub use raw::{compress, decompress};
pub use write::{Decoder, Encoder};

use crate::base::options::{OFFSET, SIZE};
use crate::base::{
    Codec, Fit, FormatOption, Head, Input, NameRule, Output, Report, Result, Settings, Spec,
    Starts, Vector, Vetted, format_api, vector,
};
use crate::coding::lzss_3do::tokenwise::{Bits, Estimate, FILL, Meter, fill, search};
use crate::coding::lzss_3do::{BitPacker, BitUnpacker, Rules};

pub(crate) struct Lzss3do;

format_api! {
    options only: Lzss3do;
    levels: FAST, BEST;
    /// Cut the decoded data to this length.
    fn size(u64) = SIZE;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// Write a valid stream of exactly this many bytes, a multiple of 4.
    fn fill(u32) = FILL;
}

impl Codec for Lzss3do {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("lzss3do", "compressed")
            .with_api(OPTIONS)
            .with_aliases(&["3ct"])
            .with_origin("the 3DO SDK's Compression Folio, and 3ct")
            .with_good_for("data that a 3DO program unpacks")
            .with_limits("no length or checksum; data comes back zero-padded to a multiple of 4")
            .with_padding_advice(
                "the 3DO's Compression Folio fails if it is given those too, so pass it the \
                 stream's own length, or compress with `fill`",
            )
            .with_decompressed_name(NameRule::Append("decompressed"));
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        if let Some(size) = settings.get(&FILL) {
            return compress_filled(input, output, settings, size);
        }
        if settings.describe {
            return metered::compress(input, output, settings);
        }
        BitPacker::encoder(settings.level).run(input, output, settings.thread_count())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        if settings.describe {
            return metered::decompress(input, output, settings);
        }
        BitUnpacker::decoder(Rules::new(input.position(), settings)).run(input, output, settings)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        BitUnpacker::decoder(Rules::new(0, settings)).probe(head.bytes, head)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(|bytes| search::could_start::<Bits>(bytes))
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet::<Bits>(bytes, None)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        search::evidence::<Bits>(bytes)
    }

    fn remakes(&self, report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
        fill::remakes(report)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("lzss3do", "sdk-check", "lzss"),
            vector!("lzss3do", "empty", "lzss"),
            vector!("lzss3do", "one-byte", "lzss"),
            vector!("lzss3do", "abracadabra", "lzss"),
            vector!("lzss3do", "short-16", "lzss"),
            vector!("lzss3do", "short-17", "lzss"),
            vector!("lzss3do", "short-20", "lzss"),
            // These wrap the ring, lose subtrees, and remove node 0.
            vector!("lzss3do", "runs", "lzss"),
            vector!("lzss3do", "text", "lzss"),
            vector!("lzss3do", "node-zero", "lzss"),
        ];
        VECTORS
    }
}

fn compress_filled(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    size: u64,
) -> Result<Report> {
    let (file, report) = fill::fill::<Bits>(size, 0, BitPacker::without_fillers(), |usual| {
        BitPacker::encoder(settings.level).run(input, usual, settings.thread_count())
    })?;
    output.put(&file)?;
    if !settings.describe {
        return Ok(report);
    }
    let mut meter = Meter::default();
    meter.feed(&file);
    Ok(Estimate::of_stream(&meter.tally).add_to(report))
}
