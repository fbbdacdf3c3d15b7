//! New files on their way into a folder.
//!
//! Half a file would later pass for an edit. So all are written into a hidden folder first, and
//! moved to their places only when every one is whole. A failure leaves nothing behind.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{about, complaint};
use crate::base::{Error, ReadAt, Result};

const PREFIX: &str = ".retropack-partial-";
/// A run holds a lock on this file in its hidden folder. One with no lock is from a run that was killed.
const LOCK: &str = "lock";

pub struct Staging {
    folder: PathBuf,
    files: PathBuf,
    // Windows deletes no open file, so this is dropped first.
    _lock: File,
    _hidden: TempDir,
}

impl Staging {
    pub fn new(folder: &Path) -> Result<Self> {
        let create = || {
            // Beside a folder that is yet to be made, all the files can arrive in one step.
            let beside = folder.parent().filter(|_| !folder.exists());
            let home = Path::new(".").join(beside.unwrap_or(folder));
            fs::create_dir_all(&home)?;
            remove_abandoned(&home);
            let hidden = tempfile::Builder::new().prefix(PREFIX).tempdir_in(home)?;
            let unlocked = hidden.path().join("unlocked");
            let lock = File::create(&unlocked)?;
            if lock.lock().is_ok() {
                fs::rename(unlocked, hidden.path().join(LOCK))?;
            }
            let files = hidden.path().join("files");
            fs::create_dir(&files)?;
            Ok(Self {
                folder: folder.into(),
                files,
                _lock: lock,
                _hidden: hidden,
            })
        };
        create().map_err(|error| about(folder, Error::Write(error)))
    }

    pub fn add_folder(&self, path: &str) -> Result<()> {
        let created = fs::create_dir_all(self.files.join(path));
        created.map_err(|error| self.blame(path, error))
    }

    pub fn add_file(&self, path: &str, data: &dyn ReadAt) -> Result<()> {
        let staged = self.files.join(path);
        let created = File::create_new(&staged).or_else(|error| match staged.parent() {
            Some(parent) if error.kind() == ErrorKind::NotFound => {
                fs::create_dir_all(parent).and_then(|()| File::create_new(&staged))
            }
            _ => Err(error),
        });
        let mut file = created.map_err(|error| self.blame(path, error))?;
        data.copy_to(&mut file).map_err(|error| match error {
            Error::Write(error) => self.blame(path, error),
            other => other,
        })
    }

    fn blame(&self, path: &str, error: io::Error) -> Error {
        about(&self.folder.join(path), Error::Write(error))
    }

    /// Gives the file at `path` new `content`, all at once.
    pub fn overwrite(&self, path: &Path, content: &[u8]) -> Result<()> {
        let staged = self.files.with_file_name("content");
        let written = fs::write(&staged, content).and_then(|()| fs::rename(&staged, path));
        written.map_err(|error| about(path, Error::Write(error)))
    }

    /// Moves everything into the folder. What is there already stays as it is.
    pub fn commit(&self) -> Result<()> {
        merge(&self.files, &self.folder, self.folder.metadata())
    }
}

/// Moves what `to` lacks from `from`. `found` describes `to`.
fn merge(from: &Path, to: &Path, found: io::Result<fs::Metadata>) -> Result<()> {
    let blame = |error| about(to, Error::Write(error));
    match found {
        Err(error) if error.kind() == ErrorKind::NotFound => fs::rename(from, to).map_err(blame),
        Err(error) => Err(blame(error)),
        Ok(_) if !from.is_dir() => Ok(()),
        Ok(found) if found.is_dir() => {
            let entries = fs::read_dir(from).and_then(Iterator::collect::<io::Result<Vec<_>>>);
            entries.map_err(blame)?.iter().try_for_each(|entry| {
                let to = to.join(entry.file_name());
                // A link could lead out of the folder, so none is followed.
                merge(&entry.path(), &to, to.symlink_metadata())
            })
        }
        Ok(_) => Err(about(
            to,
            complaint("is in the way of a folder", "move it away"),
        )),
    }
}

fn remove_abandoned(home: &Path) {
    for entry in fs::read_dir(home).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().to_string_lossy().starts_with(PREFIX);
        let is_free = || File::open(entry.path().join(LOCK)).is_ok_and(|it| it.try_lock().is_ok());
        if is_ours && is_free() {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
