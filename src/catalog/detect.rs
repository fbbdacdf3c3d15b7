//! Telling the format from content and name.

use std::path::Path;

use super::table::{FORMATS, WEAKLY_MARKED};
use crate::base::{Codec, Error, Fit, Head, Input, Result, Settings, has_extension};

/// Other programs' formats: where the magic number lies, what it is, the format's name, and the
/// command that unpacks it.
const FOREIGN: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\x1f\x8b\x08", "gzip", "gzip -d"),
    (0, b"\x1f\x9d\x90", "compress", "gzip -d"),
    (0, b"PK\x03\x04", "zip", "unzip"),
    (0, b"PK\x05\x06", "zip", "unzip"),
    (0, b"PK\x07\x08", "zip", "unzip"),
    (0, b"\xfd7zXZ\0", "xz", "xz -d"),
    (0, b"\x28\xb5\x2f\xfd", "zstd", "zstd -d"),
    (0, b"BZh", "bzip2", "bzip2 -d"),
    (0, b"\x04\x22\x4d\x18", "lz4", "lz4 -d"),
    (0, b"LZIP\x01", "lzip", "lzip -d"),
    (0, b"7z\xbc\xaf\x27\x1c", "7z", "7z x"),
    (0, b"Rar!\x1a\x07", "rar", "unrar x"),
    (0, b"MSCF\0\0\0\0", "cab", "cabextract"),
    (0, b"SIT!\0", "StuffIt", "unar"),
    (0, b"StuffIt (c)", "StuffIt", "unar"),
    (2, b"-lh0-", "lha", "lha x"),
    (2, b"-lh5-", "lha", "lha x"),
    (2, b"-lhd-", "lha", "lha x"),
    (257, b"ustar\0", "tar", "tar -xf"),
    (257, b"ustar  \0", "tar", "tar -xf"),
    (0, b"MComprHD", "CHD", "chdman extractcd"),
    (0, b"ECM\0", "ECM", "unecm"),
    (0, b"RVZ\x01", "RVZ", "dolphin-tool convert"),
    (0, b"WIA\x01", "WIA", "dolphin-tool convert"),
];

impl Head<'_> {
    /// The error that names the archive or packed image which this starts, if it starts one.
    pub(crate) fn foreign(self) -> Option<Error> {
        let has = |at: usize, magic: &[u8]| self.bytes.get(at..at + magic.len()) == Some(magic);
        let found = FOREIGN.iter().find(|row| has(row.0, row.1));
        found.map(|&(.., format, command)| Error::Foreign { format, command })
    }
}

/// The verdict of [`detect`].
#[derive(Clone, Copy, Debug)]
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
    detect_among(FORMATS, input, name, settings)
}

/// Like [`detect`], in the caller's own table of formats.
pub fn detect_among(
    formats: &[&'static dyn Codec],
    input: &mut Input,
    name: Option<&Path>,
    settings: &Settings,
) -> Result<Detected> {
    input.advance_to(settings.offset.unwrap_or(0))?;
    let head = input.head()?;
    let is_named = |codec: &dyn Codec| name.is_some_and(|name| codec.spec().is_named_by(name));
    let (fit, mut candidates) = best_fits(formats, head, settings, &is_named);

    let name_agrees = candidates.iter().any(|&codec| is_named(codec));
    if name_agrees {
        candidates.retain(|&codec| is_named(codec));
    }
    let is_weak = |codec: &&dyn Codec| WEAKLY_MARKED.contains(&codec.spec().name);
    if !candidates.iter().all(is_weak) {
        candidates.retain(|codec| !is_weak(codec));
    }
    // An archive whose last member is a stream can read as one, but its magic number says more.
    let foreign = head.foreign();
    if fit == Fit::Marked || fit == Fit::Whole && foreign.is_none() || name_agrees {
        return match candidates[..] {
            [codec] => Ok(Detected {
                codec,
                strict: !name_agrees,
            }),
            _ => Err(Error::Ambiguous {
                candidates: candidates.iter().map(|codec| codec.spec().name).collect(),
            }),
        };
    }
    if let Some(foreign) = foreign {
        return Err(foreign);
    }
    if !head.complete && settings.offset.is_none() {
        for &codec in formats {
            match fit_of_end(codec, input)? {
                Fit::No => {}
                Fit::Start => candidates.push(codec),
                _ => {
                    let strict = !is_named(codec);
                    return Ok(Detected { codec, strict });
                }
            }
        }
    }
    match name.and_then(|name| by_extension_among(formats, name)) {
        Some(codec) => Ok(Detected {
            codec,
            strict: true,
        }),
        None => Err(Error::Unrecognised {
            resembles: candidates.first().map(|codec| codec.spec().name),
        }),
    }
}

/// How the end of a long `input` fits `codec`. The end of a pipe cannot be seen in time.
fn fit_of_end(codec: &dyn Codec, input: &mut Input) -> Result<Fit> {
    let start = input.position();
    if input.rewind_to(start).is_err() {
        return Ok(Fit::No);
    }
    let fit = codec.probe_end(input)?;
    input.rewind_to(start).map(|()| fit)
}

/// The format that `path`'s extension names, if exactly one format has that extension.
pub fn by_extension(path: &Path) -> Option<&'static dyn Codec> {
    by_extension_among(FORMATS, path)
}

/// Like [`by_extension`], in the caller's own table of formats.
pub fn by_extension_among(
    formats: &[&'static dyn Codec],
    path: &Path,
) -> Option<&'static dyn Codec> {
    let mut owners = formats.to_vec();
    owners.retain(|codec| has_extension(path, codec.spec().extension));
    match owners[..] {
        [codec] => Some(codec),
        _ => None,
    }
}

/// The best fit that any format has, and the formats that have it.
fn best_fits(
    formats: &[&'static dyn Codec],
    head: Head,
    settings: &Settings,
    is_named: &dyn Fn(&dyn Codec) -> bool,
) -> (Fit, Vec<&'static dyn Codec>) {
    let (mut best, mut candidates) = (Fit::Start, Vec::new());
    // The named format goes first: if it fits well, the other decoders need not run.
    let (named, others): (Vec<&dyn Codec>, _) = formats.iter().partition(|&&codec| is_named(codec));
    for group in [named, others] {
        for codec in group {
            let fit = codec.probe(head, settings);
            if fit > best {
                (best, candidates) = (fit, vec![codec]);
            } else if fit == best {
                candidates.push(codec);
            }
        }
        if best >= Fit::Whole {
            break;
        }
    }
    (best, candidates)
}
