//! The one path by which output reaches the disk: whole, or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufReader, IsTerminal, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tempfile::TempPath;

use super::console::STDOUT;
use super::failure::Failure;
use super::signals;
use super::source::{Source, duplicate, is_standard};

/// How the name of a file that is being written starts.
pub const TEMPORARY_PREFIX: &str = ".retropack-";

/// Where output is to go.
#[derive(Clone, Debug)]
pub struct Destination {
    /// A path, or `-`.
    pub path: PathBuf,
    pub replace: Replace,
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
        }
    }
}

/// An open output. Dropping it without [`commit`](Self::commit) leaves the disk as it was.
pub struct Sink {
    /// What messages call it.
    pub label: PathBuf,
    pub file: File,
    /// `None` for a stream or a device, which is written in place.
    staged: Option<Staged>,
}

/// A temporary file beside its target.
struct Staged {
    temporary: Option<TempPath>,
    target: PathBuf,
    replace: Replace,
    /// Whether a file was at the target when the work began.
    overwrites: bool,
}

impl Sink {
    /// Opens `destination`, which must not be any of `sources`. The output is no more readable
    /// than the first of them.
    pub fn open(destination: &Destination, sources: &[&Source]) -> Result<Self> {
        let path = destination.path.as_path();
        let label = if is_standard(path) {
            STDOUT.as_ref()
        } else {
            path
        };
        let cannot_create = |error| Failure::io(label, "create", error);
        let in_place = |file: io::Result<File>| -> Result<Self> {
            let file = file.map_err(cannot_create)?;
            let is_file = file.metadata().map_err(cannot_create)?.is_file();
            if is_file && sources.iter().any(|source| source.is(&file)) {
                bail!(same_file(label));
            }
            Ok(Self {
                label: label.into(),
                file,
                staged: None,
            })
        };
        if is_standard(path) {
            return in_place(duplicate(io::stdout()));
        }

        let existing = path.metadata().ok();
        if !existing.as_ref().is_some_and(is_character_device)
            && sources.iter().any(|source| source.is_at(path))
        {
            bail!(same_file(label));
        }
        if existing.as_ref().is_some_and(Metadata::is_dir) {
            bail!(
                Failure::new("is a folder")
                    .about(label)
                    .hint("name a file, or use --out-dir")
            );
        }
        let may_exist = match destination.replace {
            Replace::IfSame => existing.as_ref().is_some_and(Metadata::is_file),
            other => other == Replace::Always,
        };
        if !may_exist && path.symlink_metadata().is_ok() {
            bail!(exists(label));
        }
        let Some(target) = follow_links(path).map_err(cannot_create)? else {
            return in_place(File::options().append(true).open(path));
        };
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            return in_place(File::options().write(true).open(path));
        }

        let input = sources.first().map(|source| &source.metadata);
        if !sources.first().is_some_and(|source| source.is_small()) {
            signals::watch();
        }
        let mut cleanup = signals::cleanup();
        let created = create_beside(&target, input, existing.as_ref());
        let (file, temporary) = created.map_err(cannot_create)?;
        cleanup.temporary_files.push(temporary.to_path_buf());
        Ok(Self {
            label: label.into(),
            file,
            staged: Some(Staged {
                temporary: Some(temporary),
                target,
                replace: destination.replace,
                overwrites: existing.is_some(),
            }),
        })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether what is written can be read back, and is seen by nobody before the commit.
    pub fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    pub fn writer(&self) -> Writer<'_> {
        Writer {
            file: &self.file,
            is_staged: self.is_staged(),
            written: 0,
            flushed: self
                .staged
                .as_ref()
                .and_then(|staged| staged.overwrites.then_some(0)),
        }
    }

    /// Gives the output its name.
    pub fn commit(self) -> Result<()> {
        let Self {
            label,
            file,
            staged,
        } = self;
        let cannot_write = |error| Failure::io(&label, "write", error);
        close(file).map_err(cannot_write)?;
        match staged.map_or(Ok(()), |mut staged| staged.end(true)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => bail!(exists(&label)),
            renamed => Ok(renamed.map_err(cannot_write)?),
        }
    }
}

/// Writes to a [`Sink`].
///
/// So that a crash cannot lose both versions, file systems write a file out before it replaces
/// another. Starting that early lets it overlap the work, where it would hold up the rename.
pub struct Writer<'a> {
    file: &'a File,
    is_staged: bool,
    written: u64,
    /// How much is on its way to the disk, if any needs to be.
    flushed: Option<u64>,
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        // A small input has proved to be long work.
        if self.written > 1 << 18 && self.is_staged {
            signals::watch();
        }
        let boundary = self.written >> 21 << 21;
        if let Some(flushed) = self.flushed.as_mut().filter(|flushed| **flushed < boundary) {
            start_writeback(self.file, std::mem::replace(flushed, boundary)..boundary);
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(target_os = "linux")]
fn start_writeback(file: &File, range: Range<u64>) {
    let descriptor = std::os::fd::AsRawFd::as_raw_fd(file);
    let (start, length) = (range.start as _, (range.end - range.start) as _);
    // SAFETY: the descriptor is open, and the call takes no pointers. It is only a hint.
    unsafe { libc::sync_file_range(descriptor, start, length, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn start_writeback(_: &File, _: Range<u64>) {}

impl Staged {
    /// Renames the temporary file, or deletes it.
    fn end(&mut self, keep: bool) -> io::Result<()> {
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

fn same_file(label: &Path) -> Failure {
    let failure = Failure::new("the output and the input are the same file");
    failure.about(label).hint("name another output")
}

fn exists(label: &Path) -> Failure {
    let failure = Failure::new("already exists").about(label);
    failure.hint("use --force to replace it")
}

/// Where a chain of symbolic links ends, whether or not a file is there. `None` if it leads to an
/// open descriptor, as `/dev/stdout` does: renaming would part that file from those who hold it.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_path_buf();
    for _ in 0..40 {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        let Ok(link) = fs::read_link(&path) else {
            return Ok(Some(path));
        };
        path.pop();
        path.push(link);
    }
    Err(io::Error::other("too many levels of symbolic links"))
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
    if let Some(model) = input.or(old).filter(|_| mode & 0o044 == 0o040) {
        let created = file.metadata()?;
        if created.gid() != model.gid() {
            file.set_permissions(fs::Permissions::from_mode(created.mode() & 0o600))?;
        }
    }
    Ok(file)
}

#[cfg(not(unix))]
fn create(path: &Path, _input: Option<&Metadata>, _old: Option<&Metadata>) -> io::Result<File> {
    File::create_new(path)
}

/// A terminal or `/dev/null` may well be both input and output.
fn is_character_device(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type());
    #[cfg(not(unix))]
    return !metadata.is_file();
}

/// Closes `file`. A network file system may report a failed write only now.
fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    {
        let descriptor = std::os::fd::IntoRawFd::into_raw_fd(file);
        // SAFETY: `file` owned the descriptor and has given it up, so it is closed just once.
        if unsafe { libc::close(descriptor) } != 0 {
            return Err(io::Error::last_os_error());
        }
    }
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}
