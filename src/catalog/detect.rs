//! Telling the format from content and name.

use std::path::Path;

use super::table::FORMATS;
use crate::base::{Codec, Error, Fit, Head, Input, Result, Settings, has_extension};

/// Other programs' formats: magic number, name, and the command that unpacks it.
const FOREIGN: [(&[u8], &str, &str); 7] = [
    (b"\x1f\x8b\x08", "gzip", "gzip -d"),
    (b"PK\x03\x04", "zip", "unzip"),
    (b"PK\x05\x06", "zip", "unzip"),
    (b"\xfd7zXZ\0", "xz", "xz -d"),
    (b"\x28\xb5\x2f\xfd", "zstd", "zstd -d"),
    (b"BZh", "bzip2", "bzip2 -d"),
    (b"\x04\x22\x4d\x18", "lz4", "lz4 -d"),
];

/// The verdict of [`detect`].
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Detected {
    /// The format.
    pub codec: &'static dyn Codec,
    /// The value for [`Settings::strict`]. Only the head of the input was seen, so a strict
    /// decoder must confirm the rest, unless the file's name agrees with its content.
    pub strict: bool,
}

/// Finds the format of `input`, consuming nothing after [`Settings::offset`].
///
/// Content decides: a magic number, or else the one decoder that strictly accepts it. The
/// extension of `name` settles a tie, and picks the format of a damaged file.
pub fn detect(input: &mut Input, name: Option<&Path>, settings: &Settings) -> Result<Detected> {
    input.advance_to(settings.offset.unwrap_or(0))?;
    let head = input.head()?;
    let named = |codec: &dyn Codec| name.is_some_and(|n| has_extension(n, codec.spec().extension));
    let (fit, mut candidates) = best_fits(head, settings, &named);

    if fit >= Fit::Whole || candidates.iter().any(|&codec| named(codec)) {
        if candidates.iter().any(|&codec| named(codec)) {
            candidates.retain(|&codec| named(codec));
        }
        return match candidates[..] {
            [codec] => Ok(Detected {
                codec,
                strict: !named(codec),
            }),
            _ => Err(Error::Ambiguous {
                candidates: candidates.iter().map(|codec| codec.spec().name).collect(),
            }),
        };
    }
    if let Some(foreign) = foreign(head) {
        return Err(foreign);
    }
    match name.and_then(by_extension) {
        Some(codec) => Ok(Detected {
            codec,
            strict: true,
        }),
        None => Err(Error::Unrecognised {
            resembles: candidates.first().map(|codec| codec.spec().name),
        }),
    }
}

/// The format that `path`'s extension names, if exactly one format has that extension.
pub fn by_extension(path: &Path) -> Option<&'static dyn Codec> {
    let mut owners = FORMATS
        .iter()
        .filter(|codec| has_extension(path, codec.spec().extension));
    owners.next().copied().filter(|_| owners.next().is_none())
}

/// The best fit that any format has, and the formats that have it.
fn best_fits(
    head: Head,
    settings: &Settings,
    named: &dyn Fn(&dyn Codec) -> bool,
) -> (Fit, Vec<&'static dyn Codec>) {
    let mut best = (Fit::Start, Vec::new());
    // The named format goes first: if it fits well, the other decoders need not run.
    let (likely, others): (Vec<&dyn Codec>, _) = FORMATS.iter().partition(|&&codec| named(codec));
    for group in [likely, others] {
        for codec in group {
            let fit = codec.probe(head, settings);
            if fit > best.0 {
                best = (fit, vec![codec]);
            } else if fit == best.0 {
                best.1.push(codec);
            }
        }
        if best.0 >= Fit::Whole {
            break;
        }
    }
    best
}

fn foreign(head: Head) -> Option<Error> {
    let found = FOREIGN.iter().find(|row| head.bytes.starts_with(row.0));
    found.map(|&(_, format, command)| Error::Foreign { format, command })
}
