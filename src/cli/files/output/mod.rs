//! The one path by which output reaches the disk: whole, or not at all.

mod staged;
mod writer;

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use staged::Staged;
pub use staged::is_temporary;
use writer::Writer;

use super::signals;
use super::source::{Source, duplicate, is_standard};
use crate::cli::telling::failure::Failure;
use crate::cli::telling::text::STDOUT;

/// Where output is to go.
#[derive(Clone, Debug)]
pub struct Destination {
    /// A path, or `-`.
    pub path: PathBuf,
    pub replace: Replace,
}

/// Whether a file that is in the way may be replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replace {
    Always,
    Never,
    /// If it holds the very bytes of the output, it is left as it is and all is well.
    IfSame,
}

impl Destination {
    /// A path that the user named, or one that is plainly ours.
    pub fn replacing(path: &Path) -> Self {
        Self {
            path: path.into(),
            replace: Replace::Always,
        }
    }
}

/// An open output. Dropping it without [`commit`](Self::commit) leaves the disk as it was.
pub struct Sink {
    /// What messages call it.
    pub label: PathBuf,
    pub file: File,
    /// `None` for a stream or a device, which is written in place.
    staged: Option<Staged>,
}

impl Sink {
    /// Opens `destination`, which must not be any of `sources`. The output is no more readable
    /// than the first of them.
    pub fn open(destination: &Destination, sources: &[&Source]) -> Result<Self> {
        let path = destination.path.as_path();
        let label = if is_standard(path) {
            STDOUT.as_ref()
        } else {
            path
        };
        let cannot_create = |error| Failure::io(label, "create", error);
        let in_place = |file: io::Result<File>| -> Result<Self> {
            let file = file.map_err(cannot_create)?;
            let is_file = file.metadata().map_err(cannot_create)?.is_file();
            if is_file && sources.iter().any(|source| source.is(&file)) {
                bail!(same_file(label));
            }
            Ok(Self {
                label: label.into(),
                file,
                staged: None,
            })
        };
        if is_standard(path) {
            return in_place(duplicate(io::stdout()));
        }

        let existing = path.metadata().ok();
        if !existing.as_ref().is_some_and(is_character_device)
            && sources.iter().any(|source| source.is_at(path))
        {
            bail!(same_file(label));
        }
        if existing.as_ref().is_some_and(Metadata::is_dir) {
            bail!(
                Failure::new("is a folder")
                    .about(label)
                    .hint("name a file, or use --out-dir")
            );
        }
        let may_exist = match destination.replace {
            Replace::IfSame => existing.as_ref().is_some_and(Metadata::is_file),
            other => other == Replace::Always,
        };
        if !may_exist && path.symlink_metadata().is_ok() {
            bail!(exists(label));
        }
        let Some(target) = follow_links(path).map_err(cannot_create)? else {
            return in_place(File::options().append(true).open(path));
        };
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            return in_place(File::options().write(true).open(path));
        }

        let input = sources.first().map(|source| &source.metadata);
        if !sources.first().is_some_and(|source| source.is_small()) {
            signals::watch();
        }
        let created = Staged::create(target, destination.replace, input, existing.as_ref());
        let (file, staged) = created.map_err(cannot_create)?;
        Ok(Self {
            label: label.into(),
            file,
            staged: Some(staged),
        })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether what is written can be read back, and is seen by nobody before the commit.
    pub fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    pub fn writer(&self) -> Writer<'_> {
        Writer::new(&self.file, self.staged.as_ref())
    }

    /// Gives the output its name.
    pub fn commit(self) -> Result<()> {
        let Self {
            label,
            file,
            staged,
        } = self;
        let cannot_write = |error| Failure::io(&label, "write", error);
        close(file).map_err(cannot_write)?;
        match staged.map_or(Ok(()), |mut staged| staged.end(true)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => bail!(exists(&label)),
            renamed => Ok(renamed.map_err(cannot_write)?),
        }
    }
}

fn same_file(label: &Path) -> Failure {
    let failure = Failure::new("the output and the input are the same file");
    failure.about(label).hint("name another output")
}

fn exists(label: &Path) -> Failure {
    let failure = Failure::new("already exists").about(label);
    failure.hint("use --force to replace it")
}

/// Where a chain of symbolic links ends, whether or not a file is there. `None` if it leads to an
/// open descriptor, as `/dev/stdout` does: renaming would part that file from those who hold it.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_path_buf();
    for _ in 0..40 {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        let Ok(link) = fs::read_link(&path) else {
            return Ok(Some(path));
        };
        path.pop();
        path.push(link);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A terminal or `/dev/null` may well be both input and output.
fn is_character_device(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type());
    #[cfg(not(unix))]
    return !metadata.is_file();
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
