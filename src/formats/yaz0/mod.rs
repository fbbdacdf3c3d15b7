//! Nintendo's LZSS from the Nintendo 64 to the Switch, with `crunch64`'s choice of tokens.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Direction, Fit, FormatOption, Head, Input, OptionKind, Output, Report, Result, Settings,
    Spec, Starts, Vector, Vetted, format_api, vector,
};
use crate::coding::bits::load;
use crate::coding::nintendo::{self, Header, Lanes, Packing, Rule, UpTo273, search};

const MAGIC: &[u8; 4] = b"Yaz0";
const HEADER_SIZE: usize = 16;

const ALIGNMENT: FormatOption = FormatOption::new(
    "--alignment",
    OptionKind::Number(0, u32::MAX as u64),
    Direction::Compress,
    "The memory alignment to store in the header, which Wii U and later games need [default: 0]",
);

pub(crate) struct Yaz0;

format_api! {
    Yaz0;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The memory alignment to store in the header, which Wii U and later games need.
    fn alignment(u32) = ALIGNMENT;
}

impl Packing for Yaz0 {
    type Code = UpTo273;
    const LANES: Lanes = Lanes::GROUPS;
    const LITERAL_FLAG: bool = true;
    const RULE: Rule = Rule::Lazy;
}

impl Codec for Yaz0 {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("yaz0", "yaz0")
            .with_api(OPTIONS)
            .with_origin("Nintendo 64, GameCube and later games, and crunch64")
            .with_good_for("data that an N64, GameCube, Wii or Switch game unpacks")
            .with_limits("no checksum; input under 4 GiB")
            .with_other_extensions(&["szs"]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let length = nintendo::measure(input)?;
        let alignment = settings.get(&ALIGNMENT).unwrap_or(0) as u32;
        let words = [length, alignment, 0].map(u32::to_be_bytes);
        output.put(&[MAGIC, words.as_flattened()].concat())?;
        nintendo::encode::<Self>(input, length, 1, settings, |_, bytes| output.put(bytes))?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let origin = input.position();
        let (header, alignment) = parse_header(input.head()?.bytes, origin)?;
        let (mut report, _) = nintendo::decode::<Self>(input, output, &header, settings)?;
        report.options.push((&ALIGNMENT, alignment.into()));
        Ok(report.with("alignment", u64::from(alignment)))
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, MAGIC)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.with_magic(MAGIC)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet_marked::<Self>(bytes, parse_header(bytes, 0).map(|(header, _)| header))
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("yaz0", "empty", "yaz0"),
            vector!("yaz0", "abracadabra", "yaz0"),
            vector!("yaz0", "length-edges", "yaz0"),
            vector!("yaz0", "text", "yaz0"),
            vector!("yaz0", "runs", "yaz0"),
        ];
        VECTORS
    }
}

/// Reads the header at the start of `bytes`, which lie at `origin` in the input, and its alignment.
fn parse_header(bytes: &[u8], origin: u64) -> Result<(Header, u32)> {
    let bytes = nintendo::header_bytes(bytes, origin, HEADER_SIZE, MAGIC, "yaz0")?;
    let word = |at| u32::from_be_bytes(load(bytes, at));
    Ok((Header::of_groups(origin, word(4), HEADER_SIZE), word(8)))
}
