//! The byte order of the numbers in a `yaz0`, `yay0` or `mio0` header.
//!
//! Nothing marks it, and big-endian is the rule. Most lengths are absurd when reversed, and then
//! there is nothing to decide. Otherwise the stream is decoded both ways, and the reading wins
//! whose tokens end most like those of a real stream.

use std::io;

use super::search::vet_marked;
use super::{Header, Packing, decode};
use crate::base::{
    Direction, Error, FormatOption, Input, OptionKind, Output, Report, Result, Settings, Trailer,
    Vetted,
};
use crate::coding::bits::load;

pub const LITTLE_ENDIAN: FormatOption = FormatOption::new(
    "--little-endian",
    OptionKind::Switch,
    Direction::Both,
    "The header's numbers are little-endian, as in some games; decompressing finds that out itself",
);

/// The size of these headers: a magic number and three numbers.
pub const HEADER_SIZE: usize = 16;

/// No game holds this much in one stream, so a reading that gives less is the likelier.
const ABSURD_LENGTH: u32 = 64 << 20;

/// The tokens of a long stream often come to an exact end at a length below this. And other data
/// after so short a stream seldom reads as more tokens, because its matches reach before the start.
const SHORT_LENGTH: u32 = 2048;

/// This many bytes that read as sound tokens after a short stream are unlikely to be chance.
const TELLING_BYTES: u64 = 32;

/// No encoder writes this many bytes of tokens that look like padding.
const PADDING_BYTES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Big,
    Little,
}

impl Order {
    pub fn of(settings: &Settings) -> Self {
        match settings.get(&LITTLE_ENDIAN) {
            Some(_) => Self::Little,
            None => Self::Big,
        }
    }

    /// The three numbers of `header`.
    pub fn read(self, header: &[u8]) -> [u32; 3] {
        [4, 8, 12].map(|at| self.convert(u32::from_be_bytes(load(header, at))))
    }

    pub fn write(self, magic: &[u8; 4], numbers: [u32; 3]) -> Vec<u8> {
        let words = numbers.map(|number| self.convert(number).to_be_bytes());
        [magic, words.as_flattened()].concat()
    }

    fn convert(self, number: u32) -> u32 {
        match self {
            Self::Big => number,
            Self::Little => number.swap_bytes(),
        }
    }

    /// Tells of this order in the report of a decoded stream.
    pub fn note(self, mut report: Report) -> Report {
        if self == Self::Big {
            return report;
        }
        report.options.push((&LITTLE_ENDIAN, 1));
        report.with("byte_order", "little-endian")
    }

    /// The order of the header at which `input` stands, and is left. `parse` reads the header.
    pub fn find<P: Packing>(
        input: &mut Input,
        settings: &Settings,
        parse: impl Fn(Self) -> Result<Header>,
    ) -> Result<Self> {
        if Self::of(settings) == Self::Little {
            return Ok(Self::Little);
        }
        let (big, Ok(little)) = (parse(Self::Big).ok(), parse(Self::Little)) else {
            return Ok(Self::Big);
        };
        let is_no_rival = |big: Header| {
            let is_same = (big.length, big.starts) == (little.length, little.starts);
            is_same || little.length >= ABSURD_LENGTH.max(big.length)
        };
        if big.is_some_and(is_no_rival) {
            return Ok(Self::Big);
        }
        let available = input.measure()?;
        let is_whole_input = settings.offset.is_none();
        let mut try_out = |header: Option<Header>| match header {
            Some(header) => Reading::of::<P>(input, &header, is_whole_input),
            None => Ok(Reading::BROKEN),
        };
        let plausible = big.filter(|big| big.length < ABSURD_LENGTH);
        let mut as_big = try_out(plausible)?;
        if as_big.end == End::FillsInput || as_big.end == End::Marked && !is_whole_input {
            return Ok(Self::Big);
        }
        let as_little = try_out(Some(little))?;
        // A huge stream may have ended by chance at the reversed length. Finding out takes long,
        // so it is not tried where, at its ratio so far, it would need several times the input.
        let may_go_on = |big: &Header| {
            let needed = as_little.size * u64::from(big.length / little.length.max(1));
            plausible.is_none()
                && big.could_fit::<P>(available)
                && (little.length < SHORT_LENGTH || needed < 4 * available)
        };
        if as_little.end > End::Inexact && big.as_ref().is_some_and(may_go_on) {
            as_big = try_out(big)?;
        }

        // The start of a cut stream must not pass for a whole one of the other order.
        let is_only_a_start = |reading: &Reading| {
            reading.length < SHORT_LENGTH && available >= reading.size + TELLING_BYTES
        };
        let is_little = match (as_big.end, as_little.end) {
            (End::Inexact, End::Cut) => true,
            (End::Plausible, End::Cut) => is_only_a_start(&as_big),
            (End::Broken | End::Cut, little) if is_whole_input && plausible.is_some() => {
                little >= End::Marked
            }
            (End::Cut, End::Plausible) if plausible.is_some() => !is_only_a_start(&as_little),
            (End::Plausible, End::Plausible) => as_big.length < SHORT_LENGTH.min(little.length),
            // Some tools store every byte as a literal, so a real stream can end like padding.
            (End::InPadding, little) => little > End::Plausible,
            (big, little) => little > big.max(End::Inexact),
        };
        Ok(if is_little { Self::Little } else { Self::Big })
    }
}

/// For a scan: whether the tokens in `bytes` are sound in either order.
pub fn vet<P: Packing>(bytes: &[u8], parse: impl Fn(Order) -> Result<Header>) -> Vetted {
    let Vetted::Unlikely(read) = vet_marked::<P>(bytes, parse(Order::Big)) else {
        return Vetted::Likely;
    };
    match vet_marked::<P>(bytes, parse(Order::Little)) {
        Vetted::Unlikely(more) => Vetted::Unlikely(read + more),
        likely => likely,
    }
}

/// How the tokens end under one reading of the header, from the least convincing to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    /// A token is impossible.
    Broken,
    /// The tokens are sound until the input runs out.
    Cut,
    /// The last match runs past the length, or a flag that no token uses is set.
    Inexact,
    /// The last tokens look like padding.
    InPadding,
    /// Either exact, or followed by padding or by another stream of the format.
    Plausible,
    /// Both of those.
    Marked,
    /// The stream should be all of the input, and only padding follows it.
    FillsInput,
}

struct Reading {
    end: End,
    /// The length of the data.
    length: u32,
    /// The bytes that the stream takes up, if it ends.
    size: u64,
}

impl Reading {
    const BROKEN: Self = Self {
        end: End::Broken,
        length: 0,
        size: 0,
    };

    /// Decodes the stream of `header`, and puts `input` back at its start.
    fn of<P: Packing>(input: &mut Input, header: &Header, is_whole_input: bool) -> Result<Self> {
        let mut settings = Settings::default();
        (settings.threads, settings.offset) = (1, Some(header.origin));
        let mut sink = io::sink();
        let decoded = decode::<P>(input, &mut Output::new(&mut sink, None), header, &settings);
        let (end, size) = match decoded {
            Ok((Report { input_bytes, .. }, ending)) => {
                let is_exact = ending.overflow == 0 && ending.has_clean_flags;
                let end = header.origin + input_bytes;
                let end = if is_whole_input && only_padding_follows(input, end)? {
                    End::FillsInput
                } else {
                    judge_end(input, header.origin, end, is_exact)?
                };
                (end, input_bytes)
            }
            Err(error @ Error::Read(_)) => return Err(error),
            Err(Error::Truncated { .. } | Error::CannotHold { .. }) => (End::Cut, 0),
            Err(_) => (End::Broken, 0),
        };
        input.rewind_to(header.origin)?;
        let length = header.length;
        Ok(Self { end, length, size })
    }
}

fn only_padding_follows(input: &mut Input, end: u64) -> Result<bool> {
    input.rewind_to(end)?;
    match Trailer::default().finish(input, 1, true, &mut Report::default()) {
        Err(Error::TrailingData { .. }) => Ok(false),
        judged => judged.map(|()| true),
    }
}

/// Judges the bytes on both sides of the `end` of the stream at `origin`.
fn judge_end(input: &mut Input, origin: u64, end: u64, is_exact: bool) -> Result<End> {
    input.rewind_to(origin)?;
    let magic: [u8; 4] = input.array("inside the header")?;
    input.rewind_to(end - PADDING_BYTES as u64)?;
    let mut around = Vec::new();
    input.append(&mut around, 2 * PADDING_BYTES + magic.len())?;
    let (before, after) = around.split_at(PADDING_BYTES.min(around.len()));
    let mut parts = after.windows(magic.len());
    let gap = parts.position(|bytes| bytes == magic);
    let gap = &after[..gap.unwrap_or(PADDING_BYTES.min(after.len()))];
    let [is_in_padding, is_marked] = [before, gap].map(|bytes| Trailer::of(bytes).is_padding());
    Ok(match (is_exact, is_marked) {
        (false, false) => End::Inexact,
        _ if is_in_padding => End::InPadding,
        (true, true) => End::Marked,
        _ => End::Plausible,
    })
}
