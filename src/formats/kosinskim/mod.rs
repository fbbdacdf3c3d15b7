//! Moduled Kosinski, which Sonic 3 unpacks into video memory 4,096 bytes at a time.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    Warning, format_api, vector,
};
use crate::coding::sega::{self, Fault, NO_PAD, Outline, UnfitLength, kosinski};

/// The bytes in the header, which is the data's length.
const HEADER: usize = 2;
/// The data in each module but the last.
const MODULE: usize = 4096;
const MAX_LENGTH: usize = 65_534;
/// The console reads a header with the first length as if it had the second.
const MISREAD: (usize, usize) = (0xa000, 0x8000);

pub(crate) struct KosinskiModuled;

format_api! {
    KosinskiModuled;
    levels: BEST;
    /// End with the stream's last byte, without the zeros that Sega's encoder adds.
    fn no_pad(bool) = NO_PAD;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for KosinskiModuled {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("kosinskim", "kosm")
            .with_api(OPTIONS)
            .with_max_input(MAX_LENGTH as u64)
            .for_mega_drive()
            .with_origin("Sonic 3 and Sonic & Knuckles")
            .with_good_for("Mega Drive art that loads while the game runs")
            .with_limits("no checksum; an even length from 2 to 65,534 bytes, but not 40,960");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let data = sega::read_data(input, MAX_LENGTH)?;
        check_length(data.len())?;
        let mut packed = (data.len() as u16).to_be_bytes().to_vec();
        let mut padding = 0;
        for module in data.chunks(MODULE) {
            packed.resize(packed.len() + padding, 0);
            kosinski::compress(module, settings.level, &mut packed);
            padding = kosinski::padding(packed.len() - HEADER);
        }
        sega::write_padded(output, packed, padding, settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        sega::decode(input, settings, walk, |stream, outline| {
            let length = length_in([stream[0], stream[1]]) as u64;
            let mut report = kosinski::unpack(&stream[HEADER..], length, output, settings)?;
            if outline.length > length {
                report.warnings.push(Warning::LongerThanHeader { length });
            }
            Ok(report.with("length", length))
        })
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        sega::fit(head, settings, walk)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(|bytes| bytes[1] % 2 == 0 && kosinski::search::could_start(&bytes[HEADER..]))
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        // Only the header tells this from a Kosinski stream after some other word, so it must be exact.
        let stated = bytes.first_chunk().map(|&header| length_in(header) as u64);
        kosinski::search::vet(bytes, walk, |length| Some(length) == stated)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        self.vet(bytes)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        u16::BITS + kosinski::search::evidence(bytes.get(HEADER..).unwrap_or_default())
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("kosinskim", "short-20", "kosm"),
            vector!("kosinskim", "tiles", "kosm"),
        ];
        VECTORS
    }
}

/// Fails if the console's queue would not unpack `length` bytes rightly.
fn check_length(length: usize) -> Result<()> {
    let (reason, hint) = match length {
        _ if length > MAX_LENGTH => {
            return Err(Error::TooLarge {
                limit: "moduled Kosinski holds at most 65,534 bytes",
                instead: "split it into smaller files",
            });
        }
        0 => (
            "an empty stream stalls the console's queue",
            "leave the file out of the game",
        ),
        _ if length == MISREAD.0 => (
            "the console reads that length as 32,768",
            "add a tile to it, or take one away",
        ),
        _ if length % 2 == 1 => (
            "the console copies whole words, and would lose the last byte",
            "add a byte to it",
        ),
        _ => return Ok(()),
    };
    Err(UnfitLength::error(length, reason, hint))
}

/// The length of the data, as the console reads it from `header`.
fn length_in(header: [u8; HEADER]) -> usize {
    let length = usize::from(u16::from_be_bytes(header));
    if length == MISREAD.0 {
        MISREAD.1
    } else {
        length
    }
}

/// The outline's length counts all that the last module holds, which may be more than the header says.
fn walk(bytes: &[u8], outline: &mut Outline) -> Result<(), Fault> {
    let header = bytes.first_chunk().ok_or(Fault::Cut("inside the header"))?;
    let length = length_in(*header);
    if length == 0 {
        return Err(Fault::Broken(0, "the header gives a length of 0"));
    }
    outline.end = HEADER;
    for start in (0..length).step_by(MODULE) {
        outline.end += outline.padding.unwrap_or(0);
        kosinski::walk(bytes, outline)?;
        let full = start + MODULE;
        if !(length.min(full) as u64..=full as u64).contains(&outline.length) {
            let rule = "a module's length does not agree with the header";
            return Err(Fault::Broken(outline.end, rule));
        }
    }
    Ok(())
}
