//! The successor of `lz10`, with long matches, and with `gbalzss`'s choice of tokens.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    format_api, vector,
};
use crate::coding::nintendo::bios::{self, Bios, MIN_DISTANCE};
use crate::coding::nintendo::{Lanes, Packing, Rule, UpTo65808, search};

pub(crate) struct Lz11;

format_api! {
    Lz11;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The least distance of a match, 2 by default. 1 is unsafe for video memory.
    fn min_distance(u16) = MIN_DISTANCE;
}

impl Packing for Lz11 {
    type Code = UpTo65808;
    const LANES: Lanes = Lanes::GROUPS;
    const LITERAL_FLAG: bool = false;
    const RULE: Rule = Rule::TwoTokens;
    const PADDED_TO: u64 = 4;
}

impl Bios for Lz11 {
    const NAME: &str = "lz11";
    const TYPE: u8 = 0x11;
}

impl Codec for Lz11 {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("lz11", "lz11")
            .with_api(OPTIONS)
            .with_origin("Nintendo's DS, 3DS and Wii SDKs, and gbalzss")
            .with_good_for("data that a DS, 3DS or Wii game unpacks")
            .with_limits("no checksum; input under 4 GiB")
            .with_other_extensions(&["lz"]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        bios::encode::<Self>(input, output, settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        bios::decode::<Self>(input, output, settings)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        bios::probe::<Self>(head, settings)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        search::find_bios_starts::<Self>(starts)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet_bios::<Self>(bytes)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("lz11", "empty", "lz11"),
            vector!("lz11", "abracadabra", "lz11"),
            vector!("lz11", "length-edges", "lz11"),
            vector!("lz11", "text", "lz11"),
            vector!("lz11", "runs", "d1.lz11").with(|s| s.set(&MIN_DISTANCE, 1)),
        ];
        VECTORS
    }
}
