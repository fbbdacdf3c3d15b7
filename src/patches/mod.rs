//! Patch files: BPS, IPS, UPS and xdelta. A patch turns a *base* into a *result*.
//!
//! ```
//! use retropack::patches::{self, Format};
//!
//! let (old, new) = (b"It is dangerous to go alone.", b"It is fine to go alone.");
//! let patch = patches::diff(old, new, Format::Bps)?;
//! assert_eq!(patches::apply(old, &patch)?, new);
//! assert!(patches::apply(new, &patch).is_err());
//! # Ok::<(), retropack::Error>(())
//! ```
//!
//! [`diff_to`] and [`apply_to`] take settings, give warnings, and work on files of any size.

mod base_cache;
mod bps;
mod delta;
mod fields;
mod format;
mod frame;
mod ips;
mod summary;
mod ups;
mod vcdiff;
mod wrong_base;

use std::io::{self, Write};

pub use format::Format;
pub use summary::{Fingerprint, Summary};
pub use wrong_base::{Difference, WrongBase};

use crate::base::allocation::VecWriter;
use crate::base::{Error, Output, ReadAt, Result, Settings, Warning};

/// The patch that turns `base` into `result`.
pub fn diff(base: &[u8], result: &[u8], format: Format) -> Result<Vec<u8>> {
    let mut patch = Vec::new();
    let output = &mut VecWriter(&mut patch);
    diff_to(&base, &result, format, output, &Settings::default())?;
    Ok(patch)
}

/// What `patch` makes of `base`. The patch's content tells its format.
pub fn apply(base: &[u8], patch: &[u8]) -> Result<Vec<u8>> {
    let mut result = Vec::new();
    let output = &mut VecWriter(&mut result);
    apply_to(&base, patch, output, &Settings::default())?;
    Ok(result)
}

/// Makes the patch that turns `base` into `result`, proves that it does, and only then writes it.
///
/// Of the `settings`, `level` and `threads` count. The bytes are the same for any thread count.
pub fn diff_to(
    base: &dyn ReadAt,
    result: &dyn ReadAt,
    format: Format,
    output: &mut (dyn Write + Send),
    settings: &Settings,
) -> Result<Summary> {
    let patch = match format {
        Format::Bps => bps::diff(base, result, settings),
        Format::Ips => ips::diff(base, result),
        Format::Ups => ups::diff(base, result),
        Format::Vcdiff => vcdiff::diff(base, result, settings),
    }?;
    let mut comparison = Comparison::new(result);
    let mut no_limit = Settings::default();
    no_limit.max_output = Some(u64::MAX);
    let applied = apply_to(base, &patch, &mut comparison, &no_limit);
    let mut summary = comparison.conclude(applied)?;
    let is_same = match summary.base {
        Some(base) => summary.result() == Some(base),
        None => patch == ips::EMPTY,
    };
    // Those warnings are for someone who applies the patch.
    summary.warnings.clear();
    if is_same {
        let warning = "the two files are the same, so the patch changes nothing";
        summary.warnings.push(Warning::Caveat(warning.into()));
    } else if format == Format::Ips {
        let warning = "an IPS has no checksums, so it will spoil a wrong base without a sign; \
                       a .bps would refuse one";
        summary.warnings.push(Warning::Caveat(warning.into()));
    }

    let mut output = Output::new(output, None);
    output.put(&patch)?;
    output.finish()?;
    Ok(summary)
}

/// Writes what `patch` makes of `base`. After an error, throw away what was written.
///
/// A base that the patch is not for gives a [`WrongBase`], which [`Error::own`] finds. A few bytes
/// of patch can claim a result of any size, so that is held to `settings.max_output`. By default
/// the limit is 1 GiB more than twice the base and the patch together.
pub fn apply_to(
    base: &dyn ReadAt,
    patch: &[u8],
    output: &mut (dyn Write + Send),
    settings: &Settings,
) -> Result<Summary> {
    let mut summary = survey(patch)?;
    let inputs = base.length().saturating_add(patch.len() as u64);
    let default_limit = inputs.saturating_mul(2).saturating_add(1 << 30);
    summary.check_claim(settings.max_output.unwrap_or(default_limit))?;
    if let Some(expected) = summary.base {
        wrong_base::check(base, expected, summary.result())?;
    } else if !summary.checks_result {
        wrong_base::refuse_archive(base)?;
    }
    let mut output = Output::new(output, settings.max_output);
    match summary.format {
        Format::Bps => bps::apply(base, patch, &mut output),
        Format::Ips => ips::apply(base, patch, &mut output, &mut summary),
        Format::Ups => ups::apply(base, patch, &mut output),
        Format::Vcdiff => vcdiff::apply(base, patch, &mut output, &mut summary),
    }?;
    summary.result_bytes = Some(output.finish()?);
    Ok(summary)
}

/// Checks all of `patch` that can be checked without its base, and says what it holds.
///
/// A result of more than `settings.max_output` is an error. By default that is 256 GiB, which is
/// more than any disc holds.
pub fn describe(patch: &[u8], settings: &Settings) -> Result<Summary> {
    let summary = survey(patch)?;
    summary.check_claim(settings.max_output.unwrap_or(256 << 30))?;
    if summary.format == Format::Vcdiff {
        vcdiff::check_instructions(patch)?;
    }
    Ok(summary)
}

/// Walks through `patch` without unpacking or building anything.
fn survey(patch: &[u8]) -> Result<Summary> {
    match Format::of_patch(patch)? {
        Format::Bps => bps::survey(patch),
        Format::Ips => ips::survey(patch),
        Format::Ups => ups::survey(patch),
        Format::Vcdiff => vcdiff::survey(patch),
    }
}

/// A writer that compares what it is given with the bytes that are expected.
struct Comparison<'a> {
    expected: &'a dyn ReadAt,
    position: u64,
    /// The first difference, or failure to read.
    failure: Option<Error>,
}

impl<'a> Comparison<'a> {
    fn new(expected: &'a dyn ReadAt) -> Self {
        Self {
            expected,
            position: 0,
            failure: None,
        }
    }

    fn mismatch(offset: u64) -> Error {
        let what = "result of the patch";
        Error::Mismatch { what, offset }
    }

    /// The `outcome` of the work that wrote here, unless it wrote the wrong bytes.
    fn conclude<T>(self, outcome: Result<T>) -> Result<T> {
        let value = self.failure.map_or(outcome, Err)?;
        if self.position != self.expected.length() {
            return Err(Self::mismatch(self.position));
        }
        Ok(value)
    }
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let range = self.position..self.position + bytes.len() as u64;
        let compared = self.expected.visit(range.clone(), |position, piece| {
            let same = delta::common_prefix(piece, &bytes[(position - range.start) as usize..]);
            if same < piece.len() {
                return Err(Self::mismatch(position + same as u64));
            }
            Ok(())
        });
        if let Err(failure) = compared {
            self.failure = Some(failure);
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.position = range.end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_notices_other_bytes_and_other_lengths() {
        let differs_at = |written: &[u8]| {
            let expected = b"abcdef".to_vec();
            let mut comparison = Comparison::new(&expected);
            let outcome = comparison.write_all(written).map_err(Error::Write);
            comparison.conclude(outcome).err()?.to_string().pop()
        };
        assert_eq!(differs_at(b"abcdef"), None);
        assert_eq!(differs_at(b"abXdef"), Some('2'));
        assert_eq!(differs_at(b"abc"), Some('3'));
        assert_eq!(differs_at(b"abcdefg"), Some('7'));
    }
}
