//! Checking and applying a VCDIFF.

use std::borrow::Cow;
use std::ops::Range;

use super::codes::{AddressCache, Kind, instructions, integer};
use super::header::{Compressor, Header, Window};
use super::{djw, lzma};
use crate::base::{Error, Output, ReadAt, Result, Warning};
use crate::coding::pages::Pages;
use crate::patches::base_cache::BaseCache;
use crate::patches::delta::copy_overlapping;
use crate::patches::wrong_base::find_difference;
use crate::patches::{Difference, Fingerprint, Format, Summary, WrongBase};

/// What the windows' headers add up to.
#[derive(Default)]
struct Totals {
    windows: u64,
    unchecked_windows: u64,
    /// The least that the base can be.
    base_bytes: u64,
    result_bytes: u64,
    longest_piece: usize,
    last_piece: usize,
}

impl Totals {
    fn of(header: &Header) -> Result<Self> {
        let mut totals = Self::default();
        for window in header.windows() {
            let window = window?;
            totals.windows += 1;
            totals.unchecked_windows += u64::from(window.adler.is_none());
            totals.base_bytes = totals.base_bytes.max(window.segment.end);
            totals.result_bytes += window.length as u64;
            totals.longest_piece = totals.longest_piece.max(window.length);
            totals.last_piece = window.length;
        }
        Ok(totals)
    }
}

pub fn survey(patch: &[u8]) -> Result<Summary> {
    let header = Header::read(patch)?;
    let totals = Totals::of(&header)?;
    let compressor = match header.compressor {
        None => "none",
        Some(Compressor::Djw) => "djw",
        Some(Compressor::Lzma) => "lzma",
    };
    let mut summary = Summary::new(Format::Vcdiff, patch)
        .with("windows", totals.windows)
        .with("secondary_compressor", compressor)
        .with("reads_base_up_to", totals.base_bytes);
    summary.result_bytes = Some(totals.result_bytes);
    summary.checks_result = totals.unchecked_windows == 0;
    if header.is_for_unpacked_files() {
        let warning = "xdelta3 unpacked the files, as it does a .gz, before it made this patch: \
                       the base must be unpacked, and the result is too";
        summary.warnings.push(Warning::Caveat(warning.into()));
    }
    match header.fingerprints() {
        None => Ok(summary.with_text("application_header", header.application)),
        Some((base, result)) if result.length == totals.result_bytes => {
            Ok(summary.between(base, result))
        }
        Some((_, result)) => Err(Error::Other {
            message: format!(
                "truncated or damaged: the patch is for a result of {} bytes, but holds {}",
                result.length, totals.result_bytes
            ),
            hint: Some("get the patch again".into()),
        }),
    }
}

/// Where an instruction's bytes come from.
enum Bytes<'a> {
    These(&'a [u8]),
    Repeated(u8),
    Base(u64),
    /// From this offset in the window's own piece.
    Piece(usize),
}

/// Decodes a patch's windows, which it must be given in order.
struct Decoder<'a> {
    compressor: Option<Compressor>,
    streams: [lzma::Decoder<'a>; 3],
}

impl<'a> Decoder<'a> {
    fn new(header: &Header) -> Self {
        Self {
            compressor: header.compressor,
            streams: Default::default(),
        }
    }

    fn unpack(&mut self, window: &Window<'a>, index: usize) -> Result<Cow<'a, [u8]>> {
        let (mut section, is_compressed) = window.sections[index].clone();
        if !is_compressed {
            return Ok(section.rest().into());
        }
        // An encoder would add bytes as they are before it spent more than this on them.
        let length = integer(&mut section)?;
        let is_plausible = length <= 2 * window.length as u64 + 64;
        section.require(
            is_plausible,
            "a section claims more than its window can use",
        )?;
        match self.compressor {
            Some(Compressor::Djw) => djw::unpack(section, length as usize),
            Some(Compressor::Lzma) => self.streams[index].unpack(section, length as usize),
            None => {
                Err(section.damaged("a section is compressed, but the header does not say how"))
            }
        }
        .map(Cow::Owned)
    }

    /// Shows `visit` each range of the window's piece in turn, and what goes there.
    fn decode(
        &mut self,
        window: &Window<'a>,
        mut visit: impl FnMut(Range<usize>, Bytes) -> Result<()>,
    ) -> Result<()> {
        let plain = [
            self.unpack(window, 0)?,
            self.unpack(window, 1)?,
            self.unpack(window, 2)?,
        ];
        let [mut data, mut codes, mut addresses] =
            [0, 1, 2].map(|index| window.sections[index].0.unpacked(&plain[index]));
        let segment_bytes = window.segment.end - window.segment.start;
        let (mut at, mut cache) = (0, AddressCache::new());
        while !codes.is_empty() {
            let (first, second) = instructions(codes.byte()?);
            for (kind, size) in [first].into_iter().chain(second) {
                let size = match size {
                    0 => integer(&mut codes)?,
                    size => size.into(),
                };
                let fits = size <= (window.length - at) as u64;
                codes.require(fits, "an instruction writes past the end of its window")?;
                let bytes = match kind {
                    Kind::Add => Bytes::These(data.take(size)?),
                    Kind::Run => Bytes::Repeated(data.byte()?),
                    Kind::Copy(mode) => {
                        let address =
                            cache.read(&mut addresses, mode, segment_bytes + at as u64)?;
                        if address < segment_bytes {
                            let fits = address + size <= segment_bytes;
                            addresses.require(fits, "a copy reads past the end of its segment")?;
                            Bytes::Base(window.segment.start + address)
                        } else {
                            Bytes::Piece((address - segment_bytes) as usize)
                        }
                    }
                };
                visit(at..at + size as usize, bytes)?;
                at += size as usize;
            }
        }
        let is_exact = at == window.length && data.is_empty() && addresses.is_empty();
        codes.require(is_exact, "a window's instructions end too early")
    }
}

/// Unpacks every section, and checks every instruction in it.
pub fn check_instructions(patch: &[u8]) -> Result<()> {
    let header = Header::read(patch)?;
    let mut decoder = Decoder::new(&header);
    let mut windows = header.windows();
    windows.try_for_each(|window| decoder.decode(&window?, |_, _| Ok(())))
}

/// Passes the result's pieces to `put`. Returns `false` as soon as the base proves too short, or a
/// piece has the wrong checksum.
fn build(
    base: &dyn ReadAt,
    header: &Header,
    totals: &Totals,
    mut put: impl FnMut(&[u8]) -> Result<()>,
) -> Result<bool> {
    if base.length() < totals.base_bytes {
        return Ok(false);
    }
    let (mut base, mut decoder) = (BaseCache::new(base)?, Decoder::new(header));
    let mut buffer = Pages::new(totals.longest_piece.max(1))?;
    for window in header.windows() {
        let window = window?;
        let piece = &mut buffer[..window.length];
        decoder.decode(&window, |range, bytes| {
            match bytes {
                Bytes::These(bytes) => piece[range].copy_from_slice(bytes),
                Bytes::Repeated(byte) => piece[range].fill(byte),
                Bytes::Base(from) => base.read(from, &mut piece[range])?,
                Bytes::Piece(from) => copy_overlapping(piece, from, range),
            }
            Ok(())
        })?;
        if window
            .adler
            .is_some_and(|adler| adler != simd_adler32::adler32(&&*piece))
        {
            return Ok(false);
        }
        put(piece)?;
    }
    Ok(true)
}

pub fn apply(
    base: &dyn ReadAt,
    patch: &[u8],
    output: &mut Output,
    summary: &mut Summary,
) -> Result<()> {
    let header = Header::read(patch)?;
    let totals = Totals::of(&header)?;
    let mut hasher = summary.result_crc.map(|_| crc32fast::Hasher::new());
    let is_built = build(base, &header, &totals, |piece| {
        hasher.iter_mut().for_each(|hasher| hasher.update(piece));
        output.put(piece)
    })?;
    if let Some(hasher) = hasher {
        // The base has been checked, so only the patch can be at fault.
        if is_built && summary.result_crc == Some(hasher.finalize()) {
            return Ok(());
        }
        return Err(Error::Other {
            message: "damaged: the result does not have the checksum that the patch gives".into(),
            hint: Some("get the patch again".into()),
        });
    }
    if !is_built {
        return Err(explain(base, &header, &totals)?.into());
    }
    let mut warn = |text: String| summary.warnings.push(Warning::MayBreakGame(text));
    if totals.unchecked_windows > 0 {
        let text = "nothing was checked: this xdelta patch has no checksums, and spoils a wrong \
                    base without a sign";
        warn(text.into());
    }
    // An encoder fills every window but the last, and their size is a power of two.
    let is_full = totals.last_piece == totals.longest_piece && totals.last_piece.is_power_of_two();
    if is_full && totals.result_bytes < base.length() {
        warn(format!(
            "the result has {} bytes and the base {}: the patch may be truncated, \
             since nothing marks the end of an xdelta patch",
            totals.result_bytes,
            base.length()
        ));
    }
    Ok(())
}

/// Finds why `base` does not fit a patch that has only its windows' checksums to go by.
fn explain(base: &dyn ReadAt, header: &Header, totals: &Totals) -> Result<WrongBase> {
    let difference = if totals.unchecked_windows > 0 {
        Difference::Other
    } else if is_result(base, header, totals)? {
        Difference::AlreadyPatched
    } else {
        // A whole ROM's length is a power of two. A longer base is never the trouble.
        let whole = totals.base_bytes.checked_next_power_of_two().unwrap_or(0);
        let fits = |file: &dyn ReadAt| build(file, header, totals, |_| Ok(()));
        find_difference(base, whole.max(base.length()), fits)?
    };
    Ok(WrongBase {
        difference,
        given: Fingerprint::of(base)?,
        expected: None,
    })
}

fn is_result(file: &dyn ReadAt, header: &Header, totals: &Totals) -> Result<bool> {
    if file.length() != totals.result_bytes {
        return Ok(false);
    }
    let mut at = 0;
    for window in header.windows() {
        let window = window?;
        let piece = file.read(at..at + window.length as u64)?;
        if window.adler != Some(simd_adler32::adler32(&&piece[..])) {
            return Ok(false);
        }
        at += window.length as u64;
    }
    Ok(true)
}
