//! Telling whether a path names an ordinary file, an open descriptor such as `/dev/stdout`, or a
//! device.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Place {
    /// A name in a directory, with symbolic links followed. There may be no file of that name yet.
    Name(PathBuf),
    /// One of our own open descriptors, such as `/dev/stdout` or `/dev/fd/3`.
    #[cfg(unix)]
    Descriptor(std::os::fd::RawFd),
    /// Something that can only be opened: another process's descriptor, or a device or a pipe of
    /// Windows, such as `NUL`.
    Special,
}

impl Place {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_path_buf();
        for _ in 0..=MOST_LINKS {
            if let Some(place) = without_a_name(&path) {
                return Ok(place);
            }
            let Ok(link) = fs::read_link(&path) else {
                return Ok(Self::Name(path));
            };
            path.pop();
            path.push(link);
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether output for `path` goes to standard output.
pub fn is_standard_output(path: &Path) -> bool {
    #[cfg(unix)]
    if matches!(Place::of(path), Ok(Place::Descriptor(libc::STDOUT_FILENO))) {
        return true;
    }
    is_standard(path)
}

/// The directory that holds `path`. For a bare name it is `.`.
pub fn directory_of(path: &Path) -> &Path {
    match path.parent() {
        Some(directory) if !directory.as_os_str().is_empty() => directory,
        _ => Path::new("."),
    }
}

/// A descriptor is a number in a directory of descriptors, by whatever links that directory is reached.
#[cfg(unix)]
fn without_a_name(path: &Path) -> Option<Place> {
    let name = path.file_name()?.to_str()?;
    let number = name.parse().ok().filter(|&number| number >= 0)?;
    // Where /proc is not mounted, these paths lead nowhere but still say what is meant.
    let resolved = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    let directory = resolved(directory_of(path));
    let in_proc = directory.starts_with("/proc") && directory.ends_with("fd");
    let is_ours = in_proc && directory.starts_with(resolved("/proc/self".as_ref()));
    if is_ours || directory == Path::new("/dev/fd") {
        return Some(Place::Descriptor(number));
    }
    in_proc.then_some(Place::Special)
}

/// Windows itself knows which names are devices: it makes `NUL` absolute as `\\.\NUL`.
#[cfg(windows)]
fn without_a_name(path: &Path) -> Option<Place> {
    use std::path::{Component, Prefix};
    let absolute = std::path::absolute(path).ok()?;
    let mut components = absolute.components();
    let Some(Component::Prefix(prefix)) = components.next() else {
        return None;
    };
    let (Prefix::DeviceNS(device) | Prefix::Verbatim(device)) = prefix.kind() else {
        return None;
    };
    // Below any device but that of the pipes, as in `\\.\C:\file`, lie ordinary files.
    let goes_below = components.any(|part| matches!(part, Component::Normal(_)));
    (device.eq_ignore_ascii_case("pipe") || !goes_below).then_some(Place::Special)
}

/// A second descriptor for what `number` has open. The two share their position and their flags.
#[cfg(unix)]
pub fn duplicate_descriptor(number: std::os::fd::RawFd) -> io::Result<File> {
    // SAFETY: the call takes no pointers, and fails if the descriptor is not open.
    let copy = unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) };
    if copy < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the copy is new, so nothing else owns it.
    Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(copy) })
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
