//! Parsers for the values of options.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use retropack::{Codec, FORMATS};

/// A format, by name or alias.
#[derive(Clone)]
pub struct FormatParser {
    /// Whether the format must be one that can lie inside a larger file.
    embedded: bool,
}

impl FormatParser {
    pub const ANY: Self = Self { embedded: false };
    pub const CONSOLE: Self = Self { embedded: true };

    fn formats(&self) -> Vec<&'static dyn Codec> {
        let mut formats = FORMATS.to_vec();
        formats.retain(|&codec| !self.embedded || retropack::can_embed(codec));
        formats
    }
}

impl TypedValueParser for FormatParser {
    type Value = &'static dyn Codec;

    fn parse_ref(
        &self,
        command: &clap::Command,
        _: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let (name, formats) = (value.to_str().unwrap_or_default(), self.formats());
        if let Some(codec) = retropack::find_among(&formats, name) {
            return Ok(codec);
        }
        let names: Vec<_> = formats.iter().map(|codec| codec.spec().name).collect();
        let names = names.join(", ");
        let mut message = match retropack::find(name) {
            Some(_) => format!("this command does not take {name}; it takes {names}"),
            None => format!("unknown format {value:?}; the formats are {names}"),
        };
        if std::path::Path::new(value).is_file() {
            message += ". Here -f is --format; to overwrite a file, use --force";
        }
        Err(command.clone().error(ErrorKind::InvalidValue, message))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let names = self.formats().into_iter().map(|codec| codec.spec().name);
        Some(Box::new(names.map(PossibleValue::new)))
    }
}

/// A number in decimal, or in hex after `0x`. It may have a unit, as a [`size`] may.
pub fn number(text: &str) -> Result<u64, String> {
    let number = without_unit(text).or_else(|| with_unit(text));
    number.ok_or_else(|| "expected a decimal or 0x hex number below 2^64".into())
}

fn without_unit(text: &str) -> Option<u64> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn with_unit(text: &str) -> Option<u64> {
    let upper = text.to_ascii_uppercase();
    let (digits, suffix) = upper.split_at(upper.find(['K', 'M', 'G', 'T'])?);
    let (unit, rest) = suffix.split_at(1);
    if !matches!(rest, "" | "B" | "IB") {
        return None;
    }
    let factor = 1024 << (10 * "KMGT".find(unit)?);
    digits.parse::<u64>().ok()?.checked_mul(factor)
}

/// A 3DO file type: exactly four bytes.
pub fn file_type(text: &str) -> Result<[u8; 4], String> {
    text.as_bytes()
        .try_into()
        .map_err(|_| "expected exactly 4 bytes; pad it with spaces".into())
}

/// What is added to a file's name.
pub fn suffix(text: &str) -> Result<String, String> {
    if text.contains(std::path::is_separator) {
        return Err("expected the end of a file's name, such as .lz, with no directory".into());
    }
    Ok(text.into())
}

/// A number in hex, with or without `0x`.
pub fn hex(text: &str) -> Result<u64, String> {
    let digits = text.strip_prefix("0x").unwrap_or(text);
    u64::from_str_radix(digits, 16).map_err(|_| "expected up to 16 hex digits".into())
}

/// A [`number`] of bytes, or of `K`, `M`, `G` or `T`, which are powers of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    number(text).map_err(|_| "expected a size such as 4096, 0x1000, 64K, 256M or 2G".into())
}

/// A [`size`] of at least 1.
pub fn positive_size(text: &str) -> Result<u64, String> {
    match size(text)? {
        0 => Err("expected at least 1".into()),
        size => Ok(size),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_units_and_hex() {
        for (text, bytes) in [
            ("0x1b", 27),
            ("64k", 65536),
            ("3MiB", 3 << 20),
            ("2G", 2 << 30),
        ] {
            assert_eq!((size(text), number(text)), (Ok(bytes), Ok(bytes)));
        }
        for text in ["", "G", "1.5G", "-1", "5Q", "1GG", "99999999999T", "1é"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
