//! The `retropack` command.
//!
//! On Linux it starts without the standard library's set-up, which reads `/proc/self/maps` and
//! installs handlers only to word a stack overflow. A small file is done in about that time.
#![cfg_attr(all(target_os = "linux", target_env = "gnu", not(test)), no_main)]

mod cli;

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(test))))]
fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect()).into()
}

/// With glibc, the standard library finds the arguments without being handed them.
#[cfg(all(target_os = "linux", target_env = "gnu", not(test)))]
#[unsafe(no_mangle)]
extern "C" fn main() -> libc::c_int {
    // SAFETY: the only pointer is to a C string, and ignoring a signal installs no handler.
    unsafe {
        // A closed pipe must be a failed write, like any other.
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        // If a standard stream were closed, the next file to be opened would get its messages.
        for stream in 0..3 {
            if libc::fcntl(stream, libc::F_GETFD) < 0
                && libc::open(c"/dev/null".as_ptr(), libc::O_RDWR) < 0
            {
                libc::abort();
            }
        }
    }
    let run = || cli::run(std::env::args_os().collect()) as libc::c_int;
    // This flushes standard output, and a panic ends as it would in any Rust program.
    std::process::exit(std::panic::catch_unwind(run).unwrap_or(101))
}
