//! The 3DO's LZSS as the M2 SDK packs it.
//!
//! A file is a length, then groups of eight tokens behind a flag byte.

mod compress;
mod decompress;

use compress::Packer;
use decompress::Unpacker;

use crate::base::options::{OFFSET, RAW, SIZE};
use crate::base::{
    Codec, Error, Fit, FormatOption, Head, Input, Output, Report, Result, Settings, Spec, Starts,
    Vector, Vetted, format_api, vector,
};
use crate::coding::bits::load;
use crate::coding::lzss_3do::tokenwise::{FILL, Groups, fill, search};
use crate::coding::lzss_3do::{Decoder, Encoder, Rules};

/// The size of the length word.
const LENGTH_BYTES: usize = 4;
/// The bits of evidence in a length word that agrees with the tokens.
const LENGTH_EVIDENCE: u32 = 16;

/// The most data that the length word can count.
const MAX_LENGTH: u64 = u32::MAX as u64;

pub(crate) struct Comp3do;

format_api! {
    Comp3do;
    levels: FAST, BEST;
    /// Cut the decoded data to this length.
    fn size(u64) = SIZE;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// No length word, as the M2 folio and linker want.
    fn raw(bool) = RAW;
    /// Write a valid stream of exactly this many bytes, a multiple of 4.
    fn fill(u32) = FILL;
}

impl Codec for Comp3do {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("comp3do", "comp3do")
            .with_api(OPTIONS)
            .with_max_input(MAX_LENGTH)
            .with_origin("the 3DO M2 SDK's comp3do")
            .with_good_for("data that an M2 program unpacks")
            .with_limits("no checksum; input under 4 GiB");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let Some(size) = settings.get(&FILL) else {
            return write_file(input, output, settings);
        };
        let header = if settings.raw { 0 } else { LENGTH_BYTES };
        let (file, report) = fill::fill::<Groups>(size, header, Packer::default(), |usual| {
            write_file(input, usual, settings)
        })?;
        output.put(&file)?;
        Ok(report)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let raw = settings.raw || is_raw_unannounced(input.head()?, settings);
        let rules = read_header(input, settings, raw)?;
        let mut report = Decoder::new(Unpacker::default(), rules).run(input, output, settings)?;
        if let Some(length) = rules.length {
            report.input_bytes += LENGTH_BYTES as u64;
            report = report.with("length", length);
        } else {
            report.options.push((&RAW, 1));
            report = report.with("raw", "yes");
        }
        Ok(report)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        if is_raw_unannounced(head, settings) {
            Fit::Whole
        } else {
            fit(head, settings, settings.raw)
        }
    }

    // A scan tells the two kinds by the first bit: see `is_raw_unannounced`.
    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(|bytes| {
            let header = if bytes[0] >= 0x80 { 0 } else { LENGTH_BYTES };
            search::could_start::<Groups>(&bytes[header..])
        })
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        match bytes {
            [0x80..=0xff, ..] => search::vet::<Groups>(bytes, None),
            [_, _, _, _, tokens @ ..] => {
                let length = u32::from_be_bytes(load(bytes, 0));
                search::vet::<Groups>(tokens, Some(length.into()))
            }
            _ => Vetted::Unlikely(0),
        }
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        match bytes {
            [0..0x80, _, _, _, tokens @ ..] => LENGTH_EVIDENCE + search::evidence::<Groups>(tokens),
            _ => search::evidence::<Groups>(bytes),
        }
    }

    fn remakes(&self, report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
        fill::remakes(report)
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

fn write_file(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let length = u32::try_from(input.measure_up_to(MAX_LENGTH)?).or(Err(Error::TooLarge {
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

/// How well `head` fits, with or without a length word.
fn fit(head: Head, settings: &Settings, raw: bool) -> Fit {
    match read_header(&mut Input::slice(head.bytes), settings, raw) {
        Ok(rules) => {
            let tokens = &head.bytes[rules.start as usize..];
            Decoder::new(Unpacker::default(), rules).probe(tokens, head)
        }
        Err(_) => Fit::No,
    }
}

/// Whether `head` is a stream with no length word, though `--raw` was not given.
///
/// Such a stream starts with a literal, so its first bit is 1. As a length that would mean 2 GiB or
/// more, which is believed only if the tokens after it are sound.
fn is_raw_unannounced(head: Head, settings: &Settings) -> bool {
    head.bytes.first().is_some_and(|&flags| flags >= 0x80)
        && fit(head, settings, false) < Fit::Whole
        && fit(head, settings, true) == Fit::Whole
}

fn read_header(input: &mut Input, settings: &Settings, raw: bool) -> Result<Rules> {
    let mut length = None;
    if !raw {
        length = Some(u32::from_be_bytes(input.array("inside the length word")?).into());
    }
    Ok(Rules {
        length,
        // Without its length word, an empty stream is too slight to tell from other data.
        needs_data: raw && !settings.raw,
        ..Rules::new(input.position(), settings)
    })
}
