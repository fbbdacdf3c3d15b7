//! Nothing is lost, on any system, whatever the paths and the streams do.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Stdio};

use crate::sandbox::{Run, Sandbox};
use crate::support::*;

/// A large input, and an output from before.
pub fn sandbox() -> Sandbox {
    Sandbox::with(&[("in", &noise(1, 1 << 20)), ("out", b"old")])
}

#[track_caller]
pub fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.files(), ["in", "out"]);
    assert_eq!(sandbox.read("out"), b"old");
    assert!(sandbox.read("in") == noise(1, 1 << 20));
}

pub fn appending(sandbox: &Sandbox, name: &str) -> File {
    let mut options = File::options();
    options.append(true).open(sandbox.path(name)).unwrap()
}

/// Starts a command that reads standard input, and returns when it is in the middle of its work.
pub fn hold_midway(command: &mut std::process::Command) -> Child {
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // A pipe holds far less than this, so the child has opened everything by the time it returns.
    let stdin = child.stdin.as_mut().unwrap();
    stdin.write_all(&noise(2, 2 << 20)).unwrap();
    child
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = sandbox();
    fs::hard_link(sandbox.path("in"), sandbox.path("hard")).unwrap();
    let mut commands = ["in in", "in ./in", "in hard", "- in", "in -"]
        .map(|files| sandbox.command(&format!("compress --force {files}")));
    commands[3].stdin(File::open(sandbox.path("in")).unwrap());
    commands[4].stdout(appending(&sandbox, "in"));
    for mut command in commands {
        Run::of(&mut command).fails(1, "the same file");
    }
    fs::remove_file(sandbox.path("hard")).unwrap();
    assert_untouched(&sandbox);
}

#[test]
fn a_closed_pipe_ends_the_run_in_silence() {
    let sandbox = sandbox();
    let mut child = sandbox.command("compress in -").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let run = Run::end_of(child);
    assert_eq!((run.code, run.stderr.as_str()), (Some(1), ""));
}

#[test]
fn an_input_that_changes_under_the_run_is_an_error() {
    let sandbox = sandbox();
    // The full pipe holds the run still while the input grows.
    let mut child = sandbox.command("compress in -").spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    appending(&sandbox, "in").write_all(b"more").unwrap();
    Run::end_of(child).fails(1, "in: the input changed while it was being read");
}

#[test]
fn an_output_has_no_name_until_it_is_whole() {
    let sandbox = sandbox();
    let child = hold_midway(&mut sandbox.command("compress - out"));
    assert!(sandbox.files()[0].starts_with(".retropack-"));
    assert_eq!(sandbox.read("out"), b"old");
    Run::end_of(child).ok();
    assert_eq!(sandbox.files(), ["in", "out"]);
    assert!(sandbox.run("decompress out -").ok().stdout == noise(2, 2 << 20));
}
