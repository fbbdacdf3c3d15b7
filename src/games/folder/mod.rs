//! A game as a folder of files: [`extract`] writes one, and [`rebuild`] puts its edits back.
//!
//! The folder keeps no checksums. A file is an edit if it differs from what the game has, and one
//! that is missing is unchanged. So a hack's repository needs only its edits and `retropack.toml`.

mod contents;
mod extract;
mod listing;
mod manifest;
mod members;
mod pictures;
mod putting_back;
mod reader;
mod rebuild;
mod staging;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use extract::{Extracted, extract};
pub use putting_back::Edit;
pub use rebuild::{Rebuilt, rebuild};

use crate::base::{Error, FormatError, Result};

/// How [`extract`] and [`rebuild`] work.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct FolderOptions {
    /// What a new `retropack.toml` calls the game, for people to read.
    pub game_name: String,
    /// Files that are no edits though they may lie in the folder, such as the game and the output.
    pub others: Vec<PathBuf>,
    /// Whether [`extract`] looks for pictures, and writes each as a PNG in place of its raw file.
    pub pictures: bool,
    /// As [`Settings::threads`](crate::Settings::threads).
    pub threads: usize,
    /// Called on any thread with the number of the game's bytes that have just been dealt with.
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl fmt::Debug for FolderOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FolderOptions").finish_non_exhaustive()
    }
}

/// All that is wrong with a folder. Get it with [`Error::own`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct FolderError {
    /// Each file, and what is wrong with it.
    pub causes: Vec<(PathBuf, Error)>,
}

impl FolderError {
    fn add(&mut self, file: &Path, error: Error) {
        self.causes.push((file.into(), error));
    }

    /// Fails if there is any cause.
    fn check(self) -> Result<()> {
        if self.causes.is_empty() {
            return Ok(());
        }
        Err(self.into())
    }
}

impl fmt::Display for FolderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |(file, error): &(PathBuf, Error)| format!("{}: {error}", file.display());
        f.write_str(&Vec::from_iter(self.causes.iter().map(line)).join("\n"))
    }
}

impl std::error::Error for FolderError {}

impl FormatError for FolderError {
    fn hint(&self) -> Option<String> {
        self.causes.iter().find_map(|(_, error)| error.advice())
    }
}

/// An error that has `file` for its one cause.
fn about(file: &Path, error: Error) -> Error {
    let causes = vec![(file.into(), error)];
    FolderError { causes }.into()
}

fn complaint(message: impl Into<String>, hint: impl Into<String>) -> Error {
    let hint = Some(hint.into()).filter(|hint| !hint.is_empty());
    let message = message.into();
    Error::Other { message, hint }
}
