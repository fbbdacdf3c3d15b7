//! What happens as an output grows.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;

use super::staged::Staged;
use crate::cli::files::signals;

/// Writes to a [`Sink`](super::Sink).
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

impl<'a> Writer<'a> {
    pub fn new(file: &'a File, staged: Option<&Staged>) -> Self {
        Self {
            file,
            is_staged: staged.is_some(),
            written: 0,
            flushed: staged.and_then(|staged| staged.overwrites.then_some(0)),
        }
    }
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
