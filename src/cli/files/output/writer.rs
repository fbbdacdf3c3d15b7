//! The writer for an output. It has the system start writing to the disk early, so that the final
//! rename need not wait.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;

use crate::cli::blocking_io::Blocking;

/// Writing to the disk is started in steps of this size.
const WRITEBACK_STEP: u64 = 2 << 20;

/// Writes to a [`Sink`](super::Sink).
///
/// So that a crash cannot lose both versions, file systems write a file out before it replaces
/// another. Starting that early lets it overlap the work, where it would hold up the rename.
pub struct Writer<'a> {
    file: &'a File,
    overwrites: bool,
    written: u64,
    /// How much is on its way to the disk.
    flushed: u64,
}

impl<'a> Writer<'a> {
    /// `overwrites` tells whether `file` will be renamed over another.
    pub fn new(file: &'a File, overwrites: bool) -> Self {
        Self {
            file,
            overwrites,
            written: 0,
            flushed: 0,
        }
    }
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = Blocking(self.file).write(bytes)?;
        self.written += count as u64;
        let whole_steps = self.written - self.written % WRITEBACK_STEP;
        if self.overwrites && self.flushed < whole_steps {
            start_writeback(self.file, self.flushed..whole_steps);
            self.flushed = whole_steps;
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
