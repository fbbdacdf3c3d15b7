//! Choosing a format by the output's extension, and warning if the extension suggests another.

use std::ffi::OsStr;
use std::path::Path;

use retropack::{Codec, FORMATS};

/// Other programs' extensions, each with the program.
const FOREIGN: [(&str, &str); 8] = [
    ("gz", "gzip"),
    ("tgz", "gzip"),
    ("zip", "zip"),
    ("xz", "xz"),
    ("zst", "zstd"),
    ("bz2", "bzip2"),
    ("lz4", "lz4"),
    ("7z", "7z"),
];

/// The format for `output` when there is no `-f`.
pub fn by_name(output: Option<&Path>) -> &'static dyn Codec {
    let named = output.and_then(retropack::by_extension);
    named.unwrap_or(FORMATS[0])
}

/// A warning, if whoever names `output` may well expect another format than `codec`.
pub fn doubt(input: &Path, output: &Path, codec: &dyn Codec, is_implied: bool) -> Option<String> {
    let used = codec.spec().name;
    let last = output.extension()?;
    if let Some((_, program)) = FOREIGN.iter().find(|row| last.eq_ignore_ascii_case(row.0)) {
        return Some(format!(
            "this is {used} data, not {program}, which retropack does not write"
        ));
    }
    if !is_implied || codec.spec().is_suggested_by(last) {
        return None;
    }
    // In `tiles.lz10.c` the telling part is not the last, unless it comes from the input's name.
    let inner = Path::new(output.file_stem()?).extension();
    let inner = inner.filter(|&inner| input.extension() != Some(inner));
    let flags = [last].into_iter().chain(inner).map(flags_for);
    let flags = flags.into_iter().find(|flags| !flags.is_empty())?;
    (!flags.contains(&format!("-f {used}"))).then(|| {
        format!(
            "with no -f, this is {used} data; the name suggests {}, so add that, or -f {used} to keep it",
            flags.join(" or ")
        )
    })
}

fn flags_for(extension: &OsStr) -> Vec<String> {
    let specs = FORMATS.iter().map(|codec| codec.spec());
    let suggested = specs.filter(|spec| spec.is_suggested_by(extension));
    suggested.map(|spec| format!("-f {}", spec.name)).collect()
}
