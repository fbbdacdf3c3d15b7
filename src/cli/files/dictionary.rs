//! Opening a `.t2db`, through its index files if it has them.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::Result;
use memmap2::Mmap;
use retropack::Error;
use retropack::t2::Dictionary;

use super::source::Source;
use crate::cli::telling::console::Console;
use crate::cli::telling::failure::Failure;
use crate::cli::telling::text::shown;

pub fn index_paths(path: &Path) -> [PathBuf; 2] {
    Dictionary::INDEX_EXTENSIONS.map(|extension| path.with_added_extension(extension))
}

pub fn open(path: &Path, console: &Console) -> Result<Dictionary> {
    let source = Source::open(path)?;
    let failure = |error| Failure::from(error).about(&source.label);
    let paths = index_paths(path);
    if source.length().is_some() && paths.iter().any(|path| path.exists()) {
        let trouble = match paths
            .each_ref()
            .map(|path| map(path).map_err(|e| format!("{}: {e}", shown(path))))
        {
            [Ok(idx), Ok(rev)] => match Dictionary::from_indexes(source.file(), [idx, rev]) {
                Err(error @ Error::BadIndex { .. }) => error.to_string(),
                opened => return Ok(opened.map_err(failure)?),
            },
            [Err(trouble), _] | [_, Err(trouble)] => trouble,
        };
        let advice = "going on without the index; `retropack t2db index` renews it";
        console.warn(path, format!("{trouble}; {advice}"));
        source
            .file()
            .rewind()
            .map_err(|error| failure(Error::Read(error)))?;
    }
    Ok(Dictionary::read(source.file()).map_err(failure)?)
}

/// Mapping, not reading, is what makes an index of hundreds of megabytes quick to open.
fn map(path: &Path) -> io::Result<Mmap> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    // SAFETY: the map is only read, and retropack replaces an index by renaming, which leaves a
    // mapped file as it was. Nothing else is meant to write to one.
    unsafe { Mmap::map(&File::open(path)?) }
}
