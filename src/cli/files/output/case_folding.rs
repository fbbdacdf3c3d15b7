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

use unicode_normalization::UnicodeNormalization;

use super::temporary;
use crate::cli::files::identity::FileId;
use crate::cli::files::signals;

/// The positions in `paths` of two that would be one file, the earlier first. They must name
/// each directory in one way only.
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

/// The positions of the paths that differ from another only in case, or in how an accented letter
/// is encoded. Most batches have none, and then nothing is tried.
fn doubtful(paths: &[&Path]) -> Vec<usize> {
    let fold = |path: &&Path| -> String {
        let one_case = path.to_string_lossy().to_lowercase().to_uppercase();
        one_case.nfd().collect()
    };
    let folded: Vec<_> = paths.iter().map(fold).collect();
    let mut counts = HashMap::new();
    for name in &folded {
        *counts.entry(name).or_insert(0) += 1;
    }
    let is_doubtful = |&at: &usize| counts[&folded[at]] > 1;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_could_be_one_are_tried() {
        let names = [
            "d/Pok\u{e9}",
            "d/a",
            "d/\u{3042}",
            "d/POKE\u{301}",
            "d/poke",
            "d/A",
        ];
        assert_eq!(doubtful(&names.map(Path::new)), [0, 1, 3, 5]);
    }
}
