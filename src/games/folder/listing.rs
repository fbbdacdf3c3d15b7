//! The files that are in a folder now.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{FolderError, about, complaint};
use crate::base::{Error, ReadAt, Result};
use crate::games::tree::names::{self, MANIFEST};

/// A longer file is read as it is needed, and not kept in memory.
const MOST_IN_MEMORY: u64 = 256 << 10;

/// A file in the folder.
#[derive(Debug)]
pub struct Listed {
    pub path: PathBuf,
    /// Whether it is the game or the output, and so must not be taken for an edit.
    pub is_other: bool,
    is_claimed: AtomicBool,
}

/// A folder's files and folders without the litter, each by its [folded](names::folded) path.
#[derive(Debug, Default)]
pub struct Listing {
    files: BTreeMap<String, Listed>,
    folders: HashSet<String>,
    /// Pairs of files whose paths differ only in letter case.
    pub twins: Vec<(PathBuf, PathBuf)>,
}

impl Listing {
    /// Lists `folder`, which need not exist. `others` are listed too if they would lie in it.
    pub fn of(folder: &Path, others: &[PathBuf]) -> Result<Self> {
        let mut listing = Self::default();
        let mut waiting = vec![(folder.to_owned(), String::new())];
        while let Some((path, prefix)) = waiting.pop() {
            match listing.add_folder(&path, &prefix, &mut waiting) {
                Err(error) if error.kind() == ErrorKind::NotFound && prefix.is_empty() => {}
                listed => listed.map_err(|error| about(&path, Error::Read(error)))?,
            }
        }
        listing.files.remove(MANIFEST);
        for other in others {
            if let Some(key) = key_within(folder, other) {
                if key == MANIFEST {
                    return Err(about(other, taken_for_another()));
                }
                listing.add_parents(&key);
                listing.files.insert(key, Listed::new(other.clone(), true));
            }
        }
        Ok(listing)
    }

    fn add_folder(
        &mut self,
        path: &Path,
        prefix: &str,
        waiting: &mut Vec<(PathBuf, String)>,
    ) -> io::Result<()> {
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            let name = names::folded(&entry.file_name().to_string_lossy());
            if names::is_litter(&name) {
                continue;
            }
            let key = format!("{prefix}{name}");
            // A link to a folder is not followed, so it is a file that belongs to nothing.
            if entry.file_type()?.is_dir() {
                waiting.push((entry.path(), format!("{key}/")));
                self.folders.insert(key);
            } else if let Some(twin) = self.files.insert(key, Listed::new(entry.path(), false)) {
                let (one, other) = (twin.path, entry.path());
                self.twins.push(if one < other {
                    (one, other)
                } else {
                    (other, one)
                });
            }
        }
        Ok(())
    }

    fn add_parents(&mut self, key: &str) {
        let parents = key.match_indices('/').map(|(at, _)| key[..at].to_owned());
        self.folders.extend(parents);
    }

    /// Whether there is a file or a folder at `path`.
    pub fn has(&self, path: &str) -> bool {
        let key = names::folded(path);
        self.files.contains_key(&key) || self.folders.contains(&key)
    }

    /// The file at `path`, which from now on belongs to something.
    pub fn claim(&self, path: &str) -> Option<&Listed> {
        let listed = self.files.get(&names::folded(path))?;
        listed.is_claimed.store(true, Relaxed);
        Some(listed)
    }

    /// The files that belong to nothing and match none of `ignore`, each with its folded path.
    pub fn unclaimed(&self, ignore: &[String]) -> Vec<(&str, &Listed)> {
        let patterns: Vec<_> = ignore
            .iter()
            .map(|it| names::folded(&it.replace('\\', "/")))
            .collect();
        let files = self.files.iter().map(|(key, listed)| (&key[..], listed));
        let is_stray = |(key, listed): &(&str, &Listed)| {
            let is_ignored = || patterns.iter().any(|pattern| covers(pattern, key));
            !listed.is_claimed.load(Relaxed) && !listed.is_other && !is_ignored()
        };
        files.filter(is_stray).collect()
    }

    /// Adds to `mistakes` that `twins` cannot be told apart.
    pub fn refuse_twins(&self, mistakes: &mut FolderError) {
        let mut twins = self.twins.clone();
        twins.sort();
        for (one, other) in twins {
            let message = format!("differs from {} only in letter case", one.display());
            mistakes.add(&other, complaint(message, "keep one of the two"));
        }
    }
}

impl Listed {
    fn new(path: PathBuf, is_other: bool) -> Self {
        Self {
            path,
            is_other,
            is_claimed: false.into(),
        }
    }

    pub fn read(&self) -> Result<Arc<dyn ReadAt>> {
        if self.is_other {
            return Err(taken_for_another());
        }
        // Opening a pipe would wait for ever.
        let metadata = self.path.metadata().map_err(Error::Read)?;
        if !metadata.is_file() {
            let hint = "a link may lead to a file, but not to a folder";
            return Err(complaint("is not a regular file", hint));
        }
        let (path, length) = (self.path.clone(), metadata.len());
        let file = OnDisk { path, length };
        if length > MOST_IN_MEMORY {
            return Ok(Arc::new(file));
        }
        Ok(Arc::new(<dyn ReadAt>::read(&file, 0..length)?))
    }
}

fn taken_for_another() -> Error {
    let message = "is the game or the output, and has the name of one of the folder's own files";
    complaint(
        message,
        "give it another name, or keep it outside the folder",
    )
}

/// A file that is opened for each read, so that any number of them can wait to be written.
struct OnDisk {
    path: PathBuf,
    length: u64,
}

impl ReadAt for OnDisk {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let count = self
            .length
            .saturating_sub(position)
            .min(buffer.len() as u64) as usize;
        let mut read = || {
            let mut file = File::open(&self.path)?;
            if position > 0 {
                file.seek(SeekFrom::Start(position))?;
            }
            file.read_exact(&mut buffer[..count])
        };
        read().map(|()| count).map_err(Error::Read)
    }
}

/// The folded path of `file` within `folder`, if it lies there. It need not exist.
fn key_within(folder: &Path, file: &Path) -> Option<String> {
    let by_parent = || {
        let parent = file.parent().filter(|parent| parent != &Path::new(""));
        let parent = parent.unwrap_or(Path::new(".")).canonicalize().ok()?;
        Some(parent.join(file.file_name()?))
    };
    let folder = folder.canonicalize().ok()?;
    let mut forms = by_parent().into_iter().chain(file.canonicalize().ok());
    let within = forms.rfind(|form| form.starts_with(&folder))?;
    let names = within.strip_prefix(folder).ok()?.iter();
    let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
    Some(names::folded(&names.join("/")))
}

/// Whether `pattern` matches `path` or a folder of it. One with no `/` matches a name at any depth.
fn covers(pattern: &str, path: &str) -> bool {
    let pattern = pattern.trim_end_matches('/');
    if !pattern.contains('/') {
        return path.split('/').any(|name| matches(pattern, name));
    }
    let mut names = path.split('/');
    let mut parts = pattern
        .trim_start_matches("./")
        .trim_start_matches('/')
        .split('/');
    parts.all(|part| names.next().is_some_and(|name| matches(part, name)))
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = name
        .strip_prefix(start)
        .and_then(|rest| rest.strip_suffix(end));
    let after = |rest: &'_ str, part: &str| rest.find(part).map(|at| at + part.len());
    inner.is_some_and(|inner| {
        let skip = |used: usize, part| Some(used + after(&inner[used..], part)?);
        middle.split('*').try_fold(0, skip).is_some()
    })
}
