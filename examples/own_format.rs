//! A format of your own behind retropack's `Codec` trait: run-length coding for tile maps.
//!
//! By implementing the trait it gets an option with a checked range, known answers, verification,
//! limits on output, and detection beside the built-in formats.
//!
//! A file is `MAP1`, then pairs of a count and a byte, then a count of 0.
//!
//!     cargo run --example own_format

use retropack::{
    Codec, Direction, FORMATS, Fit, FormatOption, Head, Input, OptionKind, Output, Report, Result,
    Settings, Spec, Trailer, Vector,
};

const MAGIC: &[u8] = b"MAP1";

const LONGEST_RUN: FormatOption = FormatOption::new(
    "--longest-run",
    OptionKind::Number(1, 255),
    Direction::Compress,
    "The most bytes in a run, for a decoder with a small buffer [default: 255]",
);

struct Tiles;

impl Codec for Tiles {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("tiles", "tiles")
            .with_origin("this example")
            .with_good_for("tile maps")
            .with_limits("no checksum")
            .with_options(&[LONGEST_RUN]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let longest = settings.get(&LONGEST_RUN).unwrap_or(255) as usize;
        output.put(MAGIC)?;
        // `append` fills the chunk however the input arrives, so the bytes never depend on that.
        let mut chunk = Vec::new();
        let mut more = true;
        while more {
            chunk.clear();
            more = input.append(&mut chunk, 1 << 16)?;
            let mut pairs = Vec::new();
            for equal_bytes in chunk.chunk_by(|a, b| a == b) {
                for run in equal_bytes.chunks(longest) {
                    pairs.extend([run.len() as u8, run[0]]);
                }
            }
            output.put(&pairs)?;
        }
        output.put(&[0])?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        input.expect_magic(MAGIC, "tiles")?;
        let mut runs = 0;
        while let [count @ 1..=255] = input.array("with no end mark")? {
            let [byte] = input.array("inside a run")?;
            output.put(&[byte; 255][..count.into()])?;
            runs += 1;
        }
        let mut report = Report::default().with("runs", runs);
        Trailer::default().finish(input, output.written(), settings.strict, &mut report)?;
        Ok(report)
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, MAGIC)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            Vector::new("runs", b"aaab", b"MAP1\x03a\x01b\0"),
            Vector::new("short runs", b"aaab", b"MAP1\x02a\x01a\x01b\0")
                .with(|settings| settings.set(&LONGEST_RUN, 2)),
        ];
        VECTORS
    }
}

fn main() -> Result<()> {
    for vector in Tiles.vectors() {
        let checked = vector.check(&Tiles);
        checked.encoder.and(checked.decoder)?;
    }

    let map = [[1; 300], [7; 300]].concat();
    let packed = Tiles.compress_slice(&map, &Settings::default())?;

    // Detection takes any table of formats.
    let formats = [FORMATS, &[&Tiles]].concat();
    let mut input = Input::slice(&packed);
    let mut settings = Settings::default();
    let found = retropack::detect_among(&formats, &mut input, None, &settings)?;
    settings.strict = found.strict;
    let mut unpacked = Vec::new();
    let report = found
        .codec
        .decompress(&mut input, &mut unpacked, &settings)?;
    assert_eq!(unpacked, map);

    let name = found.codec.spec().name;
    println!(
        "{name}: {} -> {} bytes, {:?}",
        map.len(),
        packed.len(),
        report.fields
    );
    Ok(())
}
