//! The temporary file that becomes the output.

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::Replace;
use crate::cli::files::signals;

/// How the name of a file that is being written starts.
const TEMPORARY_PREFIX: &str = ".retropack-";
/// The random characters that follow.
const RANDOM_LENGTH: usize = 6;

/// Whether `name` is that of a file that some run is writing.
pub fn is_temporary(name: &OsStr) -> bool {
    let rest = name
        .to_str()
        .and_then(|name| name.strip_prefix(TEMPORARY_PREFIX));
    rest.is_some_and(|rest| rest.len() == RANDOM_LENGTH)
}

/// A temporary file beside its target.
pub struct Staged {
    temporary: Option<TempPath>,
    target: PathBuf,
    replace: Replace,
    /// Whether a file was at the target when the work began.
    pub overwrites: bool,
}

impl Staged {
    /// Creates the file, and lists it for removal should a signal come. `old` is what is at
    /// `target` now.
    pub fn create(
        target: PathBuf,
        replace: Replace,
        input: Option<&Metadata>,
        old: Option<&Metadata>,
    ) -> io::Result<(File, Self)> {
        let mut cleanup = signals::cleanup();
        let (file, temporary) = create_beside(&target, input, old)?;
        cleanup.temporary_files.push(temporary.to_path_buf());
        let staged = Self {
            temporary: Some(temporary),
            target,
            replace,
            overwrites: old.is_some(),
        };
        Ok((file, staged))
    }

    /// Renames the temporary file, or deletes it.
    pub fn end(&mut self, keep: bool) -> io::Result<()> {
        let Some(temporary) = self.temporary.take() else {
            return Ok(());
        };
        signals::poll();
        let path = temporary.to_path_buf();
        let ended = match (keep, self.replace) {
            (false, _) => temporary.close(),
            (true, Replace::IfSame) if same_content(&temporary, &self.target).unwrap_or(false) => {
                temporary.close()
            }
            (true, Replace::Always) => temporary.persist(&self.target).map_err(|e| e.error),
            (true, _) => temporary
                .persist_noclobber(&self.target)
                .map_err(|e| e.error),
        };
        signals::cleanup()
            .temporary_files
            .retain(|listed| *listed != path);
        ended
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = self.end(false);
    }
}

fn same_content(a: &Path, b: &Path) -> io::Result<bool> {
    let bytes = |path| File::open(path).map(|file| BufReader::new(file).bytes().map(Result::ok));
    Ok(a.metadata()?.len() == b.metadata()?.len() && bytes(a)?.eq(bytes(b)?))
}

fn create_beside(
    target: &Path,
    input: Option<&Metadata>,
    old: Option<&Metadata>,
) -> io::Result<(File, TempPath)> {
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let create = |path: &Path| create(path, input.filter(|input| input.is_file()), old);
    let mut builder = tempfile::Builder::new();
    let created = builder
        .prefix(TEMPORARY_PREFIX)
        .rand_bytes(RANDOM_LENGTH)
        .make_in(folder.unwrap_or(".".as_ref()), create);
    Ok(created?.into_parts())
}

/// Creates a file that is closed to whoever cannot read `input`, or the `old` file it replaces.
#[cfg(unix)]
fn create(path: &Path, input: Option<&Metadata>, old: Option<&Metadata>) -> io::Result<File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};

    let mut mode = 0o666;
    for model in input.iter().chain(&old) {
        let readers = model.mode() & 0o044;
        mode &= 0o600 | readers | readers >> 1;
    }
    let mut options = File::options();
    let file = options
        .read(true)
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)?;
    // Group access is only the same access if it is the same group.
    if mode & 0o044 == 0o040 {
        let created = file.metadata()?;
        let shuts_out =
            |model: &&Metadata| model.mode() & 0o004 == 0 && model.gid() != created.gid();
        if input.iter().chain(&old).any(shuts_out) {
            file.set_permissions(std::fs::Permissions::from_mode(created.mode() & 0o600))?;
        }
    }
    Ok(file)
}

#[cfg(not(unix))]
fn create(path: &Path, _input: Option<&Metadata>, _old: Option<&Metadata>) -> io::Result<File> {
    File::create_new(path)
}
