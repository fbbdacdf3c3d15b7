//! An output's path, and the rules for replacing a file that is already there.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::cli::files::identity::FileId;
use crate::cli::files::place::{directory_of, is_standard};
use crate::cli::files::source::Source;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::text::shown;

/// The hint for an output whose default name will not do.
pub const NAME_AN_OUTPUT: &str = "name an output after the input, or `-` for standard output";

/// Where output is to go.
#[derive(Clone, Debug)]
pub struct Destination {
    /// A path, or `-`.
    pub path: PathBuf,
    pub replace: Replace,
    /// Whether the user could have named it, and did not.
    pub is_default: bool,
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
            is_default: false,
        }
    }

    /// Describes what is at the path now, and fails if it must not be written to.
    pub(super) fn check_existing(&self, sources: &[&Source]) -> Result<Option<Metadata>> {
        let path = &self.path;
        let existing = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::InvalidFilename => {
                bail!(self.cannot_create(path, error))
            }
            other => other.ok(),
        };
        if existing
            .as_ref()
            .is_some_and(|old| !is_character_device(old))
        {
            refuse_input(FileId::at(path), sources, path)?;
        }
        if existing.as_ref().is_some_and(Metadata::is_dir) {
            let failure = Failure::new("is a directory").about(path);
            bail!(failure.hint("name a file, or use --out-dir"));
        }
        let may_exist = match self.replace {
            Replace::Always => true,
            Replace::Never => false,
            Replace::IfSame => existing.as_ref().is_some_and(Metadata::is_file),
        };
        if !may_exist && path.symlink_metadata().is_ok() {
            bail!(already_exists(path));
        }
        Ok(existing)
    }

    /// The failure to make a file in the directory of `target`, which is where the path leads.
    pub(super) fn cannot_create(&self, target: &Path, error: io::Error) -> Failure {
        let directory = directory_of(target);
        let mut hints = Vec::new();
        match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                if directory == Path::new(".") {
                    hints.push("the current directory is not writable".into());
                } else {
                    hints.push(format!(
                        "the directory {} is not writable",
                        shown(directory)
                    ));
                }
            }
            ErrorKind::NotFound | ErrorKind::NotADirectory if !directory.is_dir() => {
                hints.push(format!("there is no directory {}", shown(directory)));
            }
            _ => {}
        }
        if self.is_default {
            hints.push(NAME_AN_OUTPUT.into());
        }
        let failure = Failure::io(&self.path, "create", error);
        if hints.is_empty() {
            return failure;
        }
        failure.hint(hints.join("; "))
    }
}

/// Fails if the output, whose identity is `id`, is one of `sources`.
pub(super) fn refuse_input(id: Option<FileId>, sources: &[&Source], label: &Path) -> Result<()> {
    if id.is_some() && sources.iter().any(|source| source.id() == id) {
        let failure = Failure::new("the output and the input are the same file");
        bail!(failure.about(label).hint("name another output"));
    }
    Ok(())
}

/// People make their clean copy of a game read-only, and a rename would replace it all the same.
pub fn refuse_read_only(path: &Path, force: bool) -> Result<(), Failure> {
    let is_read_only = |found: Metadata| found.is_file() && found.permissions().readonly();
    if force || is_standard(path) || !path.metadata().is_ok_and(is_read_only) {
        return Ok(());
    }
    let failure = Failure::new("is read-only").about(path);
    Err(failure.hint("name another output, or give --force"))
}

pub(super) fn already_exists(label: &Path) -> Failure {
    let failure = Failure::new("already exists").about(label);
    failure.hint("use --force to overwrite it")
}

/// A terminal or `/dev/null` may well be both input and output.
#[cfg(unix)]
fn is_character_device(metadata: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type())
}

/// On Windows a device is never a name in a directory.
#[cfg(windows)]
fn is_character_device(_: &Metadata) -> bool {
    false
}
