//! Opening a `.t2db`, through its index files if it has them.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use memmap2::MmapMut;
use retropack::Error;
use retropack::t2::Dictionary;

use super::source::{Source, check_unchanged};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;

pub fn index_paths(path: &Path) -> [PathBuf; 2] {
    Dictionary::INDEX_EXTENSIONS.map(|extension| path.with_added_extension(extension))
}

/// The dictionary at `path`, and the files that it was read from.
pub fn open(path: &Path, console: &Console) -> Result<(Dictionary, Vec<Source>)> {
    let mut sources = vec![Source::open(path)?];
    let is_file = sources[0].length().is_some();
    if is_file && index_paths(path).iter().any(|index| index.exists()) {
        let indexed = open_indexed(path, &mut sources);
        // A file that is being rewritten looks damaged, but that is not its trouble.
        check_unchanged(&sources)?;
        match indexed {
            Ok(dictionary) => return Ok((dictionary, sources)),
            Err(trouble) => {
                let advice = "going on without the index; `retropack t2db index` renews it";
                console.warn(path, format!("{trouble}; {advice}"));
            }
        }
        sources.truncate(1);
        let rewound = sources[0].file().rewind();
        rewound.map_err(|error| Failure::io(path, "read", error))?;
    }
    let read = Dictionary::read(sources[0].file());
    check_unchanged(&sources)?;
    let dictionary = read.map_err(|error| Failure::from(error).about(&sources[0].label))?;
    Ok((dictionary, sources))
}

/// Opens the dictionary, which is the first of `sources`, and adds its index files to those.
fn open_indexed(path: &Path, sources: &mut Vec<Source>) -> Result<Dictionary> {
    for index in index_paths(path) {
        // Opening a FIFO would wait for a writer.
        if index.exists() && !index.is_file() {
            bail!(Failure::new("not a regular file").about(&index));
        }
        sources.push(Source::open(&index)?);
    }
    let indexes = [load(&sources[1])?, load(&sources[2])?];
    Ok(Dictionary::from_indexes(sources[0].file(), indexes)?)
}

/// Copies an index into memory. A map of the file itself would open sooner, but another program
/// could then change the bytes after their checksum has passed, or cut them from under us.
fn load(index: &Source) -> Result<MmapMut, Failure> {
    let bytes = index.length().unwrap_or(0);
    let allocated = MmapMut::map_anon(bytes.try_into().unwrap_or(usize::MAX));
    let mut memory = allocated.map_err(|_| Error::OutOfMemory { bytes })?;
    // Huge pages spare the copy most of its page faults.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    let read = index.file().read_exact(&mut memory);
    read.map_err(|error| Failure::io(&index.label, "read", error))?;
    Ok(memory)
}
