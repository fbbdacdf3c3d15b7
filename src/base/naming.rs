//! The rules by which an output is named after its input, when the user gives it no name.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// How an output's default name follows from the input's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameRule {
    /// The name, a dot and this extension.
    Append(&'static str),
    /// The name up to its first dot, then a dot and this extension.
    FromFirstDot(&'static str),
    /// `prefix`, then the name without `extension`.
    Strip {
        /// What goes in front.
        prefix: &'static str,
        /// The extension to take off, in any letter case.
        extension: &'static str,
    },
    /// The name that the file stores, if it is safe.
    Stored,
}

/// The extension that serves when a rule gives no usable name.
const FALLBACK: &str = "decompressed";

/// A default output path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DefaultName {
    /// A path in the input's folder.
    pub path: PathBuf,
    /// Whether the rule only added a suffix to the input's path. Any other name may well be taken by an
    /// unrelated file.
    pub is_suffixed: bool,
}

impl NameRule {
    /// The output's path for `input`. `stored` is from [`Codec::stored_name`](crate::Codec::stored_name).
    pub fn apply(self, input: &Path, stored: Option<&[u8]>) -> DefaultName {
        let base = input.file_name().unwrap_or_default();
        let with_extension = |stem: &OsStr, extension: &str| {
            [stem, ".".as_ref(), extension.as_ref()]
                .into_iter()
                .collect::<OsString>()
        };
        let name = match self {
            Self::Append(extension) => Some(with_extension(base, extension)),
            Self::FromFirstDot(extension) => Path::new(base)
                .file_prefix()
                .map(|stem| with_extension(stem, extension)),
            Self::Strip { prefix, extension } => strip(input, prefix, extension),
            Self::Stored => stored.and_then(safe_name),
        };
        let is_suffixed = match self {
            _ if name.is_none() => true,
            Self::Append(_) => true,
            // If anything was cut off, `main.c` and `main.h` get the same name.
            Self::FromFirstDot(_) => Path::new(base).file_prefix() == Some(base),
            Self::Strip { .. } | Self::Stored => false,
        };
        let name = name.unwrap_or_else(|| with_extension(base, FALLBACK));
        DefaultName {
            is_suffixed,
            path: input.with_file_name(name),
        }
    }
}

/// Whether `path` ends in a dot and `extension`, in any letter case.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn strip(input: &Path, prefix: &str, extension: &str) -> Option<OsString> {
    let stem = if has_extension(input, extension) {
        input.file_stem()?
    } else if prefix.is_empty() {
        return None;
    } else {
        input.file_name()?
    };
    let name: OsString = [prefix.as_ref(), stem].into_iter().collect();
    (name != "." && name != "..").then_some(name)
}

/// The last component of a stored path, unless it could do harm on some system or terminal.
fn safe_name(stored: &[u8]) -> Option<OsString> {
    let name = stored.rsplit(|byte| b"/\\".contains(byte)).next()?;
    let text = String::from_utf8_lossy(name);
    let reorders_text = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let harmful = name.is_empty()
        || name.len() > 255
        || name == b"-"
        // Windows drops these endings, and they cover `.` and `..`.
        || text.ends_with(['.', ' '])
        // A colon selects a drive or an alternate stream on Windows.
        || text.contains(|c: char| c.is_control() || c == ':' || reorders_text(c))
        || is_windows_device(&text);
    if harmful {
        return None;
    }
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStringExt::from_vec(name.to_vec()));
    #[cfg(not(unix))]
    return (!text.contains(['\u{fffd}', '<', '>', '"', '|', '?', '*']))
        .then(|| text.into_owned().into());
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name);
    let stem = stem.trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || port.is_some_and(|n| n.chars().count() == 1 && n.chars().all(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(rule: NameRule, input: &str, stored: &str) -> (PathBuf, bool) {
        let name = rule.apply(Path::new(input), Some(stored.as_bytes()));
        (name.path, name.is_suffixed)
    }

    #[test]
    fn each_rule_names_a_file_beside_the_input() {
        let strip = |prefix| NameRule::Strip {
            prefix,
            extension: "et",
        };
        for (rule, input, expected, suffixed) in [
            (NameRule::Append("z"), "d/a.b", "d/a.b.z", true),
            (NameRule::FromFirstDot("z"), "d.x/a.b.c", "d.x/a.z", false),
            (NameRule::FromFirstDot("z"), ".rc.old", ".rc.z", false),
            (NameRule::FromFirstDot("z"), "plain", "plain.z", true),
            (NameRule::FromFirstDot("cz"), "main.c", "main.cz", false),
            (strip("d"), "d", "dd", false),
            (strip(""), "d/a.txt.ET", "d/a.txt", false),
            (strip(""), "d/a", "d/a.decompressed", true),
            (strip(""), "d/...et", "d/...et.decompressed", true),
            (strip("decoded_"), "d/a.et", "d/decoded_a", false),
            (strip("decoded_"), "d/a", "d/decoded_a", false),
        ] {
            assert_eq!(apply(rule, input, ""), (expected.into(), suffixed));
        }
    }

    #[test]
    fn a_stored_path_loses_its_folders() {
        for stored in ["a.txt", "/etc/a.txt", "../../a.txt", r"C:\docs\a.txt"] {
            let expected = ("d/a.txt".into(), false);
            assert_eq!(apply(NameRule::Stored, "d/in", stored), expected);
        }
        let lookalike = apply(NameRule::Stored, "d/in", "in.bak");
        assert_eq!(lookalike, ("d/in.bak".into(), false));
    }

    #[test]
    fn a_harmful_stored_name_is_not_used() {
        let long = "x".repeat(256);
        let names = "|.|..|a/|a/..|-|NUL|con.txt|Com1|lpt9.a|c:x|a\x1b[2J|a\nb|a\u{9b}|a\u{202e}b";
        for stored in names.split('|').chain([long.as_str()]) {
            let expected = ("in.decompressed".into(), true);
            assert_eq!(
                apply(NameRule::Stored, "in", stored),
                expected,
                "{stored:?}"
            );
        }
    }
}
