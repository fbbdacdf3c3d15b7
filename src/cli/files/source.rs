//! Opening an input, and noticing if it changes while it is read.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retropack::{Error, Head, Input};

use super::identity::{FileId, regular_metadata};
use super::place::{self, is_standard};
use crate::cli::blocking_io::Blocking;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::text::STDIN;

/// An open input file, pipe or device.
pub struct Source {
    /// What messages call it.
    pub label: PathBuf,
    /// What a regular file was like when it was opened.
    pub metadata: Option<Metadata>,
    length: Option<u64>,
    file: File,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            Self::of_file(STDIN.as_ref(), place::duplicate(io::stdin()))
        } else {
            Self::of_file(path, open_path(path))
        }
    }

    /// The input that messages call `label`, given the outcome of opening it.
    pub fn of_file(label: &Path, opened: io::Result<File>) -> Result<Self> {
        let opened = opened.and_then(|file| Ok((regular_metadata(&file)?, file)));
        // Unix opens a directory, and Windows refuses to.
        let is_directory = match &opened {
            Ok((Some(_), _)) => false,
            Ok((None, file)) => file.metadata().is_ok_and(|metadata| metadata.is_dir()),
            Err(_) => label.is_dir(),
        };
        if is_directory {
            let failure = Failure::new("is a directory").about(label);
            bail!(failure.hint("compress and decompress take directories with --out-dir DIR"));
        }
        let (metadata, file) = opened.map_err(|error| Failure::io(label, "open", error))?;
        let claimed = metadata.as_ref().map(Metadata::len);
        Ok(Self {
            label: label.into(),
            length: claimed.filter(|&length| length > 0 && ends_at(&file, length)),
            metadata,
            file,
        })
    }

    /// The length of a regular file. One that claims to be empty, as those of `/proc` do, or does
    /// not end where it claims to, as those of `/sys`, counts as a stream.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    pub fn file(&self) -> Blocking<&File> {
        Blocking(&self.file)
    }

    pub fn input(&self, progress: &Progress) -> Input<'_> {
        let reader = progress.watch(self.file());
        match self.length() {
            Some(_) => Input::seekable(reader),
            None => Input::stream(reader),
        }
    }

    /// Fails if a regular file was written to after it was opened.
    pub fn check_unchanged(&self) -> Result<(), Error> {
        // The time of a file in `/proc` means nothing.
        let Some(before) = self.metadata.as_ref().filter(|before| before.len() > 0) else {
            return Ok(());
        };
        let now = self.file.metadata().map_err(Error::Read)?;
        if now.len() != before.len() || now.modified().ok() != before.modified().ok() {
            return Err(Error::InputChanged);
        }
        Ok(())
    }

    pub fn id(&self) -> Option<FileId> {
        FileId::of(&self.file)
    }
}

/// Fails, naming the file, if one of `sources` was written to after it was opened.
pub fn check_unchanged(sources: &[Source]) -> Result<(), Failure> {
    for source in sources {
        let checked = source.check_unchanged();
        checked.map_err(|error| Failure::from(error).about(&source.label))?;
    }
    Ok(())
}

/// Passes the start of the regular file at `path` to `judge`. `None` if it cannot be read, or is
/// something such as a pipe, which a look would use up.
pub fn peek<T>(path: &Path, judge: impl FnOnce(Head) -> T) -> Option<T> {
    if !path.is_file() {
        return None;
    }
    let mut input = Input::stream(File::open(path).ok()?);
    input.head().ok().map(judge)
}

/// Opens `path` afresh, so that a file is read from its start however often it is named.
fn open_path(path: &Path) -> io::Result<File> {
    let opened = File::open(path);
    // A socket, or a pipe that another user made, cannot be opened again through `/dev/stdin`.
    #[cfg(unix)]
    if opened.is_err()
        && let Ok(place::Place::Descriptor(number)) = place::Place::of(path)
    {
        return place::duplicate_descriptor(number).or(opened);
    }
    opened
}

/// Whether the last byte of `file` is where `length`, which is not 0, puts it.
#[cfg(unix)]
fn ends_at(file: &File, length: u64) -> bool {
    let read = std::os::unix::fs::FileExt::read_at(file, &mut [0; 2], length - 1);
    read.is_ok_and(|count| count == 1)
}

#[cfg(windows)]
fn ends_at(_: &File, _: u64) -> bool {
    true
}
