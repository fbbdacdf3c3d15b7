//! Taking turns at a file that is changed by reading it and renaming a new one over it.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::{Result, bail};

use crate::cli::files::source::Source;
use crate::cli::reporting::failure::Failure;

/// The right to replace a file. It ends when this is dropped, or the process ends in any way.
pub struct Lock {
    held: Option<File>,
}

impl Lock {
    pub fn take(path: &Path) -> Result<Self> {
        // Whoever opens it next says what is wrong with anything but a regular file.
        let Some(metadata) = path.metadata().ok().filter(|found| found.is_file()) else {
            return Ok(Self { held: None });
        };
        // A rename would replace it all the same.
        let read_only = || {
            let failure = Failure::new("is read-only").about(path);
            failure.hint("name an OUT in place of --in-place, or make the file writable")
        };
        if metadata.permissions().readonly() {
            bail!(read_only());
        }
        match hold(path) {
            Ok(file) => Ok(Self { held: Some(file) }),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => bail!(read_only()),
            Err(error) if has_no_locks(&error) => Ok(Self { held: None }),
            Err(error) => bail!(Failure::io(path, "lock", error)),
        }
    }

    /// Opens the file at `path` for reading. On a Windows share a lock keeps every other descriptor
    /// out, so this reads through the one that holds it.
    pub fn open(&self, path: &Path) -> Result<Source> {
        match self.held.as_ref().filter(|_| cfg!(unix)) {
            Some(file) => Source::of_file(path, file.try_clone()),
            None => Source::open(path),
        }
    }
}

/// Whether `error` says that the file system keeps no locks, as NFS does with no lock daemon.
fn has_no_locks(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::ENOLCK) {
        return true;
    }
    error.kind() == ErrorKind::Unsupported
}

#[cfg(unix)]
fn hold(path: &Path) -> io::Result<File> {
    use crate::cli::files::identity::FileId;
    loop {
        let file = File::options().read(true).write(true).open(path)?;
        file.lock()?;
        // The run that went before has put another file in this one's place.
        if FileId::of(&file) == FileId::at(path) {
            return Ok(file);
        }
    }
}

/// Windows does not let an open file be replaced, so the lock is a file beside it, which only one
/// process can have open and which goes when that closes it.
#[cfg(windows)]
fn hold(path: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;

    use crate::cli::files::retry::{PAUSE, retry_while_denied};

    const DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const SHARING_VIOLATION: i32 = 32;

    let path = path.canonicalize()?.with_added_extension("retropack-lock");
    let mut options = File::options();
    options
        .write(true)
        .create(true)
        .truncate(false)
        .share_mode(0)
        .custom_flags(DELETE_ON_CLOSE);
    loop {
        match retry_while_denied(|| options.open(&path)) {
            Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => {
                std::thread::sleep(PAUSE)
            }
            opened => return opened,
        }
    }
}
