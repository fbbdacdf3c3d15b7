//! The temporary file that an output is written to, and its renaming once it is complete.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, Seek};
use std::path::{Path, PathBuf};

use super::{Replace, nameless, permissions, temporary};
use crate::cli::files::place::directory_of;
use crate::cli::files::retry::retry_while_denied;
use crate::cli::files::signals;

/// A file beside its target, with a temporary name or none. Dropping it, or a signal, deletes it.
pub struct Staged {
    file: File,
    name: Option<Name>,
    target: PathBuf,
    replace: Replace,
    /// Whether a file was at the target when the work began.
    pub overwrites: bool,
}

/// A temporary name, which is on the list of files that a signal deletes.
struct Name {
    path: PathBuf,
    is_on_disk: bool,
}

impl Name {
    /// Has `create` make a file beside `target`.
    fn create<T>(
        target: &Path,
        create: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let mut cleanup = signals::cleanup();
        let (created, path) = temporary::create_in(directory_of(target), create)?;
        cleanup.add_file(&path);
        let is_on_disk = true;
        Ok((created, Self { path, is_on_disk }))
    }

    /// Makes a file that will be written to for some time.
    fn create_file(
        target: &Path,
        input: Option<&Metadata>,
        old: Option<&Metadata>,
    ) -> io::Result<(File, Self)> {
        signals::install();
        Self::create(target, |path| {
            permissions::create(|options| options.create_new(true).open(path), input, old)
        })
    }

    fn rename(mut self, target: &Path) -> io::Result<()> {
        move_file(&self.path, target)?;
        self.is_on_disk = false;
        Ok(())
    }

    /// Like [`rename`](Self::rename), but fails if another program has taken the name.
    fn rename_if_free(self, target: &Path) -> io::Result<()> {
        match fs::hard_link(&self.path, target) {
            // Some file systems have no links.
            Err(_) if target.symlink_metadata().is_err() => self.rename(target),
            Err(_) => Err(ErrorKind::AlreadyExists.into()),
            Ok(()) => Ok(()),
        }
    }
}

impl Drop for Name {
    fn drop(&mut self) {
        if self.is_on_disk {
            let _ = fs::remove_file(&self.path);
        }
        signals::cleanup().forget_file(&self.path);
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
        let open = |options: &mut OpenOptions| nameless::open(options, directory_of(target));
        // The output of a pipe may take any time, and a name lets the user see it grow.
        let (file, name) = match input.map(|_| permissions::create(open, input, old)) {
            Some(Ok(file)) => (file, None),
            _ => Name::create_file(target, input, old).map(|(file, name)| (file, Some(name)))?,
        };
        let staged = Self {
            file: file.try_clone()?,
            name,
            target: target.into(),
            replace,
            overwrites: old.is_some(),
        };
        Ok((file, staged))
    }

    /// Gives the file the target's name.
    pub fn commit(self) -> io::Result<()> {
        if self.replace == Replace::IfSame && self.equals_target() {
            return Ok(());
        }
        let is_new = self.name.is_none() && !self.overwrites;
        if is_new && nameless::link(&self.file, &self.target).is_ok() {
            return Ok(());
        }
        let _signals_wait = signals::hold();
        match self.replace {
            Replace::Always => self.with_name(Name::rename),
            _ => self.with_name(Name::rename_if_free),
        }
    }

    /// Moves the target to a free name, which it returns, and gives the file the target's. A
    /// target that holds the same bytes needs no backup.
    pub fn commit_with_backup(self) -> io::Result<Option<PathBuf>> {
        if self.replace != Replace::Always || self.equals_target() {
            return self.commit().map(|()| None);
        }
        signals::install();
        self.with_name(|mut name, target| {
            let _signals_wait = signals::cleanup();
            let backup = reserve_backup_name(target)?;
            if let Err(error) = move_file(target, &backup) {
                let _ = fs::remove_file(&backup);
                return Err(error);
            }
            if let Err(error) = move_file(&name.path, target) {
                let _ = move_file(&backup, target);
                return Err(error);
            }
            name.is_on_disk = false;
            Ok(Some(backup))
        })
    }

    /// Closes the file, and passes its temporary name and its target to `rename`.
    fn with_name<T>(mut self, rename: impl FnOnce(Name, &Path) -> io::Result<T>) -> io::Result<T> {
        let name = match self.name {
            Some(name) => name,
            None => match Name::create(&self.target, |path| nameless::link(&self.file, path)) {
                Ok(((), name)) => name,
                // Linking may need /proc, and some file systems refuse it.
                Err(_) => {
                    let like = self.file.metadata()?;
                    let (mut copy, name) = Name::create_file(&self.target, None, Some(&like))?;
                    self.file.rewind()?;
                    io::copy(&mut self.file, &mut copy)?;
                    super::close(copy).map(|()| name)?
                }
            },
        };
        drop(self.file);
        rename(name, &self.target)
    }

    fn equals_target(&self) -> bool {
        same_content(&self.file, &self.target).unwrap_or(false)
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

fn same_content(mut a: &File, b: &Path) -> io::Result<bool> {
    if a.metadata()?.len() != b.metadata()?.len() {
        return Ok(false);
    }
    a.rewind()?;
    let mut a = BufReader::new(a);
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

fn move_file(from: &Path, to: &Path) -> io::Result<()> {
    retry_while_denied(|| fs::rename(from, to))
}
