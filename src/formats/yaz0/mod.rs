//! Nintendo's LZSS from the Nintendo 64 to the Switch, with `crunch64`'s choice of tokens.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Direction, Fit, FormatOption, Head, Input, OptionKind, Output, Report, Result, Settings,
    Spec, Starts, Vector, Vetted, format_api, vector,
};
use crate::coding::nintendo::order::{self, HEADER_SIZE, LITTLE_ENDIAN, Order};
use crate::coding::nintendo::{self, Choice, Header, Lanes, Packing, RESERVED, Rule, UpTo273};

const MAGIC: &[u8; 4] = b"Yaz0";
const OTHER_MAGIC: &[u8; 4] = b"Yaz1";

const YAZ1: FormatOption = FormatOption::new(
    "--yaz1",
    OptionKind::Switch,
    Direction::Compress,
    "Start with Yaz1 in place of Yaz0, as some games do",
);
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
    /// Start with `Yaz1` in place of `Yaz0`.
    fn yaz1(bool) = YAZ1;
    /// The header's numbers are little-endian. Decompressing finds that out by itself.
    fn little_endian(bool) = LITTLE_ENDIAN;
    /// The header's last word, which is 0 in most games.
    fn reserved(u32) = RESERVED;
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
            .with_max_input(nintendo::MAX_LENGTH)
            .with_origin("Nintendo 64, GameCube and later games, and crunch64")
            .with_good_for("data that an N64, GameCube, Wii or Switch game unpacks")
            .with_limits("no checksum; input under 4 GiB")
            .with_other_extensions(&["szs"])
            .with_customary_extensions(&["yaz", "yaz1", "carc"]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let reserved = nintendo::reserved(settings, u32::MAX.into())? as u32;
        let length = nintendo::measure(input)?;
        let alignment = settings.get(&ALIGNMENT).unwrap_or(0) as u32;
        let magic = settings.get(&YAZ1).map_or(MAGIC, |_| OTHER_MAGIC);
        output.put(&Order::of(settings).write(magic, [length, alignment, reserved]))?;
        let choice = Choice::of::<Self>();
        nintendo::encode::<Self>(input, length, choice, settings, |_, bytes| {
            output.put(bytes)
        })?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let origin = input.position();
        let bytes = front(input.peek(HEADER_SIZE)?, origin)?.to_vec();
        let parse = |order| parse_header(&bytes, origin, order);
        let order = Order::find::<Self>(input, settings, parse)?;
        let (mut report, _) = nintendo::decode::<Self>(input, output, &parse(order)?, settings)?;

        let [_, alignment, reserved] = order.read(&bytes).map(u64::from);
        report.options.push((&ALIGNMENT, alignment));
        report = report.with("alignment", alignment);
        if reserved != 0 {
            report.options.push((&RESERVED, reserved));
            report = report.with("reserved", reserved);
        }
        if bytes.starts_with(OTHER_MAGIC) {
            report.options.push((&YAZ1, 1));
            report = report.with("magic", "Yaz1");
        }
        Ok(order.note(report))
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, magic_of(head.bytes))
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        let mut found = [starts.with_magic(MAGIC), starts.with_magic(OTHER_MAGIC)].concat();
        found.sort_unstable();
        found
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        order::vet::<Self>(bytes, |order| parse_header(bytes, 0, order))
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

/// The magic number that `bytes` have, if they have either.
fn magic_of(bytes: &[u8]) -> &'static [u8; 4] {
    if bytes.starts_with(OTHER_MAGIC) {
        OTHER_MAGIC
    } else {
        MAGIC
    }
}

fn front(bytes: &[u8], origin: u64) -> Result<&[u8]> {
    nintendo::header_bytes(bytes, origin, HEADER_SIZE, magic_of(bytes), "yaz0")
}

/// Reads the header at the start of `bytes`, which lie at `origin` in the input.
fn parse_header(bytes: &[u8], origin: u64, order: Order) -> Result<Header> {
    let [length, ..] = order.read(front(bytes, origin)?);
    Ok(Header::of_groups(origin, length, HEADER_SIZE))
}
