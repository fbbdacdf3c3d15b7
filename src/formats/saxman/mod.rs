//! Saxman, the LZSS in which Sonic 2 keeps its music and its sound driver.

mod compress;
mod decompress;
mod tokens;
mod tree;

use crate::base::options::{OFFSET, RAW, SIZE};
use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Settings, Spec, Vector, Warning,
    format_api, vector,
};
use crate::coding::sega;
use tokens::{HEADER, MAX_LENGTH};

/// The buffer into which Sonic 2's Z80 unpacks a stream with a header.
const MUSIC_BUFFER: usize = 1984;

pub(crate) struct Saxman;

format_api! {
    Saxman;
    levels: BEST;
    /// A stream with no header, as Sonic 2's sound driver is.
    fn raw(bool) = RAW;
    /// Cut the data to this length. A raw stream inside a larger input needs it, to know its end.
    fn size(u64) = SIZE;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for Saxman {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("saxman", "sax")
            .with_api(OPTIONS)
            .with_max_input(MAX_LENGTH as u64)
            .for_mega_drive()
            .with_origin("Sonic 2")
            .with_good_for("Sonic 2's music and sound driver")
            .with_limits("no checksum; at most 32 KiB");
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
                limit: "the console reads Saxman rightly only up to 32,768 bytes",
                instead: "split it into smaller files",
            });
        }
        let body = compress::compress(&data, settings.level);
        let mut report = Report::default();
        if !settings.raw {
            output.put(&(body.len() as u16).to_le_bytes())?;
            if data.len() > MUSIC_BUFFER {
                report.warnings.push(Warning::MayBreakGame(format!(
                    "{} bytes is more than the 1,984 that Sonic 2 has room for as music, and its \
                     Z80 decoder goes wrong after 4,096",
                    data.len()
                )));
            }
        }
        output.put(&body)?;
        Ok(report)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        if !settings.raw {
            let origin = input.position() + HEADER as u64;
            return sega::decode(input, settings, decompress::walk, |stream, _| {
                decompress::unpack(&stream[HEADER..], origin, output, settings)
            });
        }
        let origin = input.position();
        let most = match (settings.offset, settings.size) {
            (None, _) => usize::MAX,
            // No token takes more than two bytes for each that it gives.
            (Some(_), Some(size)) => usize::try_from(size.saturating_mul(2)).unwrap_or(usize::MAX),
            (Some(_), None) => {
                return Err(Error::Other {
                    message: "a raw Saxman stream does not say where it ends".into(),
                    hint: Some("give the length of its data with `size`".into()),
                });
            }
        };
        let mut report =
            decompress::unpack(&sega::read_data(input, most)?, origin, output, settings)?;
        report.options.push((&RAW, 1));
        Ok(report.with("raw", "yes"))
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        // Any bytes read as tokens, so only a header that gives the file's length is evidence.
        match sega::fit(head, settings, decompress::walk) {
            Fit::Whole if settings.offset.is_none() && !settings.raw => Fit::Whole,
            _ => Fit::No,
        }
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("saxman", "abracadabra", "sax"),
            vector!("saxman", "runs", "sax"),
            vector!("saxman", "tiles", "sax"),
        ];
        VECTORS
    }
}
