//! The M2 SDK's packing of the 3DO's LZSS: a length, then groups of eight tokens behind a flag byte.

mod compress;
mod decompress;

use compress::Packer;
use decompress::Unpacker;

use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Setting, Settings, Spec, Vector, vector,
};
use crate::coding::lzss::{Decoder, Encoder, Rules};

pub struct Comp3do;

impl Codec for Comp3do {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("comp3do", "comp3do")
            .with_origin("the 3DO M2 SDK's comp3do")
            .with_good_for("data that an M2 program unpacks")
            .with_limits("no checksum; input under 4 GiB")
            .with_compress_settings(&[Setting::Fast, Setting::Best, Setting::Raw])
            .with_decompress_settings(&[Setting::Size, Setting::Offset, Setting::Raw]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let length = u32::try_from(input.measure()?).or(Err(Error::TooLarge {
            limit: "comp3do takes less than 4 GiB",
            instead: "split it, or use lzss3do, which has no limit",
        }))?;
        if !settings.raw {
            output.put(&length.to_be_bytes())?;
        }
        let encoder = Encoder::new(Packer::default(), settings.level);
        let padded = encoder.run(input, output, settings.thread_count())?;
        if padded.input_bytes != length.into() {
            return Err(Error::InputChanged);
        }
        // The length word takes the padding off again.
        Ok(if settings.raw {
            padded
        } else {
            Report::default()
        })
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let rules = read_header(input, settings)?;
        let mut report = Decoder::new(Unpacker::default(), rules).run(input, output, settings)?;
        if let Some(length) = rules.length {
            report.input_bytes += 4;
            report = report.with("length", length);
        }
        Ok(report)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        read_header(&mut Input::slice(head.bytes), settings).map_or(Fit::No, |rules| {
            Decoder::new(Unpacker::default(), rules)
                .probe(&head.bytes[rules.start as usize..], head)
        })
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("comp3do", "sdk-check", "comp3do"),
            vector!("comp3do", "empty", "comp3do"),
            vector!("comp3do", "abracadabra", "comp3do"),
            vector!("comp3do", "short-17", "comp3do"),
            vector!("comp3do", "node-zero", "comp3do"),
        ];
        VECTORS
    }
}

fn read_header(input: &mut Input, settings: &Settings) -> Result<Rules> {
    let word = (!settings.raw)
        .then(|| input.array("inside the length word"))
        .transpose()?;
    Ok(Rules {
        length: word.map(|word| u32::from_be_bytes(word).into()),
        ..Rules::new(input.position(), settings)
    })
}
