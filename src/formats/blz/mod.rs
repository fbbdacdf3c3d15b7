//! The backward LZSS of DS and 3DS programs, as `compstatic` writes it.
//!
//! Such a program unpacks itself in place.
//!
//! A file is a plain part, a packed part that is read from its last byte down, and a footer.

mod arm9;
mod compress;
mod footer;
mod parse;
mod probe;
mod tokens;

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Direction, Error, Fit, FormatError, FormatOption, Head, Input, Level, OptionKind,
    Output, Report, Result, Settings, Spec, Trailer, Vector, Warning, allocation, format_api,
    vector,
};
use crate::coding::matching::token_table;
pub(crate) use compress::pack;
use footer::Layout;

/// The most data that is packed, and the longest file that is read. Both are held in memory.
const MAX_LENGTH: usize = 64 << 20;

const PLAIN_START: FormatOption = FormatOption::new(
    "--plain-start",
    OptionKind::Size(0, MAX_LENGTH as u64),
    Direction::Compress,
    "Leave this much of the start unpacked; an ARM9 program needs 0x4000 [default: 0x4000 if the \
     data has the ARM9's parameters or its tail, else 0]",
);

/// The packed form would be no shorter than the data, so it could not unpack in place.
#[derive(Debug, thiserror::Error)]
#[error("cannot be packed: these {length} bytes do not shrink, and blz must")]
#[non_exhaustive]
pub struct CannotPack {
    /// The length of the data.
    pub length: u64,
    /// The level that was tried.
    pub level: Level,
}

impl FormatError for CannotPack {
    fn hint(&self) -> Option<String> {
        let advice = "store it as it is, and mark it in the game as not packed";
        Some(match self.level {
            Level::Best => advice.into(),
            _ => format!("{advice}; or try `level=best`"),
        })
    }
}

/// The input does not end with a footer.
#[derive(Debug, thiserror::Error)]
#[error("not packed as blz, or cut short: it does not end with a footer")]
#[non_exhaustive]
pub struct NotPacked;

impl FormatError for NotPacked {
    fn hint(&self) -> Option<String> {
        Some("many games do not pack their program or overlays; then use the file as it is".into())
    }
}

pub(crate) struct Blz;

format_api! {
    Blz;
    levels: BEST;
    /// Decode a stream that starts here, inside a larger input. It ends at the first sound footer.
    fn offset(u64) = OFFSET;
    /// Leave this many bytes at the start unpacked. By default that is `0x4000` if the data has the
    /// parameters or the 12-byte tail of an ARM9 program, and otherwise 0.
    fn plain_start(u64) = PLAIN_START;
}

impl Codec for Blz {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("blz", "blz")
            .with_api(OPTIONS)
            .with_max_input(MAX_LENGTH as u64)
            .with_header_last(true)
            .with_origin("the DS and 3DS SDKs, and pret's compstatic")
            .with_good_for("DS and 3DS programs and overlays, which unpack in place")
            .with_limits("no checksum; the data must shrink, to under 16 MiB")
            .with_padding_advice("the game must be given the length without the padding");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let whole = read_whole(input)?;
        let (data, tail) = arm9::split_tail(&whole);
        let end_word = arm9::end_word(data, tail);
        let usual = end_word.map_or(0, |_| arm9::PLAIN_START);
        let start = settings.get(&PLAIN_START).map_or(usual, |n| n as usize);
        let file = pack(data, start, settings.level)?;
        output.put(&file)?;
        output.put(tail)?;

        let size = file.len();
        let place = match end_word {
            Some(at) => format!("plus its load address, in the word at offset {at:#x}"),
            None => "in its overlay table or its program's parameters".into(),
        };
        let mut report = Report::default();
        report.warnings.push(Warning::MayBreakGame(format!(
            "the game keeps the packed length, now {size} ({size:#x}), {place}, and crashes \
             unless that is updated"
        )));
        if start < usual {
            report.warnings.push(Warning::MayBreakGame(format!(
                "this is an ARM9 program, which cannot start unless its first {usual:#x} bytes \
                 are plain; leave out `plain_start`"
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
        let origin = input.position();
        let (file, layout) = if settings.offset.is_some() {
            footer::read_to_first(input)?
        } else {
            let file = read_whole(input)?;
            let layout = Layout::last(&file).ok_or(NotPacked)?;
            (file, layout)
        };
        let mut data = allocation::zeros(layout.unpacked)?;
        let unpacked = tokens::unpack(&file[layout.packed.clone()], &mut data);
        let [literals, matches] = unpacked.map_err(|fault| Error::Damaged {
            offset: origin + (layout.packed.start + fault.at) as u64,
            fault: fault.rule,
        })?;
        let plain = &file[..layout.packed.start];
        let tail = arm9::tail_at_start(&file[layout.end..]);
        [plain, &data, tail]
            .iter()
            .try_for_each(|part| output.put(part))?;

        let end = layout.end + tail.len();
        let mut report = Report::default()
            .with("length", output.written())
            .with("plain_start", plain.len() as u64)
            .with("arm9_tail", if tail.is_empty() { "no" } else { "yes" });
        report.input_bytes = end as u64;
        if plain.len() >= arm9::PLAIN_START {
            report
                .options
                .push((&PLAIN_START, arm9::PLAIN_START as u64));
        } else if !tail.is_empty() {
            report.options.push((&PLAIN_START, 0));
        }
        if settings.details {
            let table = token_table(literals, matches, data.len() as u64);
            report.tables.push(table);
        }
        if settings.offset.is_none() {
            let (end, length) = (origin + end as u64, output.written());
            let trailer = Trailer::of(&file[layout.end + tail.len()..]);
            trailer.judge(end, length, settings.strict, &mut report)?;
        } else if probe::is_doubtful(plain)? {
            report.warnings.push(Warning::Caveat(format!(
                "the first {} bytes are not packed, so the stream may start later than `offset`",
                plain.len()
            )));
        }
        Ok(report)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        // Nothing marks the start, so at an offset any bytes before a stream would pass too.
        if head.complete && settings.offset.is_none() {
            probe::fit(head.bytes).unwrap_or(Fit::No)
        } else {
            Fit::No
        }
    }

    fn probe_end(&self, input: &mut Input) -> Result<Fit> {
        probe::fit_by_end(input)
    }

    /// The plain part is what was asked for, and then what the encoder gave up: usually little.
    fn remakes(&self, report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
        let Some(plain) = report.number("plain_start") else {
            return Vec::new();
        };
        let round = (0..=plain.max(1).ilog2() + 1)
            .rev()
            .map(|k| plain >> k << k);
        let mut starts: Vec<u64> = round.collect();
        starts.dedup();
        starts.extend(plain.saturating_sub(16)..plain);
        let options = starts.into_iter().map(|start| vec![(&PLAIN_START, start)]);
        options.collect()
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("blz", "all-bytes", "blz"),
            vector!("blz", "sdk-check", "blz"),
            vector!("blz", "runs", "blz"),
        ];
        VECTORS
    }
}

fn read_whole(input: &mut Input) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.append(&mut bytes, MAX_LENGTH + 1)? {
        return Err(Error::TooLarge {
            limit: "blz works in memory, on at most 64 MiB",
            instead: "no DS or 3DS program is so large; check that this is the right file",
        });
    }
    Ok(bytes)
}
