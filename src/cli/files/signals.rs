//! Tidying up when a signal ends the process.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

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
///
/// From the first call on, signals are caught. They are acted on once [`watch`] or [`poll`] is called.
pub fn cleanup() -> MutexGuard<'static, Cleanup> {
    LazyLock::force(&CAUGHT);
    lock(&CLEANUP)
}

/// Makes passing `ulimit -f` a failed write like any other, not the end of the process.
pub fn ignore_size_limit() {
    platform::ignore_size_limit();
}

/// Starts a thread that acts on a signal at once. Work that may take a while, or block, needs it.
pub fn watch() {
    if let Some(caught) = lock(&CAUGHT).take() {
        platform::watch(caught);
    }
}

/// Acts on a signal that has come. A moment's work does this at its end, and saves the thread.
pub fn poll() {
    if let Some(caught) = lock(&CAUGHT).as_mut() {
        platform::poll(caught);
    }
}

static CAUGHT: LazyLock<Mutex<Option<platform::Caught>>> =
    LazyLock::new(|| Mutex::new(platform::catch()));

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Tidies up. The caller keeps the lock until the process ends, so that no new file appears.
fn tidy_up() -> MutexGuard<'static, Cleanup> {
    let cleanup = lock(&CLEANUP);
    for path in &cleanup.temporary_files {
        let _ = std::fs::remove_file(path);
    }
    if let Some(restore) = cleanup.restore_terminal {
        restore();
    }
    cleanup
}

#[cfg(unix)]
mod platform {
    use libc::{
        SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ, c_int,
    };
    pub use signal_hook::iterator::Signals as Caught;

    pub fn catch() -> Option<Caught> {
        // `nohup` must keep its meaning.
        let optional = [SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
        let optional = optional.into_iter().filter(|&signal| !is_ignored(signal));
        Caught::new(optional.chain([SIGINT, SIGTERM])).ok()
    }

    pub fn ignore_size_limit() {
        // SAFETY: ignoring a signal installs no handler.
        unsafe { libc::signal(SIGXFSZ, libc::SIG_IGN) };
    }

    pub fn watch(mut caught: Caught) {
        let thread = std::thread::Builder::new().stack_size(64 << 10);
        let _ = thread.spawn(move || obey(caught.forever()));
    }

    pub fn poll(caught: &mut Caught) {
        obey(caught.pending());
    }

    fn obey(mut signals: impl Iterator<Item = c_int>) {
        if let Some(signal) = signals.next() {
            let _lock = super::tidy_up();
            // Dying of the signal itself tells make and the shell to stop too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    }

    fn is_ignored(signal: c_int) -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut current: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut current) == 0
                && current.sa_sigaction == libc::SIG_IGN
        }
    }
}

/// Windows runs a handler on a thread of its own from the start.
#[cfg(windows)]
mod platform {
    pub enum Caught {}

    pub fn catch() -> Option<Caught> {
        let _ = ctrlc::set_handler(|| {
            let _lock = super::tidy_up();
            std::process::exit(130);
        });
        None
    }

    pub fn ignore_size_limit() {}

    pub fn watch(_: Caught) {}

    pub fn poll(_: &mut Caught) {}
}
