//! The header that the BIOS of the Game Boy Advance and DS reads, which `lz10` and `lz11` share: a
//! byte for the type, and the length.

use super::walk::{Walk, walk};
use super::{Header, Packing, header_bytes, measure};
use crate::base::{
    Direction, Fit, FormatOption, Head, Input, OptionKind, Output, Report, Result, Settings,
    Trailer,
};
use crate::coding::bits::load;
use crate::coding::matching::WINDOW;

pub const MIN_DISTANCE: FormatOption = FormatOption::new(
    "--min-distance",
    OptionKind::Number(1, WINDOW as u64),
    Direction::Compress,
    "The least distance of a match, 1 to 4096; 1 is unsafe for video memory [default: 2]",
);

/// The BIOS writes video memory two bytes at a time, so the byte just before is not there yet.
const VRAM_DISTANCE: usize = 2;

/// The most that the short header's 24 bits hold.
pub const MAX_SHORT_LENGTH: u32 = (1 << 24) - 1;

/// What Wii files may have before the header.
const PREFIX: &[u8] = b"LZ77";

/// A stream that is cut short or followed by other data must be this long to resemble a format.
const TELLING_SIZE: usize = 24;

/// A format with this header.
pub trait Bios: Packing {
    const NAME: &str;
    const TYPE: u8;
    /// Whether games have streams whose last match runs past the length.
    const MAY_OVERRUN: bool = false;
}

/// Reads the header at the start of `bytes`, which lie at `origin` in the input.
pub fn parse_header<F: Bios>(bytes: &[u8], origin: u64) -> Result<Header> {
    let rest = bytes.strip_prefix(PREFIX).unwrap_or(bytes);
    let prefix = bytes.len() - rest.len();
    let field = |size| header_bytes(rest, origin + prefix as u64, size, &[F::TYPE], F::NAME);
    let (length, size) = match u32::from_le_bytes(load(field(4)?, 0)) >> 8 {
        0 => (u32::from_le_bytes(load(field(8)?, 4)), 8),
        length => (length, 4),
    };
    Ok(Header::of_groups(origin, length, prefix + size))
}

pub fn encode<F: Bios>(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    let length = measure(input)?;
    if (1..=MAX_SHORT_LENGTH).contains(&length) {
        output.put(&(length << 8 | u32::from(F::TYPE)).to_le_bytes())?;
    } else {
        output.put(&(u64::from(length) << 32 | u64::from(F::TYPE)).to_le_bytes())?;
    }
    let min_distance = settings.get(&MIN_DISTANCE);
    let min_distance = min_distance.map_or(VRAM_DISTANCE, |distance| distance as usize);
    super::encode::<F>(input, length, min_distance, settings, |_, bytes| {
        output.put(bytes)
    })?;
    let padding = output.written().next_multiple_of(F::PADDED_TO) - output.written();
    output.put(&vec![0; padding as usize])?;
    Ok(Report::default())
}

pub fn decode<F: Bios>(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    let origin = input.position();
    let head = input.head()?.bytes;
    let (header, has_prefix) = (parse_header::<F>(head, origin)?, head.starts_with(PREFIX));
    let (mut report, tally) = super::decode::<F>(input, output, &header, settings)?;
    if has_prefix {
        report.preamble = PREFIX.len() as u64;
    }
    if let Some(tally) = tally {
        if let Some(distance) = tally.min_distance {
            report = report.with("min_distance", distance as u64);
        }
        let is_safe = tally.min_distance.is_none_or(|d| d >= VRAM_DISTANCE);
        if !is_safe {
            // The game does not unpack this to video memory, so a new stream may do the same.
            report.options.push((&MIN_DISTANCE, 1));
        }
        report = report.with("vram_safe", if is_safe { "yes" } else { "no" });
    }
    Ok(report)
}

/// One byte of magic says little, so every token in `head` must be sound.
pub fn probe<F: Bios>(head: Head, settings: &Settings) -> Fit {
    let Ok(header) = parse_header::<F>(head.bytes, 0) else {
        return Fit::No;
    };
    if head.bytes.starts_with(PREFIX) {
        return Fit::Marked;
    }
    let (fit, size) = match walk::<F>(head.bytes, &header) {
        Walk::Broken => return Fit::No,
        Walk::Cut if head.complete => (Fit::Start, head.bytes.len()),
        Walk::Cut => (Fit::Whole, head.bytes.len()),
        Walk::Whole {
            size,
            has_clean_flags,
            ..
        } => {
            let fit = if settings.offset.is_some() {
                Fit::Whole
            } else {
                Trailer::of(&head.bytes[size..]).fit(header.length.into())
            };
            let most = if has_clean_flags { fit } else { Fit::Start };
            (fit.min(most), size)
        }
    };
    // A number and then zeros read as a stream of literals, or an empty one. An encoder writes
    // that only for a few bytes of data, which a ROM pads to no more than 16.
    let tokens = &head.bytes[header.starts[0] as usize..size];
    let extent = if header.length == 0 && settings.offset.is_none() {
        head.bytes.len()
    } else {
        size
    };
    let is_blank = extent > 16 && tokens.iter().all(|&byte| byte == 0);
    if is_blank || fit == Fit::Start && size < TELLING_SIZE {
        return Fit::No;
    }
    fit
}
