//! The codec of `lz10` and `lz11`, which joins their header and prefixes to the shared tokens.

use std::marker::PhantomData;

use super::bios::{
    Bios, ENCODER, Encoder, Front, HEADER, HeaderSize, MAX_SHORT_LENGTH, MIN_DISTANCE, NO_PAD,
    OVERFLOW, PREFIX, Prefix, header, prefix, probe,
};
use super::{Choice, Header, RESERVED, measure, search};
use crate::base::{
    Codec, Error, Fit, FormatOption, Head, Input, Output, Report, Result, Settings, Spec, Starts,
    Vector, Vetted, Warning,
};
use crate::coding::matching::WINDOW;

/// The BIOS writes video memory two bytes at a time, so the byte just before is not there yet.
const VRAM_DISTANCE: u64 = 2;

/// The codec of the format `F`.
pub struct BiosCodec<F>(PhantomData<fn() -> F>);

impl<F> BiosCodec<F> {
    pub const NEW: Self = Self(PhantomData);
}

impl<F: Bios> Codec for BiosCodec<F> {
    fn spec(&self) -> &'static Spec {
        F::SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let (prefix, reserved) = chosen_prefix::<F>(settings)?;
        let length = measure(input)?;
        let size = HeaderSize::of(settings.get(&HEADER)).unwrap_or(HeaderSize::usual(length));
        let mut encode = |output: &mut Output| {
            output.put(&size.write(F::TYPE, length)?)?;
            encode::<F>(input, length, output, settings)
        };
        let mut report = Report::default();
        match prefix {
            Some(prefix) => {
                let header = Header::of_groups(0, length, size.bytes());
                let warning = prefix.wrap::<F>(&header, reserved, output, encode)?;
                report.warnings.extend(warning);
            }
            None => encode(output)?,
        }
        if F::IS_FOR_GBA && length > MAX_SHORT_LENGTH {
            report.warnings.push(Warning::MayBreakGame(format!(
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
        let origin = input.position();
        let front = Front::parse::<F>(input.peek(Front::MOST_BYTES)?, origin)?;
        let has_md5 = front.prefix == Some(Prefix::Imd5);
        if has_md5 {
            input.measure()?;
        }
        let (mut report, ending) = super::decode::<F>(input, output, &front.header, settings)?;
        if has_md5 {
            prefix::check_imd5(input, origin, &mut report)?;
        }

        if let Some(prefix) = front.prefix {
            report.options.push((&PREFIX, prefix as u64));
            report = report.with("prefix", prefix.name());
        }
        if front.prefix == Some(Prefix::Type13) {
            // This depends on the data, so a new stream must not keep it as an option.
            report = report.with("reserved", front.reserved);
        } else if front.reserved != 0 {
            report.options.push((&RESERVED, front.reserved));
            report = report.with("reserved", front.reserved);
        }
        if !front.has_usual_size() {
            report.options.push((&HEADER, front.size as u64));
            report = report.with("header", front.size.name());
        }
        if !report.input_bytes.is_multiple_of(F::PADDED_TO) {
            report.options.push((&NO_PAD, 1));
        }
        if ending.overflow > 0 {
            report = report.with("overflow", ending.overflow);
        }
        if let Some(tally) = ending.tally {
            let distance = tally.min_distance.map(|distance| distance as u64);
            if let Some(distance) = distance {
                report = report.with("min_distance", distance);
            }
            let is_too_near = distance.is_some_and(|distance| distance < VRAM_DISTANCE);
            if is_too_near {
                // The game does not unpack this to video memory, so a new stream may do the same.
                report.options.push((&MIN_DISTANCE, 1));
            }
            // Of an odd length, the last byte would never be written.
            let is_safe = !is_too_near && front.header.length.is_multiple_of(2);
            report = report.with("vram_safe", if is_safe { "yes" } else { "no" });
        }
        Ok(report)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        probe::probe::<F>(head, settings)
    }

    fn vectors(&self) -> &'static [Vector] {
        F::VECTORS
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(search::could_start_bios::<F>)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet_bios::<F>(bytes)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        search::vet_expected_bios::<F>(bytes)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        search::evidence_bios::<F>(bytes)
    }

    fn header_before(&self, bytes: &[u8], at: usize) -> usize {
        header::describing_prefix::<F>(bytes, at)
    }

    fn remakes(&self, report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
        let least = report.number("min_distance").unwrap_or(WINDOW as u64);
        // An encoder that looks ahead is also swayed by matches that it does not write, so it may
        // have been allowed a little nearer than the stream shows.
        let distances = (least.saturating_sub(8).max(VRAM_DISTANCE + 1)..=least).rev();
        let distances = [VRAM_DISTANCE].into_iter().chain(distances).chain([1]);
        let with_each_encoder = |distance| {
            let encoders = Encoder::ALL.iter();
            encoders.map(move |&tool| vec![(&ENCODER, tool as u64), (&MIN_DISTANCE, distance)])
        };
        let sets: Vec<_> = distances.flat_map(with_each_encoder).collect();
        let more = hidden_overflows(report).into_iter();
        let more = more.flat_map(|more| sets.iter().map(move |set| [&set[..], &more].concat()));
        sets.iter().cloned().chain(more).collect()
    }
}

/// Options for an overflow that ends in literal zeros. Those read as padding, but an `IMD5` header
/// counts them.
fn hidden_overflows(report: &Report) -> Vec<Vec<(&'static FormatOption, u64)>> {
    /// More zeros than this would have been a match.
    const MOST_LITERALS: u64 = 4;
    let surplus = report.number(prefix::IMD5_SURPLUS);
    if surplus.is_none_or(|bytes| bytes > 2 * MOST_LITERALS) {
        return Vec::new();
    }
    let seen = report.number("overflow").unwrap_or(0);
    let with_and_without_padding = |zeros| {
        let overflow = (&OVERFLOW, seen + zeros);
        [vec![overflow], vec![overflow, (&NO_PAD, 1)]]
    };
    let zeros = 1..=MOST_LITERALS;
    zeros.flat_map(with_and_without_padding).collect()
}

/// The prefix that `settings` ask for, and its reserved field if they set that.
fn chosen_prefix<F: Bios>(settings: &Settings) -> Result<(Option<Prefix>, Option<u64>)> {
    let prefix = Prefix::of(settings.get(&PREFIX));
    if prefix.is_some_and(|prefix| !prefix.suits(F::TYPE)) {
        return Err(Error::Other {
            message: format!("this `prefix` never stands before {}", F::SPEC.name),
            hint: Some("use `format=lz11`".into()),
        });
    }
    let most = match prefix {
        Some(Prefix::Imd5) => u64::MAX,
        Some(Prefix::Type13) => MAX_SHORT_LENGTH.into(),
        _ => 0,
    };
    super::reserved(settings, most)?;
    Ok((prefix, settings.get(&RESERVED)))
}

/// Writes the tokens and the padding.
fn encode<F: Bios>(
    input: &mut Input,
    length: u32,
    output: &mut Output,
    settings: &Settings,
) -> Result<()> {
    let overflow = settings.get(&OVERFLOW).unwrap_or(0);
    let choice = Choice {
        rule: Encoder::of(settings.get(&ENCODER)).map_or(F::RULE, Encoder::rule),
        min_distance: settings.get(&MIN_DISTANCE).unwrap_or(VRAM_DISTANCE) as usize,
        // After empty data, a token would read as part of the header.
        overflow: if length == 0 { 0 } else { overflow as usize },
    };
    super::encode::<F>(input, length, choice, settings, |_, bytes| {
        output.put(bytes)
    })?;
    if settings.get(&NO_PAD).is_some() {
        return Ok(());
    }
    let padding = output.written().next_multiple_of(F::PADDED_TO) - output.written();
    output.put(&vec![0; padding as usize])
}
