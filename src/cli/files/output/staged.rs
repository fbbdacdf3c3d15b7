//! The temporary file that becomes the output.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{Replace, permissions};
use crate::cli::files::place::directory_of;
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

/// Makes files and directories whose names [`is_temporary`] knows.
pub fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(TEMPORARY_PREFIX).rand_bytes(RANDOM_LENGTH);
    builder
}

/// A temporary file beside its target. Dropping it, or a signal, deletes it.
pub struct Staged {
    temporary: TempPath,
    // Fields are dropped in order, so the file leaves the list only once it has left the disk.
    _listed: Listed,
    target: PathBuf,
    replace: Replace,
    /// Whether a file was at the target when the work began.
    pub overwrites: bool,
}

/// An entry in the list of files that a signal deletes.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        signals::cleanup().forget_file(&self.0);
    }
}

impl Staged {
    /// Creates the file. `old` is what is at `target` now.
    pub fn create(
        target: &Path,
        replace: Replace,
        input: Option<&Metadata>,
        old: Option<&Metadata>,
    ) -> io::Result<(File, Self)> {
        let mut cleanup = signals::cleanup();
        let create = |path: &Path| permissions::create(path, input, old);
        let created = temporary_names().make_in(directory_of(target), create)?;
        let (file, temporary) = created.into_parts();
        cleanup.add_file(&temporary);
        let staged = Self {
            _listed: Listed(temporary.to_path_buf()),
            temporary,
            target: target.into(),
            replace,
            overwrites: old.is_some(),
        };
        Ok((file, staged))
    }

    /// Gives the file the target's name.
    pub fn commit(mut self) -> io::Result<()> {
        if self.replace == Replace::Always {
            return self.rename_over_target();
        }
        if self.replace == Replace::IfSame && self.equals_target() {
            return Ok(());
        }
        // Another program may have taken the name since it was checked.
        Ok(self.temporary.persist_noclobber(&self.target)?)
    }

    /// Moves the target to a free name, which it returns, and gives the file the target's. A
    /// target that holds the same bytes needs no backup.
    pub fn commit_with_backup(mut self) -> io::Result<Option<PathBuf>> {
        if self.equals_target() {
            return self.rename_over_target().map(|()| None);
        }
        let _signals_wait = signals::cleanup();
        let backup = reserve_backup_name(&self.target)?;
        if let Err(error) = fs::rename(&self.target, &backup) {
            let _ = fs::remove_file(&backup);
            return Err(error);
        }
        if let Err(error) = self.rename_over_target() {
            let _ = fs::rename(&backup, &self.target);
            return Err(error);
        }
        Ok(Some(backup))
    }

    fn rename_over_target(&mut self) -> io::Result<()> {
        fs::rename(&self.temporary, &self.target)?;
        self.temporary.disable_cleanup(true);
        Ok(())
    }

    fn equals_target(&self) -> bool {
        same_content(&self.temporary, &self.target).unwrap_or(false)
    }
}

/// Creates the first of `TARGET.bak`, `TARGET.bak2` and so on that does not exist.
fn reserve_backup_name(target: &Path) -> io::Result<PathBuf> {
    let mut backup = target.with_added_extension("bak");
    let mut number = 1;
    while let Err(error) = File::create_new(&backup) {
        // Windows denies access to a name that a directory has.
        if error.kind() != ErrorKind::AlreadyExists && !backup.is_dir() {
            return Err(error);
        }
        number += 1;
        backup.set_extension(format!("bak{number}"));
    }
    Ok(backup)
}

fn same_content(a: &Path, b: &Path) -> io::Result<bool> {
    if a.metadata()?.len() != b.metadata()?.len() {
        return Ok(false);
    }
    let mut a = BufReader::new(File::open(a)?);
    let mut b = BufReader::new(File::open(b)?);
    loop {
        let (next_a, next_b) = (a.fill_buf()?, b.fill_buf()?);
        let count = next_a.len().min(next_b.len());
        if count == 0 {
            return Ok(next_a.is_empty() && next_b.is_empty());
        }
        if next_a[..count] != next_b[..count] {
            return Ok(false);
        }
        a.consume(count);
        b.consume(count);
    }
}
