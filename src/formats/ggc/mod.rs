//! Game Guru's `.COMP` saves for the 3DO.
//!
//! They are LZSS under an adaptive Huffman code, with every byte complemented.

mod compress;
mod decompress;
mod huffman;
mod probe;
mod search;

use crate::base::options::FILE_TYPE;
use crate::base::{
    Codec, Error, Fit, Head, Input, NameRule, Output, Report, Result, Settings, Spec, Trailer,
    Vector, format_api, vector,
};

const RING: usize = 4096;
/// What the ring holds at the start.
const FILLER: u8 = 0x20;
const MIN_MATCH: usize = 3;
const MAX_MATCH: usize = 60;
/// A match's symbol is its length plus this.
const LENGTH_BIAS: usize = 256 - MIN_MATCH;

/// The canonical code of a distance's upper six bits: for each length, the first value that has it.
const DISTANCE_CODE: [(u32, u64); 6] = [(3, 0), (4, 1), (5, 4), (6, 12), (7, 24), (8, 48)];

/// For each upper six bits of a distance, its code word and that word's length.
const DISTANCE_WORDS: [(u64, u32); 64] = {
    let mut words = [(0, 0); 64];
    let (mut value, mut row, mut next) = (0, 0, 0);
    while value < 64 {
        if row < 5 && DISTANCE_CODE[row + 1].1 == value as u64 {
            (row, next) = (row + 1, next << 1);
        }
        words[value] = (next, DISTANCE_CODE[row].0);
        (value, next) = (value + 1, next + 1);
    }
    words
};

/// More than any stream can take.
const MAX_STREAM: usize = 256 << 10;

fn complement(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = !*byte);
}

/// The most data that the header can count.
const MAX_LENGTH: usize = u16::MAX as usize;

pub(crate) struct Ggc;

format_api! {
    Ggc;
    /// The 3DO file type to store. The default is the data's first bytes, if they look like one.
    fn file_type([u8; 4]) = FILE_TYPE;
}

impl Codec for Ggc {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("ggc", "COMP")
            .with_api(OPTIONS)
            .with_max_input(MAX_LENGTH as u64)
            .with_origin("the 3DO's Game Guru disc, and 3ct")
            .with_good_for("3DO save files")
            .with_limits("no checksum; input of at most 65,535 bytes")
            .with_decompressed_name(NameRule::Append("decompressed"));
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mut data = Vec::new();
        if input.append(&mut data, MAX_LENGTH + 1)? {
            return Err(Error::TooLarge {
                limit: "ggc takes at most 65,535 bytes",
                instead: "use another format; Game Guru cannot read more",
            });
        }
        output.put(&compress::compress(data, settings.file_type))?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mut file = Vec::new();
        input.append(&mut file, MAX_STREAM)?;
        let decoded = decompress::decompress(&file).map_err(|place| input.truncated(place))?;
        // Any bits decode, but no encoder writes these.
        if file[..decoded.stream_bytes]
            .iter()
            .all(|&byte| byte == 0xff)
        {
            return Err(Error::Other {
                message: format!(
                    "no data: the first {} bytes are all FF",
                    decoded.stream_bytes
                ),
                hint: Some("the file is probably blank, or not compressed".into()),
            });
        }
        let mut report = decoded.report(settings.details);
        let trailer = Trailer::of(&file[decoded.stream_bytes..]);
        // One oddity may be an unusual stream, but with data left over too, this is none at all.
        if decoded.reaches_far_back && !trailer.is_padding() {
            return Err(Error::Other {
                message: "not in the ggc format: it copies from far before the start of its data, \
                          and ends before the file does"
                    .into(),
                hint: None,
            });
        }
        trailer.finish(
            input,
            decoded.data.len() as u64,
            settings.strict,
            &mut report,
        )?;
        output.put(&decoded.data)?;
        Ok(report)
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        probe::probe(head)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("ggc", "sdk-check", "COMP"),
            vector!("ggc", "empty", "COMP"),
            vector!("ggc", "abracadabra", "COMP"),
            vector!("ggc", "initial-spaces", "COMP"),
            vector!("ggc", "text", "COMP"),
            vector!("ggc", "three-rebuilds", "COMP"),
        ];
        VECTORS
    }
}
