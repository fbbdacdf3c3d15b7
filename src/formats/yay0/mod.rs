//! The tokens of `yaz0` in three tables, with `crunch64`'s choice of them.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    format_api, vector,
};
use crate::coding::nintendo::tables::{self, Tables};
use crate::coding::nintendo::{Lanes, Packing, Rule, UpTo273, search};

pub(crate) struct Yay0;

format_api! {
    Yay0;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Packing for Yay0 {
    type Code = UpTo273;
    const LANES: Lanes = Lanes::TABLES;
    const LITERAL_FLAG: bool = true;
    const RULE: Rule = Rule::Lazy;
}

impl Tables for Yay0 {
    const NAME: &str = "yay0";
    const MAGIC: &[u8; 4] = b"Yay0";
}

impl Codec for Yay0 {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("yay0", "yay0")
            .with_api(OPTIONS)
            .with_origin("Nintendo 64 and GameCube games, and crunch64")
            .with_good_for("data that an N64 or GameCube game unpacks")
            .with_limits("no checksum; input under 4 GiB");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        tables::encode::<Self>(input, output, settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        tables::decode::<Self>(input, output, settings)
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, Self::MAGIC)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.with_magic(Self::MAGIC)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet_marked::<Self>(bytes, tables::parse_header::<Self>(bytes, 0, u64::MAX))
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("yay0", "empty", "yay0"),
            vector!("yay0", "abracadabra", "yay0"),
            vector!("yay0", "length-edges", "yay0"),
            vector!("yay0", "text", "yay0"),
            vector!("yay0", "runs", "yay0"),
        ];
        VECTORS
    }
}
