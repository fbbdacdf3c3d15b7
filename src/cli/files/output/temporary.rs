//! Names for files and directories that are not meant to stay.
//!
//! Paths stay as the user gave them. An absolute one would fail where a directory above the
//! current one cannot be searched.

use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".retropack-";
/// The random hex digits that follow.
const RANDOM_LENGTH: usize = 6;

/// Whether `name` is that of a file that some run is writing.
pub fn is_temporary(name: &OsStr) -> bool {
    let rest = name.to_str().and_then(|name| name.strip_prefix(PREFIX));
    rest.is_some_and(|rest| rest.len() == RANDOM_LENGTH)
}

/// Calls `create` with temporary names in `directory` until one is free.
pub fn create_in<T>(
    directory: &Path,
    mut create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, PathBuf)> {
    let random = RandomState::new();
    for attempt in 0..1000 {
        let digits = random.hash_one(attempt) >> (64 - 4 * RANDOM_LENGTH);
        let path = directory.join(format!("{PREFIX}{digits:0RANDOM_LENGTH$x}"));
        match create(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((created?, path)),
        }
    }
    Err(io::Error::other("no temporary name is free"))
}
