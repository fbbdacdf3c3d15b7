//! What a shell and the limits of an account do to a run.

use crate::sandbox::{Run, Sandbox};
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
        .fails(1, "locked/x: cannot create: Permission")
        .says("the directory locked is not writable");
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

#[test]
fn a_process_substitution_needs_a_named_output() {
    let sandbox = Sandbox::with(&[("in", b"data")]);
    let run = sandbox.shell("retropack compress <(cat in)");
    run.fails(1, "hint: name an output");
    let run = sandbox.shell("retropack decompress <(retropack compress -c <(cat in)) >(cat)");
    assert_eq!(run.ok().text(), "data");
}

/// Runs the binary as an ordinary user, behind the command `wrapper`. Root becomes user 65534.
fn unprivileged(sandbox: &Sandbox, wrapper: &str, line: &str) -> Run {
    sandbox.shell(&format!(
        "cp $(command -v retropack) copy; chmod 777 .
        [ $(id -u) = 0 ] && as='setpriv --reuid 65534 --regid 65534 --clear-groups'
        $as {wrapper} ./copy {line}"
    ))
}

#[test]
fn everything_works_with_one_process_allowed() {
    let sandbox = Sandbox::with(&[("d/a", &mixed(1, 1 << 20)), ("d/b", b"data")]);
    for line in [
        "compress -j 4 --out-dir packed d",
        "compress -j 4 -f compressed --best d/a packed/xz",
        "t2db gen --depth 5 db",
        "t2db index db",
        "compress -j 4 -f t2 --db db d/b packed/t2",
        "test -j 4 packed/*.compressed packed/xz",
    ] {
        unprivileged(&sandbox, "prlimit --nproc=1", line).ok();
    }
}

#[test]
fn a_group_that_cannot_be_kept_passes_its_rights_to_no_other() {
    let sandbox = Sandbox::with(&[("in", b"data"), ("out.lzs", b"old")]);
    let describe = || sandbox.shell("stat -c '%g %a' out.lzs").ok().text();
    sandbox.shell("chmod 674 out.lzs").ok();
    let before = describe();
    unprivileged(&sandbox, "", "compress in out.lzs").ok();
    if sandbox.shell("id -u").text() == "0\n" {
        assert_eq!(describe(), "65534 644\n");
    } else {
        assert_eq!(describe(), before);
    }
}

#[test]
fn the_browser_obeys_j_and_a_signal_restores_the_terminal() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("t2db gen --depth 5 db").ok();
    // `script` lends the browser a terminal, and records what it draws there.
    let session = r#"stty rows 24 cols 80; stty -g >before
        RAYON_NUM_THREADS=9 retropack t2db view -j 1 db </dev/tty &
        until grep -q depth screen || ! kill -0 $!; do sleep 0.05; done
        ls /proc/$!/task | wc -l >threads; kill $!; wait $!; echo $? >status; stty -g >after"#;
    sandbox.write("session", session.as_bytes());
    sandbox.shell("script -qfc 'bash session' screen").ok();
    // Besides the one that works, a thread sleeps until the terminal goes away.
    assert_eq!(sandbox.read("threads"), b"2\n");
    assert_eq!(sandbox.read("status"), b"143\n");
    assert_eq!(sandbox.read("before"), sandbox.read("after"));
    let screen = String::from_utf8_lossy(&sandbox.read("screen")).into_owned();
    assert!(screen.contains("\x1b[?1049l"), "the normal screen is back");
}

#[test]
fn the_bar_appears_and_stays_alive_while_no_input_is_read() {
    let sandbox = Sandbox::with(&[]);
    // The input stalls until the bar has been drawn three times, or for a minute.
    let commands = r#"{ printf data
        for _ in $(seq 600); do
            [ "$(grep -o 'B/s' screen | wc -l)" -ge 3 ] && touch seen && break
            sleep 0.1
        done; } | TERM=xterm retropack compress - out"#;
    sandbox.write("commands", commands.as_bytes());
    sandbox.shell("script -qfc 'bash commands' screen").ok();
    assert_eq!(sandbox.files(), ["commands", "out", "screen", "seen"]);
}

#[test]
fn work_goes_on_below_a_directory_that_cannot_be_searched() {
    let sandbox = Sandbox::with(&[("shut/open/d/a", b"data"), ("shut/open/d/A", b"more")]);
    let run = sandbox.shell(
        "[ $(id -u) = 0 ] && as='setpriv --bounding-set -dac_override,-dac_read_search'
        cd shut/open; chmod 0 ..; set -e
        $as retropack compress d/a one
        $as retropack compress d/a one
        $as retropack compress - two < d/a
        $as retropack compress --out-dir out d",
    );
    sandbox.shell("chmod 755 shut").ok();
    run.ok();
    let packed = sandbox.read("shut/open/one");
    assert_eq!(sandbox.read("shut/open/two"), packed);
    assert_eq!(sandbox.read("shut/open/out/a.compressed"), packed);
}

/// This needs a file system with nameless files, as ext4, XFS, Btrfs and tmpfs are.
#[test]
fn even_a_killed_run_on_a_file_leaves_nothing() {
    let sandbox = Sandbox::with(&[("big", &mixed(1, 20 << 20))]);
    let run = sandbox.shell(
        "retropack compress big out &
        until ls -l /proc/$!/fd | grep -v /big | grep -q $PWD/; do kill -0 $! || exit; done
        kill -KILL $!; wait $!",
    );
    assert_eq!(run.code, Some(137));
    assert_eq!(sandbox.files(), ["big"]);
}

#[test]
fn a_closed_standard_stream_is_empty_and_takes_anything() {
    let sandbox = Sandbox::with(&[]);
    let run = sandbox.shell("retropack compress -v - out <&- >&- 2>&- && retropack compress - -");
    assert_eq!(run.ok().stdout, testdata("lzss3do/empty.lzss"));
    assert_eq!(sandbox.read("out"), testdata("lzss3do/empty.lzss"));
}
