//! Nothing is lost, whatever the disk, the paths or the signals do.

use std::io::Write;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::sandbox::{BINARY, Sandbox};
use crate::support::*;

fn sandbox() -> Sandbox {
    Sandbox::with(&[("in", &noise(1, 1 << 20)), ("out", b"old")])
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.files(), ["in", "out"]);
    assert_eq!(sandbox.read("out"), b"old");
    assert!(sandbox.read("in") == noise(1, 1 << 20));
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = sandbox();
    sandbox.shell("ln in hard && ln -s in soft").ok();
    for line in [
        "in in",
        "in ./in",
        "in hard",
        "in soft",
        "soft in",
        "- in <in",
        "in - >>in",
    ] {
        sandbox
            .shell(&format!("retropack compress --force {line}"))
            .fails(1, "the same file");
    }
    sandbox.shell("rm hard soft").ok();
    assert_untouched(&sandbox);
}

#[test]
fn a_failed_write_leaves_nothing() {
    let sandbox = sandbox();
    sandbox
        .shell("ulimit -f 100; retropack compress in out")
        .fails(1, "out: cannot write");
    sandbox
        .shell("ulimit -f 100; retropack compress in - >x; code=$?; rm x; exit $code")
        .fails(1, "standard output: cannot write");
    sandbox
        .run("compress in /dev/full")
        .fails(1, "/dev/full: cannot write: No space left");
    sandbox
        .shell("retropack compress in - >/dev/full")
        .fails(1, "standard output: cannot write");
    sandbox
        .shell("retropack check >/dev/full")
        .fails(1, "standard output: cannot write");
    assert_untouched(&sandbox);
}

#[test]
fn a_closed_pipe_ends_the_run_in_silence() {
    let run = sandbox().shell("set -o pipefail; retropack compress in - | head -c 1");
    assert_eq!((run.code, run.stderr.as_str()), (Some(1), ""));
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let sandbox = sandbox();
        let mut command = Command::new(BINARY);
        command
            .args(["compress", "-", "out"])
            .current_dir(sandbox.path(""));
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        // A pipe holds far less than this, so the child is writing by the time it returns.
        stdin.write_all(&noise(2, 2 << 20)).unwrap();
        assert_eq!(sandbox.files().len(), 3);
        sandbox.shell(&format!("kill -{name} {}", child.id())).ok();
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_untouched(&sandbox);
    }
}

#[test]
fn links_fifos_and_descriptors_are_written_through() {
    let sandbox = sandbox();
    let packed = sandbox.run("compress in -").ok().stdout;
    let script = "set -e; ln -s out link; ln -s new dangling; mkfifo fifo; cat fifo >drained &
        for to in link dangling fifo; do retropack compress --verify in $to; done; wait
        printf x >log; retropack compress in /dev/stdout >>log";
    sandbox.shell(script).ok();
    assert!(
        ["out", "new", "drained"]
            .iter()
            .all(|name| sandbox.read(name) == packed)
    );
    assert!(sandbox.read("log") == [b"x", &packed[..]].concat());
    assert!(sandbox.path("link").is_symlink() && sandbox.path("dangling").is_symlink());
    assert!(
        sandbox
            .path("fifo")
            .metadata()
            .unwrap()
            .file_type()
            .is_fifo()
    );
}

#[test]
fn an_output_is_no_more_readable_than_its_input_and_is_new() {
    let sandbox = sandbox();
    for (input, umask, expected) in [
        ("600", "022", 0o600),
        ("640", "022", 0o640),
        ("444", "022", 0o644),
        ("755", "002", 0o664),
        ("644", "077", 0o600),
    ] {
        let prepare = format!("rm out; chmod {input} in; touch -d 2001-01-01 in; umask {umask}");
        sandbox
            .shell(&format!("{prepare}; retropack compress in out"))
            .ok();
        let metadata = sandbox.path("out").metadata().unwrap();
        assert_eq!(metadata.permissions().mode() & 0o777, expected, "{input}");
        assert!(metadata.modified().unwrap() > SystemTime::now() - Duration::from_secs(86_400));
    }
}

#[test]
fn names_in_any_encoding_work_and_cannot_drive_the_terminal() {
    let sandbox = sandbox();
    let script = r#"n=$'a b\xff\e[2J'; cp in "$n" && retropack compress "$n" &&
        retropack decompress "$n.compressed" && cmp in "$n.compressed.decompressed""#;
    assert!(!sandbox.shell(script).ok().stderr.contains('\x1b'));
}

#[test]
fn compressed_data_goes_to_a_terminal_only_by_force() {
    let sandbox = Sandbox::with(&[("in", b"data")]);
    sandbox
        .run("compress in /dev/ptmx")
        .fails(1, "not written to a terminal");
    sandbox
        .shell("retropack compress in - >/dev/ptmx")
        .fails(1, "--force");
    sandbox
        .shell("retropack compress --force in - >/dev/ptmx")
        .ok();
}

#[test]
fn an_input_that_changes_under_the_run_is_an_error() {
    let sandbox = sandbox();
    // The FIFO holds the run still while the input grows.
    let script = "mkfifo fifo; retropack compress in fifo &
        { head -c 1; echo more >>in; cat; } <fifo >/dev/null; wait $!";
    sandbox
        .shell(script)
        .fails(1, "in: the input changed while it was being read");
}

#[test]
fn missing_permissions_are_reported() {
    let sandbox = sandbox();
    // Root may do anything, so it first gives up that power.
    let script = |line| {
        let drop = "setpriv --bounding-set -dac_override,-dac_read_search";
        format!("[ $(id -u) = 0 ] && as='{drop}'; $as retropack {line}")
    };
    sandbox
        .shell("mkdir -m 555 locked; install -m 0 in secret")
        .ok();
    sandbox
        .shell(&script("compress in locked/x"))
        .fails(1, "locked/x: cannot create: Permission");
    sandbox
        .shell(&script("compress secret out"))
        .fails(1, "secret: cannot open: Permission");
    sandbox.shell("rm -f secret").ok();
    assert_untouched(&sandbox);
}

#[test]
fn running_out_of_memory_is_an_error_like_any_other() {
    let sandbox = sandbox();
    let script = "ulimit -v 200000; retropack compress -f compressed --best in out";
    sandbox.shell(script).fails(1, "out of memory");
    assert_untouched(&sandbox);
}
