//! Finding two names that a file system takes for one, as many do `Title` and `TITLE`.
//!
//! The operating system does not tell: Linux mounts FAT, and a directory on Windows can be made to
//! heed case. Nor do file systems agree on which letters are alike. So the doubtful names are tried
//! out, in a scratch directory inside the directory that they are meant for.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};

use super::temporary;
use crate::cli::files::identity::FileId;
use crate::cli::files::signals;

/// The positions in `paths` of two that would be one file, the earlier first. Each directory
/// has one spelling in them.
pub fn find_same_name(paths: &[&Path]) -> Option<(usize, usize)> {
    let doubtful = doubtful(paths);
    if doubtful.len() < 2 {
        return None;
    }
    signals::install();
    // The scratch directories are dropped first, so a signal never finds one.
    let _signals_wait = signals::cleanup();
    let mut scratch_directories = HashMap::new();
    for position in doubtful {
        // Where no trial can be made, no output can be written either, and that is reported then.
        let Some(trial) = trial_path(paths[position], &mut scratch_directories) else {
            continue;
        };
        if let Ok(Some(earlier)) = claim(&trial, position) {
            return Some((earlier, position));
        }
    }
    None
}

/// The positions of the paths that differ from another only in case, and of all that are not
/// ASCII, since an accented letter has more than one encoding.
fn doubtful(paths: &[&Path]) -> Vec<usize> {
    let fold = |path: &&Path| path.to_string_lossy().to_lowercase().to_uppercase();
    let folded: Vec<_> = paths.iter().map(fold).collect();
    let mut counts = HashMap::new();
    for name in &folded {
        *counts.entry(name).or_insert(0) += 1;
    }
    // The directories that all of them share, such as the user's home, cannot set two apart.
    let shares = |directory: &&Path| paths.iter().all(|path| path.starts_with(directory));
    let shared = paths.first().and_then(|path| path.ancestors().find(shares));
    let is_doubtful = |&at: &usize| {
        let own_part = shared.and_then(|shared| paths[at].strip_prefix(shared).ok());
        counts[&folded[at]] > 1 || !own_part.unwrap_or(paths[at]).as_os_str().is_ascii()
    };
    (0..paths.len()).filter(is_doubtful).collect()
}

/// A directory that goes, with all that it holds, when this is dropped.
struct Scratch(PathBuf);

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// What stands in for `path` in the scratch directory of its nearest directory that exists.
fn trial_path(path: &Path, scratch_directories: &mut HashMap<FileId, Scratch>) -> Option<PathBuf> {
    let directory = path
        .ancestors()
        .skip(1)
        .find(|directory| directory.is_dir())?;
    let below = path.strip_prefix(directory).ok()?;
    if below.components().any(|part| part == Component::ParentDir) {
        return None;
    }
    let scratch = match scratch_directories.entry(FileId::at(directory)?) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => {
            let created = temporary::create_in(directory, |path| fs::create_dir(path));
            entry.insert(Scratch(created.ok()?.1))
        }
    };
    Some(scratch.0.join(below))
}

/// Writes `position` to a new file at `trial`. If one is there, returns the position that it holds.
fn claim(trial: &Path, position: usize) -> io::Result<Option<usize>> {
    if let Some(directory) = trial.parent() {
        fs::create_dir_all(directory)?;
    }
    match File::create_new(trial) {
        Ok(mut file) => write!(file, "{position}").map(|()| None),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Ok(fs::read_to_string(trial)?.parse().ok())
        }
        Err(error) => Err(error),
    }
}
