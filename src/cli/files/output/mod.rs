//! The one path by which output reaches the disk: whole, or not at all.

mod case_folding;
mod destination;
mod nameless;
mod permissions;
mod staged;
mod temporary;
mod writer;

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

pub use case_folding::find_same_name;
pub use destination::{Destination, NAME_AN_OUTPUT, Replace, refuse_read_only};
use destination::{already_exists, refuse_input};
use staged::Staged;
pub use temporary::is_temporary;
use writer::Writer;

use super::identity::{FileId, regular_metadata};
use super::place::{self, Place, is_standard};
use super::source::Source;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::text::STDOUT;

/// An open output. Dropping it without [`commit`](Self::commit) leaves the disk as it was.
pub struct Sink {
    /// What messages call it.
    pub label: PathBuf,
    pub file: File,
    /// `None` for a stream or a device, which is written in place.
    staged: Option<Staged>,
    has_default_name: bool,
}

impl Sink {
    /// Opens `destination`, which must not be any of `sources`. A new file is no more readable
    /// than the first of them.
    pub fn open(destination: &Destination, sources: &[&Source]) -> Result<Self> {
        let path = destination.path.as_path();
        if is_standard(path) {
            return Self::in_place(STDOUT.as_ref(), place::duplicate(io::stdout()), sources);
        }
        let place = Place::of(path).map_err(|error| Failure::io(path, "create", error))?;
        let target = match place {
            Place::Name(target) => target,
            _ if destination.replace != Replace::Always => bail!(already_exists(path)),
            // A rename would part the file from those who hold it open, and opening it again
            // would not move their position on.
            #[cfg(unix)]
            Place::Descriptor(number) => {
                return Self::in_place(path, place::duplicate_descriptor(number), sources);
            }
            Place::Special => {
                let opened = File::options().write(true).append(cfg!(unix)).open(path);
                return Self::in_place(path, opened, sources);
            }
        };
        let existing = destination.check_existing(sources)?;
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            return Self::in_place(path, File::options().write(true).open(path), sources);
        }

        let input = sources.first().and_then(|source| source.metadata.as_ref());
        let created = Staged::create(&target, destination.replace, input, existing.as_ref());
        let (file, staged) = created.map_err(|error| destination.cannot_create(&target, error))?;
        Ok(Self {
            label: path.into(),
            file,
            staged: Some(staged),
            has_default_name: destination.is_default,
        })
    }

    fn in_place(label: &Path, opened: io::Result<File>, sources: &[&Source]) -> Result<Self> {
        let cannot_open = |error| Failure::io(label, "open", error);
        let file = opened.map_err(cannot_open)?;
        // A terminal or a socket may well be both input and output.
        if regular_metadata(&file).map_err(cannot_open)?.is_some() {
            refuse_input(FileId::of(&file), sources, label)?;
        }
        Ok(Self {
            label: label.into(),
            file,
            staged: None,
            has_default_name: false,
        })
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_staged() && self.file.is_terminal()
    }

    /// Whether what is written can be read back, and is seen by nobody before the commit.
    pub fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    pub fn writer(&self) -> Writer<'_> {
        let overwrites = self.staged.as_ref().is_some_and(|staged| staged.overwrites);
        Writer::new(&self.file, overwrites)
    }

    /// Writes all of `bytes`.
    pub fn put(&self, bytes: &[u8]) -> Result<(), Failure> {
        let written = self.writer().write_all(bytes);
        written.map_err(|error| Failure::io(&self.label, "write", error))
    }

    /// Gives the output its name.
    pub fn commit(self) -> Result<()> {
        self.finish(Staged::commit).map(drop)
    }

    /// Like [`commit`](Self::commit), but a different file that has the name is kept. Returns
    /// where it has gone.
    pub fn commit_with_backup(self) -> Result<Option<PathBuf>> {
        Ok(self.finish(Staged::commit_with_backup)?.flatten())
    }

    /// Like [`commit`](Self::commit), but a file that may not be replaced is no failure. Returns
    /// whether one was in the way, and the output was dropped.
    pub fn commit_unless_taken(self) -> Result<bool> {
        let is_taken = self.finish(|staged| match staged.commit() {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(true),
            committed => committed.map(|()| false),
        })?;
        Ok(is_taken == Some(true))
    }

    fn finish<T>(self, rename: fn(Staged) -> io::Result<T>) -> Result<Option<T>> {
        let cannot_write = |error| Failure::io(&self.label, "write", error);
        close(self.file).map_err(cannot_write)?;
        match self.staged.map(rename).transpose() {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!(already_exists(&self.label))
            }
            // Some file systems refuse a name only now.
            Err(error) if self.has_default_name => bail!(cannot_write(error).hint(NAME_AN_OUTPUT)),
            renamed => Ok(renamed.map_err(cannot_write)?),
        }
    }
}

/// Creates the `directory` of `--out-dir`, and any above it.
pub fn create_directory(directory: &Path) -> Result<(), Failure> {
    // Even a `mkdir` that fails locks the parent, which a batch's threads would queue for.
    if directory.is_dir() {
        return Ok(());
    }
    let created = std::fs::create_dir_all(directory);
    created.map_err(|error| Failure::io(directory, "create the directory", error))
}

/// Closes `file`. A network file system may report a failed write only now.
fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    {
        let descriptor = std::os::fd::IntoRawFd::into_raw_fd(file);
        // SAFETY: `file` owned the descriptor and has given it up, so it is closed just once.
        if unsafe { libc::close(descriptor) } != 0 {
            return Err(io::Error::last_os_error());
        }
    }
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}
