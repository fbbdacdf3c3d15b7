//! Signals.

use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};

use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM, SIGUSR1, c_int, sighandler_t};

use crate::safety::{assert_untouched, hold_midway, sandbox};
use crate::sandbox::Run;
use crate::threads::without_threads;

const SIGNALS: [c_int; 4] = [SIGINT, SIGTERM, SIGHUP, SIGUSR1];

fn send(signal: c_int, child: &Child) {
    // SAFETY: the call takes no pointers, and the process is ours and has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as _, signal) }, 0);
}

/// Has `command` inherit `action` for `signal`, whatever the tests themselves inherited.
fn inherit(command: &mut Command, signal: c_int, action: sighandler_t) {
    // SAFETY: between fork and exec the child makes one system call, which installs no handler.
    unsafe {
        command.pre_exec(move || {
            libc::signal(signal, action);
            Ok(())
        })
    };
}

#[test]
fn a_signal_leaves_no_temporary_file_whether_or_not_threads_can_start() {
    for signal in SIGNALS {
        for threads_start in [true, false] {
            let sandbox = sandbox();
            let mut command = sandbox.command("compress - out");
            inherit(&mut command, signal, SIG_DFL);
            if !threads_start {
                without_threads(&mut command);
            }
            let mut child = hold_midway(&mut command);
            assert_eq!(sandbox.files().len(), 3);
            let _kept_open = child.stdin.take();
            send(signal, &child);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_untouched(&sandbox);
        }
    }
}

#[test]
fn a_signal_that_the_parent_ignores_is_ignored() {
    for signal in SIGNALS {
        let sandbox = sandbox();
        let mut command = sandbox.command("compress - out");
        inherit(&mut command, signal, SIG_IGN);
        let child = hold_midway(&mut command);
        send(signal, &child);
        Run::end_of(child).ok();
        assert!(sandbox.read("out").len() > 2 << 20);
    }
}

#[test]
fn a_signal_after_a_small_file_is_not_swallowed() {
    let sandbox = sandbox();
    sandbox.write("small", b"data");
    // The summary cannot be written to a full pipe, which holds the run after its work.
    let (mut reader, writer) = io::pipe().unwrap();
    crate::descriptors::fill(&writer);
    let mut command = sandbox.command("compress small new");
    inherit(&mut command, SIGTERM, SIG_DFL);
    let mut child = command.stderr(writer).spawn().unwrap();
    drop(command);
    while !sandbox.path("new").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
    }
    send(SIGTERM, &child);
    reader.read_to_end(&mut Vec::new()).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
}

#[test]
fn a_signal_in_a_batch_leaves_only_whole_files() {
    let sandbox = sandbox();
    let expected = sandbox.pipe("compress -", b"data").ok().stdout;
    for number in 0..2000 {
        sandbox.write(&format!("many/{number}"), b"data");
    }
    for round in 0..10 {
        let mut command = sandbox.command(&format!("compress -j 4 --out-dir {round} many"));
        inherit(&mut command, SIGTERM, SIG_DFL);
        let mut child = command.spawn().unwrap();
        // The summaries do not all fit in the pipe, so the run cannot end first.
        child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        send(SIGTERM, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
        for entry in sandbox.path(round.to_string()).read_dir().unwrap() {
            let path = entry.unwrap().path();
            assert_eq!(path.extension(), Some("compressed".as_ref()));
            assert_eq!(std::fs::read(path).unwrap(), expected);
        }
    }
}
