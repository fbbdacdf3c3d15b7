//! Signals.

use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use libc::{SIGINT, SIGTERM, c_int};

use crate::safety::{assert_untouched, hold_midway, sandbox};

fn send(signal: c_int, child: &Child) {
    // SAFETY: the call takes no pointers, and the process is ours and has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as _, signal) }, 0);
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    for signal in [SIGINT, SIGTERM] {
        let sandbox = sandbox();
        let mut child = hold_midway(&mut sandbox.command("compress - out"));
        assert_eq!(sandbox.files().len(), 3);
        let _kept_open = child.stdin.take();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_untouched(&sandbox);
    }
}
