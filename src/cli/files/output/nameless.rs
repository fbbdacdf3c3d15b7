//! Files that have no name until they are whole, which only Linux has.
//!
//! However the process ends, such a file is gone, so it needs no signal handler. It also costs the
//! file system less than a name and a rename do.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

/// Opens a file with no name in the file system of `directory`, if that can be done.
#[cfg(target_os = "linux")]
pub fn open(options: &mut OpenOptions, directory: &Path) -> io::Result<File> {
    std::os::unix::fs::OpenOptionsExt::custom_flags(options, libc::O_TMPFILE).open(directory)
}

/// Gives `file` the name `path`, which must be free.
#[cfg(target_os = "linux")]
pub fn link(file: &File, path: &Path) -> io::Result<()> {
    use std::ffi::{CStr, CString};
    use std::os::fd::AsRawFd;

    let to = CString::new(path.as_os_str().as_encoded_bytes())?;
    let link = |directory, from: &CStr, flags| {
        // SAFETY: both names are C strings that outlive the call.
        match unsafe { libc::linkat(directory, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), flags) }
        {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    };
    match link(file.as_raw_fd(), c"", libc::AT_EMPTY_PATH) {
        // Before Linux 6.10, only root may do it that way.
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let from = CString::new(format!("/proc/self/fd/{}", file.as_raw_fd()))?;
            link(libc::AT_FDCWD, &from, libc::AT_SYMLINK_FOLLOW)
        }
        linked => linked,
    }
}

#[cfg(not(target_os = "linux"))]
pub fn open(_: &mut OpenOptions, _: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
pub fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
