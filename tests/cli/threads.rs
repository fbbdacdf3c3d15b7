//! Runs in which no thread can start.

use std::process::Command;

use crate::sandbox::{Run, Sandbox};
use crate::support::*;

/// Asks for thread stacks larger than any address space. Unlike a limit on processes, that
/// holds for root too.
pub fn without_threads(command: &mut Command) -> &mut Command {
    command.env("RUST_MIN_STACK", (usize::MAX / 4 * 3 + 1).to_string())
}

#[test]
fn a_batch_falls_back_to_one_thread() {
    let sandbox = Sandbox::with(&[("d/a", &mixed(1, 3 << 20)), ("d/b", &mixed(2, 400))]);
    for line in [
        "compress --fast -j 4 --out-dir packed d",
        "test -j 4 packed/a.compressed packed/b.compressed",
        "decompress -j 4 --out-dir back packed",
    ] {
        Run::of(without_threads(&mut sandbox.command(line))).ok();
    }
    for name in ["a", "b"] {
        let back = sandbox.read(&format!("back/{name}.compressed.decompressed"));
        assert!(back == sandbox.read(&format!("d/{name}")));
    }
}
