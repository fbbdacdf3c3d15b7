//! Gives an output its mode and owner, before any data is written to it.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

/// Has `open` create a file that is like the `old` one that it will replace. With none, it is an ordinary
/// new file, but closed to whoever cannot read `input`.
#[cfg(unix)]
pub fn create(
    open: impl Fn(&mut OpenOptions) -> io::Result<File>,
    input: Option<&Metadata>,
    old: Option<&Metadata>,
) -> io::Result<File> {
    let create_with_mode = |mode| open(File::options().read(true).write(true).mode(mode));
    if let Some(old) = old {
        let file = create_with_mode(0o600)?;
        take_over(&file, old);
        return Ok(file);
    }
    let Some(input) = input else {
        return create_with_mode(0o666);
    };
    let readers = input.mode() & 0o044;
    let writers = readers >> 1;
    let file = create_with_mode(0o600 | readers | writers)?;
    // Access for the group alone is the same access only if it is the same group.
    if readers == 0o040
        && let Ok(created) = file.metadata()
        && created.gid() != input.gid()
    {
        set_mode(&file, created.mode() & 0o600);
    }
    Ok(file)
}

/// Gives `file` as much of the group, mode and owner of `old` as we may. The set-user-ID and
/// set-group-ID bits do not pass to new content.
#[cfg(unix)]
fn take_over(file: &File, old: &Metadata) {
    let mut mode = old.mode() & 0o777;
    if fchown(file, None, Some(old.gid())).is_err() {
        // The members of another group get no more than everyone does.
        let everyone = mode & 0o007;
        mode &= 0o707 | everyone << 3;
    }
    set_mode(file, mode);
    // This comes last, since only a file's owner may change the rest.
    let _ = fchown(file, Some(old.uid()), None);
}

/// A file system without modes, such as FAT, refuses, and is still fit to be written to.
#[cfg(unix)]
fn set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(PermissionsExt::from_mode(mode));
}

/// On Windows a file takes its permissions from its directory.
#[cfg(windows)]
pub fn create(
    open: impl Fn(&mut OpenOptions) -> io::Result<File>,
    _input: Option<&Metadata>,
    _old: Option<&Metadata>,
) -> io::Result<File> {
    open(File::options().read(true).write(true))
}
