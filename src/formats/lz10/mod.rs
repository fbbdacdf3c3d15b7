//! The LZSS that the BIOS of the Game Boy Advance and DS reads, with `gbagfx`'s choice of tokens.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    Warning, format_api, vector,
};
use crate::coding::nintendo::bios::{self, Bios, MIN_DISTANCE};
use crate::coding::nintendo::{Lanes, Packing, Rule, UpTo18, search};

pub(crate) struct Lz10;

format_api! {
    Lz10;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The least distance of a match, 2 by default. 1 is unsafe for video memory.
    fn min_distance(u16) = MIN_DISTANCE;
}

impl Packing for Lz10 {
    type Code = UpTo18;
    const LANES: Lanes = Lanes::GROUPS;
    const LITERAL_FLAG: bool = false;
    const RULE: Rule = Rule::Greedy;
    const PADDED_TO: u64 = 4;
}

impl Bios for Lz10 {
    const NAME: &str = "lz10";
    const TYPE: u8 = 0x10;
    const MAY_OVERRUN: bool = true;
}

impl Codec for Lz10 {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("lz10", "lz10")
            .with_api(OPTIONS)
            .with_origin("the Game Boy Advance and DS BIOS, and gbagfx")
            .with_good_for("data that a GBA or DS game unpacks")
            .with_limits("no checksum; the GBA reads only data under 16 MiB")
            .with_other_extensions(&["lz"]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let start = input.position();
        let mut report = bios::encode::<Self>(input, output, settings)?;
        let length = input.position() - start;
        if length > bios::MAX_SHORT_LENGTH.into() {
            report.warnings.push(Warning::Caveat(format!(
                "{length} bytes needs the long header, which the Game Boy Advance's BIOS cannot \
                 read; split the input into parts under 16 MiB"
            )));
        }
        Ok(report)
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
            vector!("lz10", "abracadabra", "lz10"),
            vector!("lz10", "length-edges", "lz10"),
            vector!("lz10", "text", "lz10"),
            vector!("lz10", "runs", "d1.lz10").with(|s| s.set(&MIN_DISTANCE, 1)),
        ];
        VECTORS
    }
}
