//! Undoing cycles. Each is a stage that feeds the next as it goes, so memory stays small.

use super::dictionary::{Address, Sequences};
use super::token::{self, MAX_WIDTH, RAW, REPEAT, Reading, Tally};
use super::{MAX_CYCLES, MAX_STAGE, STAGE_TOO_LARGE, text};
use crate::base::{Error, Input, Output, Report, Result};

/// The digits that a stage takes at a time. They expand to at most nine times as many.
const SLICE: usize = 16 << 10;
/// The bytes that are gathered for one write.
const CHUNK: usize = 256 << 10;

pub fn decompress(
    input: &mut Input,
    output: &mut Output,
    dictionary: Sequences,
    details: bool,
) -> Result<Report> {
    let (mut reader, header) = text::Reader::open(input)?;
    if header.cycles > MAX_CYCLES.into() {
        return Err(Error::Limit("a t2 file may have at most 100 cycles"));
    }
    let stage = |cycle| Stage {
        cycle,
        ..Stage::default()
    };
    let mut stages: Vec<_> = (1..=header.cycles).rev().map(stage).collect();
    let mut bytes = BytePacker::default();
    while let Some(digits) = reader.next_digits()? {
        feed(&mut stages, digits, dictionary, &mut |digits| {
            bytes.push(digits, output)
        })?;
    }
    if let Some(stage) = stages.iter().find(|stage| stage.is_inside_token()) {
        return Err(stage.fault(0, "the text ends inside it"));
    }
    if bytes.digits % 2 == 1 {
        return Err(input.damaged("the text expands to an odd number of hex digits"));
    }
    output.put(&bytes.ready)?;

    let mut report = Report::default()
        .with("version", header.version)
        .with("cycles", header.cycles);
    if details {
        report
            .tables
            .push(Tally::table(stages.iter().rev().map(|stage| stage.tally)));
    }
    Ok(report)
}

/// Passes `digits` through each of `stages` in turn, and what comes out to `sink`.
fn feed(
    stages: &mut [Stage],
    digits: &[u8],
    dictionary: Sequences,
    sink: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let Some((stage, later)) = stages.split_first_mut() else {
        return sink(digits);
    };
    for slice in digits.chunks(SLICE) {
        stage.expand(slice, dictionary)?;
        feed(later, &stage.expanded, dictionary, sink)?;
    }
    Ok(())
}

/// Undoes one cycle.
#[derive(Default)]
pub struct Stage {
    cycle: u64,
    /// Digits that do not make a whole token yet. `tally` counts those before them.
    pending: Vec<u8>,
    expanded: Vec<u8>,
    tally: Tally,
}

impl Stage {
    pub fn is_inside_token(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Takes more digits, and replaces `expanded` with what their whole tokens stand for.
    pub fn expand(&mut self, digits: &[u8], dictionary: Sequences) -> Result<()> {
        self.pending.extend(digits);
        self.expanded.clear();
        let mut at = 0;
        while let Some((kind, length)) = self.token(at, dictionary)? {
            self.tally.tokens[usize::from(kind)] += 1;
            at += length;
        }
        self.pending.drain(..at);
        self.tally.digits += at as u64;
        if self.tally.digits > MAX_STAGE as u64 {
            return Err(STAGE_TOO_LARGE);
        }
        Ok(())
    }

    /// Expands the token at `at`, if it is whole, and returns its kind and length.
    #[inline(always)]
    fn token(&mut self, at: usize, dictionary: Sequences) -> Result<Option<(u8, usize)>> {
        let (reading, address) = match self.pending[at..] {
            [RAW, 0, ..] => return Err(self.fault(at, "a raw token has no digits")),
            [RAW, length, ref rest @ ..] => {
                let raw = rest.get(..length.into());
                self.expanded.extend(raw.unwrap_or_default());
                return Ok(raw.map(|raw| (RAW, 2 + raw.len())));
            }
            [REPEAT, width, count, ref rest @ ..] => {
                if !(1..=MAX_WIDTH).contains(&width.into()) || count < 2 {
                    return Err(self.fault(at, "a repeat's width or count is out of range"));
                }
                let Some(unit) = rest.get(..width.into()) else {
                    return Ok(None);
                };
                // Writing the longest repeat and cutting it is faster than a loop of any count.
                let start = self.expanded.len();
                let twelve: [u8; 12] =
                    std::array::from_fn(|i| unit[ROUND_ROBIN[unit.len() - 1][i]]);
                self.expanded.extend([twelve; 5].as_flattened());
                self.expanded
                    .truncate(start + unit.len() * usize::from(count));
                return Ok(Some((REPEAT, 3 + unit.len())));
            }
            [] | [RAW | REPEAT, ..] => return Ok(None),
            [2, ..] => (Reading::Reversed, at + 1),
            [3, ..] => (Reading::Inverted, at + 1),
            [4, ..] => return Err(self.fault(at, "no token starts with 4")),
            _ => (Reading::Plain, at),
        };
        let [depth, width, ref rest @ ..] = self.pending[address..] else {
            return Ok(None);
        };
        if depth < 5 || width == 0 {
            return Err(self.fault(at, "an address's depth or width is out of range"));
        }
        let Some(counter) = rest.get(..width.into()) else {
            return Ok(None);
        };
        let (depth, end) = (usize::from(depth), address + 2 + counter.len());
        let Some(sequence) =
            dictionary.sequence(depth, Address::new(token::number(counter), counter.len()))
        else {
            return Err(Error::UnknownToken {
                token: self.pending[address..end]
                    .iter()
                    .map(|&d| char::from(text::to_ascii(d)))
                    .collect(),
                cycle: self.cycle,
                position: self.tally.digits + at as u64,
            });
        };
        self.expanded
            .extend(token::digits(reading.apply(sequence, depth), depth));
        Ok(Some((reading as u8, end - at)))
    }

    fn fault(&self, at: usize, fault: &'static str) -> Error {
        Error::BadToken {
            cycle: self.cycle,
            position: self.tally.digits + at as u64,
            fault,
        }
    }
}

/// For each width, indices that go round it. Every width divides 12.
const ROUND_ROBIN: [[usize; 12]; MAX_WIDTH] = [
    [0; 12],
    [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1],
    [0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2],
    [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3],
];

/// Pairs the final digits into bytes.
#[derive(Default)]
struct BytePacker {
    ready: Vec<u8>,
    digits: usize,
    /// The latest digit, which awaits its partner if the count is odd.
    last: u8,
}

impl BytePacker {
    fn push(&mut self, digits: &[u8], output: &mut Output) -> Result<()> {
        let mut pairs = digits;
        if self.digits % 2 == 1
            && let [low, rest @ ..] = digits
        {
            self.ready.push(self.last << 4 | low);
            pairs = rest;
        }
        let (pairs, _) = pairs.as_chunks();
        self.ready
            .extend(pairs.iter().map(|&[high, low]| high << 4 | low));
        self.last = digits.last().copied().unwrap_or(self.last);
        self.digits += digits.len();
        if self.digits > MAX_STAGE {
            return Err(STAGE_TOO_LARGE);
        }
        if self.ready.len() >= CHUNK {
            output.put(&self.ready)?;
            self.ready.clear();
        }
        Ok(())
    }
}
