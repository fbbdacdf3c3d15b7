//! Opening an input.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retropack::Input;
use same_file::Handle;

use crate::cli::telling::failure::Failure;
use crate::cli::telling::progress::Progress;
use crate::cli::telling::text::STDIN;

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An open input file, pipe or device.
pub struct Source {
    /// What messages call it.
    pub label: PathBuf,
    pub metadata: Metadata,
    handle: Handle,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let (label, file) = match is_standard(path) {
            true => (STDIN.as_ref(), duplicate(io::stdin())),
            false => (path, File::open(path)),
        };
        let opened = file.and_then(|file| Ok((file.metadata()?, Handle::from_file(file)?)));
        let (metadata, handle) = opened.map_err(|error| Failure::io(label, "open", error))?;
        if metadata.is_dir() {
            bail!(
                Failure::new("is a folder")
                    .about(label)
                    .hint("compress and decompress take folders with --out-dir DIR")
            );
        }
        Ok(Self {
            label: label.into(),
            metadata,
            handle,
        })
    }

    /// The length of a regular file. Files such as those of `/proc` claim to be empty, so an
    /// empty one counts as a stream.
    pub fn length(&self) -> Option<u64> {
        Some(self.metadata.len()).filter(|&length| self.metadata.is_file() && length > 0)
    }

    /// Whether coding it should take only a moment, so that threads would cost more than they give.
    pub fn is_small(&self) -> bool {
        self.length().is_some_and(|length| length <= 64 << 10)
    }

    pub fn file(&self) -> &File {
        self.handle.as_file()
    }

    pub fn input(&self, progress: &Progress) -> Input<'_> {
        let reader = progress.watch(self.file());
        match self.length() {
            Some(_) => Input::seekable(reader),
            None => Input::stream(reader),
        }
    }

    /// Fails if a regular file was written to after it was opened.
    pub fn check_unchanged(&self) -> Result<(), retropack::Error> {
        let stamp = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        let now = self.file().metadata().map_err(retropack::Error::Read)?;
        if self.length().is_some() && stamp(&now) != stamp(&self.metadata) {
            return Err(retropack::Error::InputChanged);
        }
        Ok(())
    }

    /// Whether `file` is this very file, by whatever path or link.
    pub fn is(&self, file: &File) -> bool {
        let other = file.try_clone().and_then(Handle::from_file);
        other.is_ok_and(|other| other == self.handle)
    }

    /// Like [`is`](Self::is), for a file that is not open and may not be readable.
    pub fn is_at(&self, path: &Path) -> bool {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let id = |metadata: &Metadata| (metadata.dev(), metadata.ino());
            path.metadata()
                .is_ok_and(|other| id(&other) == id(&self.metadata))
        }
        #[cfg(not(unix))]
        File::open(path).is_ok_and(|file| self.is(&file))
    }
}

/// A standard stream as a plain file, free of the standard library's buffer and lock.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}
