//! Signals on Unix. What the handler uses calls only functions that POSIX allows there.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{mem, ptr};

use libc::{STDOUT_FILENO, c_int};

/// The usual ways to be stopped. Rust aborts when it runs out of memory.
const CAUGHT: [c_int; 9] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGALRM,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGXCPU,
];

/// Makes passing `ulimit -f` a failed write like any other.
pub fn start() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// While it lives, this thread takes no signal. In a run with no handler, that is the only thread.
pub struct Held(libc::sigset_t);

pub fn hold() -> Held {
    // SAFETY: all zeros is a valid set, and the pointers are to live ones.
    unsafe {
        let (mut all, mut before) = mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
        Held(before)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: the pointer is to the set that `hold` saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
    }
}

pub fn install() {
    // Some systems allocate a lock when it is first used, which the handler must not do.
    drop(super::lock());
    for signal in CAUGHT {
        // SAFETY: all zeros is a valid `sigaction`, the pointers are to it or null, and the
        // handler does only what is allowed in one.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            // What the parent ignores, as `nohup` and a script's `&` do, stays ignored.
            if action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = super::on_signal as *const () as libc::sighandler_t;
                // The signal must not be blocked in the handler, which raises it again.
                action.sa_flags = libc::SA_RESTART | libc::SA_NODEFER;
                libc::sigaction(signal, &action, ptr::null_mut());
            }
        }
    }
}

/// Dying of the signal itself tells make and the shell to stop too.
pub fn die_of(signal: c_int) -> ! {
    // SAFETY: none of these calls takes a pointer.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
        // The first process of a container survives its own signal.
        libc::_exit(128 + signal)
    }
}

/// A path, converted ahead of time because the handler cannot allocate.
#[derive(PartialEq)]
pub struct FileName(CString);

impl FileName {
    pub fn new(path: &Path) -> Self {
        Self(CString::new(path.as_os_str().as_bytes()).unwrap_or_default())
    }

    pub fn delete(&self) {
        // SAFETY: the name is a C string that outlives the call.
        unsafe { libc::unlink(self.0.as_ptr()) };
    }
}

/// The settings of the terminal of standard output.
pub struct Terminal(libc::termios);

impl Terminal {
    pub fn save() -> Option<Self> {
        // SAFETY: all zeros is a valid `termios`, which the call only fills in.
        unsafe {
            let mut settings = mem::zeroed();
            let saved = libc::tcgetattr(STDOUT_FILENO, &mut settings) == 0;
            saved.then_some(Self(settings))
        }
    }

    pub fn restore(&self) {
        // These leave the alternate screen and show the cursor.
        const CODES: &[u8] = b"\x1b[?1049l\x1b[?25h";
        // SAFETY: both pointers are to live values of the sizes that the calls expect.
        unsafe {
            libc::tcsetattr(STDOUT_FILENO, libc::TCSANOW, &self.0);
            libc::write(STDOUT_FILENO, CODES.as_ptr().cast(), CODES.len());
        }
    }
}
