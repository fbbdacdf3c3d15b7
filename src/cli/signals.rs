//! Tidying up when a signal ends the process.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

/// What must be undone if the process is told to stop now.
pub struct Cleanup {
    pub temporary_files: Vec<PathBuf>,
    pub restore_terminal: Option<fn()>,
}

static CLEANUP: Mutex<Cleanup> = Mutex::new(Cleanup {
    temporary_files: Vec::new(),
    restore_terminal: None,
});

/// Locks the list. A signal waits for the lock, so a change to the disk and the matching change to
/// the list, made under one lock, cannot be parted.
pub fn cleanup() -> MutexGuard<'static, Cleanup> {
    static LISTEN: Once = Once::new();
    LISTEN.call_once(listen);
    CLEANUP.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Tidies up. The caller keeps the lock until the process ends, so that no new file appears.
fn tidy_up() -> MutexGuard<'static, Cleanup> {
    let cleanup = CLEANUP.lock().unwrap_or_else(PoisonError::into_inner);
    for path in &cleanup.temporary_files {
        let _ = std::fs::remove_file(path);
    }
    if let Some(restore) = cleanup.restore_terminal {
        restore();
    }
    cleanup
}

#[cfg(unix)]
fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};

    // `nohup` must keep its meaning. Catching SIGXFSZ turns `ulimit -f` into a failed write.
    let optional = [SIGHUP, SIGQUIT].into_iter().filter(|&s| !is_ignored(s));
    let wanted: Vec<_> = optional
        .chain([SIGINT, SIGTERM, SIGXCPU, SIGXFSZ])
        .collect();
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else {
        return;
    };
    let _ = std::thread::Builder::new()
        .stack_size(64 << 10)
        .spawn(move || {
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                let _lock = tidy_up();
                // Dying of the signal itself tells make and the shell to stop too.
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(windows)]
fn listen() {
    let _ = ctrlc::set_handler(|| {
        let _lock = tidy_up();
        std::process::exit(130);
    });
}
