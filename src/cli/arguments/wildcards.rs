//! Expanding `*` and `?`, which the shells of Windows leave to each program.
//!
//! No file there can have either in its name, so quotes need not be heeded. Brackets, common in
//! the names of ROMs, stand for themselves, as they do in cmd.exe.

use std::ffi::OsString;

/// The one option whose value is free text.
const TEXT_OPTION: &str = "--file-type";

/// `args`, with each pattern replaced by the paths that match it, in order. One that matches
/// nothing stays, so that the error names it.
pub fn expand_wildcards(args: Vec<OsString>) -> Vec<OsString> {
    let mut expanded: Vec<OsString> = Vec::new();
    for arg in args {
        let may_be_path = expanded.last().is_some_and(|last| last != TEXT_OPTION);
        match arg.to_str().filter(|_| may_be_path).map(matches) {
            Some(paths) if !paths.is_empty() => expanded.extend(paths),
            _ => expanded.push(arg),
        }
    }
    expanded
}

fn matches(arg: &str) -> Vec<OsString> {
    let after_prefix = arg.strip_prefix(r"\\?\").unwrap_or(arg);
    if arg.starts_with('-') || !after_prefix.contains(['*', '?']) {
        return Vec::new();
    }
    let options = glob::MatchOptions {
        case_sensitive: false,
        ..glob::MatchOptions::new()
    };
    let Ok(paths) = glob::glob_with(&arg.replace('[', "[[]"), options) else {
        return Vec::new();
    };
    // A directory that cannot be listed stays in as a path, so that it is reported.
    let path = |found: glob::GlobResult| found.unwrap_or_else(|error| error.path().into());
    paths.map(path).map(OsString::from).collect()
}
