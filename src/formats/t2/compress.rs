//! Compresses in cycles. Each rewrites the text's hex digits as tokens, which are hex digits again.

use super::dictionary::{Addresses, BuiltIn};
use super::shortest::Plan;
use super::token::Tally;
use super::{MAX_CYCLES, MAX_INPUT, MAX_STAGE, STAGE_TOO_LARGE, text};
use crate::base::options::CYCLES;
use crate::base::{Dictionary, Error, Input, Output, Report, Result, Settings, Warning};
use crate::coding::pages::Pages;

pub fn compress(
    input: &mut Input,
    output: &mut Output,
    dictionary: &Dictionary,
    settings: &Settings,
) -> Result<Report> {
    let forced = settings.cycles.map(|n| CYCLES.in_range(n)).transpose()?;
    let mut digits = read_digits(input)?;
    let length = digits.len() as u64 / 2;
    let threads = settings.thread_count();
    let cycles = match dictionary.by_sequence() {
        None => apply_cycles(&BuiltIn, &mut digits, forced, threads)?,
        Some(table) => apply_cycles(&table, &mut digits, forced, threads)?,
    };
    text::write(cycles.len() as u32, &digits, output)?;

    let mut report = Report::default().with("cycles", cycles.len() as u64);
    if output.written() > length {
        report.warnings.push(Warning::Grew);
    }
    if settings.details {
        report.tables.push(Tally::table(cycles.into_iter()));
    }
    Ok(report)
}

fn read_digits(input: &mut Input) -> Result<Pages<u8>> {
    let mut bytes = Vec::new();
    if input.append(&mut bytes, MAX_INPUT + 1)? {
        return Err(Error::TooLarge {
            limit: "t2 takes at most 64 MiB",
            instead: "split it, or use another format",
        });
    }
    let mut digits = Pages::new(2 * bytes.len())?;
    for (pair, byte) in digits.as_chunks_mut().0.iter_mut().zip(bytes) {
        *pair = [byte >> 4, byte & 15];
    }
    Ok(digits)
}

fn apply_cycles(
    dictionary: &impl Addresses,
    digits: &mut Pages<u8>,
    forced: Option<u32>,
    threads: usize,
) -> Result<Vec<Tally>> {
    let mut cycles = Vec::new();
    for left in (0..forced.unwrap_or(MAX_CYCLES)).rev() {
        let plan = Plan::new(dictionary, digits, threads)?;
        if forced.is_none() && plan.length >= digits.len() {
            break;
        }
        // Text that a cycle has grown by a tenth is nearly all raw tokens, and so will grow as much
        // in every later one. Counting on that refuses at once what would take minutes to fail.
        let plus_a_tenth = |length: usize| length.saturating_add(length / 10);
        let mut foreseen = plan.length;
        if plan.length >= plus_a_tenth(digits.len()) {
            for _ in 0..left {
                foreseen = plus_a_tenth(foreseen);
            }
        }
        if foreseen > MAX_STAGE {
            return Err(STAGE_TOO_LARGE);
        }
        let (tokens, tally) = plan.apply(dictionary, digits)?;
        *digits = tokens;
        cycles.push(tally);
    }
    Ok(cycles)
}
