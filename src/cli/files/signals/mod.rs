//! Tidying up when a signal ends the process.
//!
//! One list holds what must be undone. The handler undoes it and ends the process on the spot, so
//! it needs no thread, and nothing has to poll. It cannot wait for the list's lock, since it may
//! have interrupted the thread that holds it. In that case it leaves the signal pending, and the
//! holder acts on it as it lets go.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, fence};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, TryLockError};

pub use system::{hold, start};

/// Sets up the handler. A run that leaves nothing to undo, and starts no thread, need not.
pub fn install() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(system::install);
}

struct List {
    files: Vec<system::FileName>,
    terminal: Option<system::Terminal>,
}

static LIST: Mutex<List> = Mutex::new(List {
    files: Vec::new(),
    terminal: None,
});

/// The signal that has come, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// Access to the list. While it lives, signals wait, so a change to the disk and the matching
/// change to the list cannot be parted. Nothing that may block for long belongs under it.
pub struct Cleanup {
    list: MutexGuard<'static, List>,
    // Fields are dropped in order, so this one finds the lock free.
    _afterwards: ActOnPendingSignal,
}

pub fn cleanup() -> Cleanup {
    Cleanup {
        list: lock(),
        _afterwards: ActOnPendingSignal,
    }
}

impl Cleanup {
    /// Has a signal delete the file at `path`.
    pub fn add_file(&mut self, path: &Path) {
        self.list.files.push(system::FileName::new(path));
    }

    pub fn forget_file(&mut self, path: &Path) {
        let name = system::FileName::new(path);
        self.list.files.retain(|listed| *listed != name);
    }

    /// Has a signal put the terminal of standard output back as it is now.
    pub fn save_terminal(&mut self) {
        self.list.terminal = system::Terminal::save();
    }

    pub fn forget_terminal(&mut self) {
        self.list.terminal = None;
    }
}

struct ActOnPendingSignal;

impl Drop for ActOnPendingSignal {
    fn drop(&mut self) {
        // With the fence in `on_signal`: either that sees the lock free, or this sees the signal.
        fence(SeqCst);
        let signal = PENDING.load(SeqCst);
        if signal != 0 {
            stop(lock(), signal);
        }
    }
}

fn lock() -> MutexGuard<'static, List> {
    LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The handler. Nothing that it reaches may allocate or wait for a lock.
extern "C" fn on_signal(signal: i32) {
    PENDING.store(signal, SeqCst);
    fence(SeqCst);
    match LIST.try_lock() {
        Ok(list) => stop(list, signal),
        Err(TryLockError::Poisoned(list)) => stop(list.into_inner(), signal),
        Err(TryLockError::WouldBlock) => {}
    }
}

/// Keeps the lock to the end, so that no new file appears.
fn stop(list: MutexGuard<List>, signal: i32) -> ! {
    for file in &list.files {
        file.delete();
    }
    if let Some(terminal) = &list.terminal {
        terminal.restore();
    }
    system::die_of(signal)
}
