//! Telling whether two paths or open files are the same file, and whether a file is a regular one.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Equal for every path, link and descriptor of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    number: u64,
}

#[cfg(unix)]
impl FileId {
    pub fn of(file: &File) -> Option<Self> {
        file.metadata().ok().map(Self::from_metadata)
    }

    /// The file or directory at `path`, which need not be readable.
    pub fn at(path: &Path) -> Option<Self> {
        path.metadata().ok().map(Self::from_metadata)
    }

    fn from_metadata(metadata: Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self {
            device: metadata.dev(),
            number: metadata.ino(),
        }
    }
}

#[cfg(windows)]
impl FileId {
    /// Pipes and devices have none.
    pub fn of(file: &File) -> Option<Self> {
        if !is_on_disk(file) {
            return None;
        }
        let information = winapi_util::file::information(file).ok()?;
        Some(Self {
            device: information.volume_serial_number(),
            number: information.file_index(),
        })
    }

    /// The file or directory at `path`, which need not be readable.
    pub fn at(path: &Path) -> Option<Self> {
        use std::os::windows::fs::OpenOptionsExt;
        /// Without this flag a directory cannot be opened.
        const BACKUP_SEMANTICS: u32 = 0x0200_0000;
        let mut options = File::options();
        options.access_mode(0).custom_flags(BACKUP_SEMANTICS);
        Self::of(&options.open(path).ok()?)
    }
}

/// Whether both paths lead to one file or directory.
pub fn is_same(a: &Path, b: &Path) -> bool {
    FileId::at(a).is_some_and(|id| FileId::at(b) == Some(id))
}

/// The metadata of a regular file, or `None` for a pipe, a device or a directory.
pub fn regular_metadata(file: &File) -> io::Result<Option<Metadata>> {
    #[cfg(windows)]
    if !is_on_disk(file) {
        return Ok(None);
    }
    Ok(Some(file.metadata()?).filter(Metadata::is_file))
}

/// Asked for the metadata of a pipe or a device, Windows either fails or describes a regular file.
#[cfg(windows)]
fn is_on_disk(file: &File) -> bool {
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk())
}
