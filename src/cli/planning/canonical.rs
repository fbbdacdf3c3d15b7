//! One path for each place in a directory, so that paths can be compared as text.
//!
//! Directories are told apart by their identity. Making their paths absolute would be slower, and
//! fails where a directory above the current one cannot be searched.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::cli::files::identity::FileId;
use crate::cli::files::place::{Place, directory_of};

/// Names each directory by the path through which it was first met.
#[derive(Default)]
pub struct CanonicalPaths {
    by_path: HashMap<PathBuf, PathBuf>,
    by_id: HashMap<FileId, PathBuf>,
}

impl CanonicalPaths {
    /// Where `path` leads, even through a link to a file that is yet to be made.
    pub fn file(&mut self, path: &Path, may_be_link: bool) -> PathBuf {
        if !may_be_link {
            return self.in_its_directory(path);
        }
        match Place::of(path) {
            Ok(Place::Name(target)) => self.in_its_directory(&target),
            _ => path.into(),
        }
    }

    pub fn directory(&mut self, path: &Path) -> PathBuf {
        if let Some(known) = self.by_path.get(path) {
            return known.clone();
        }
        let canonical = match FileId::at(path) {
            Some(id) => self.by_id.entry(id).or_insert(path.into()).clone(),
            None => self.in_its_directory(path),
        };
        self.by_path.insert(path.into(), canonical.clone());
        canonical
    }

    fn in_its_directory(&mut self, path: &Path) -> PathBuf {
        match path.file_name() {
            Some(name) => self.directory(directory_of(path)).join(name),
            None => path.into(),
        }
    }
}
