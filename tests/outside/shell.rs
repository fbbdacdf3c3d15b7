//! What a shell and the limits of an account do to a run.

use crate::sandbox::Sandbox;
use crate::support::*;

#[test]
fn missing_permissions_are_reported() {
    let sandbox = Sandbox::with(&[("in", b"data"), ("out", b"old")]);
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
    assert_eq!(sandbox.files(), ["in", "out", "secret"]);
    assert_eq!(sandbox.read("out"), b"old");
}

#[test]
fn a_closed_pipe_fails_the_pipeline() {
    let sandbox = Sandbox::with(&[("in", &noise(1, 1 << 20))]);
    let run = sandbox.shell("set -o pipefail; retropack compress in - | head -c 1");
    assert_eq!((run.code, run.stderr.as_str()), (Some(1), ""));
}
