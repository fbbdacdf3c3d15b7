//! Links, devices, limits and names that only Unix has.

use std::ffi::{CString, OsStr};
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::{Duration, SystemTime};

use crate::safety::{appending, assert_untouched, sandbox};
use crate::sandbox::{Run, Sandbox};

/// Runs `command` under a limit, as after `ulimit`.
fn limited(command: &mut Command, resource: libc::c_int, value: libc::rlim_t) -> Run {
    let limit = libc::rlimit {
        rlim_cur: value,
        rlim_max: value,
    };
    // SAFETY: between fork and exec the child makes one system call, on a value that it owns.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(resource as _, &limit) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        })
    };
    Run::of(command)
}

fn with_umask(command: &mut Command, mask: libc::mode_t) -> Run {
    // SAFETY: between fork and exec the child makes one system call.
    unsafe {
        command.pre_exec(move || {
            libc::umask(mask);
            Ok(())
        })
    };
    Run::of(command)
}

fn device(path: &str) -> File {
    File::options().write(true).open(path).unwrap()
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    sandbox.path(name).metadata().unwrap().permissions().mode() & 0o7777
}

#[test]
fn a_symbolic_link_does_not_hide_that_the_input_is_the_output() {
    let sandbox = sandbox();
    sandbox.symlink("in", "soft");
    for line in ["compress --force in soft", "compress --force soft in"] {
        sandbox.run(line).fails(1, "the same file");
    }
    fs::remove_file(sandbox.path("soft")).unwrap();
    assert_untouched(&sandbox);
}

#[test]
fn a_failed_write_leaves_nothing() {
    let sandbox = sandbox();
    let size_limit = libc::RLIMIT_FSIZE as _;
    limited(&mut sandbox.command("compress in out"), size_limit, 100_000)
        .fails(1, "out: cannot write");
    let mut redirected = sandbox.command("compress in -");
    redirected.stdout(tempfile::tempfile().unwrap());
    limited(&mut redirected, size_limit, 100_000).fails(1, "standard output: cannot write");
    sandbox
        .run("compress in /dev/full")
        .fails(1, "/dev/full: cannot write: No space left");
    for line in ["compress in -", "check"] {
        Run::of(sandbox.command(line).stdout(device("/dev/full")))
            .fails(1, "standard output: cannot write");
    }
    assert_untouched(&sandbox);
}

#[test]
fn running_out_of_memory_is_an_error_like_any_other() {
    let sandbox = sandbox();
    let mut command = sandbox.command("compress -f compressed --best in out");
    limited(&mut command, libc::RLIMIT_AS as _, 200_000 << 10).fails(1, "out of memory");
    assert_untouched(&sandbox);
}

/// Linux alone enforces the limit.
#[cfg(target_os = "linux")]
#[test]
fn no_format_that_holds_its_data_in_memory_aborts_for_want_of_it() {
    const MIB: libc::rlim_t = 1 << 20;
    let data = crate::support::mixed(1, 3000).repeat(2000);
    let sandbox = Sandbox::with(&[("in", &data), ("small", &data[..9000])]);
    let under =
        |line: &str, mib| limited(&mut sandbox.command(line), libc::RLIMIT_AS as _, mib * MIB);
    let starts = |&mib: &_| under("compress small -", mib).code == Some(0);
    let least = (8..).step_by(4).find(starts).unwrap() + 8;
    for options in [
        "blz",
        "blz --best",
        "rle --best",
        "huff8",
        "asset3do --fast",
        "kmtf --fast",
    ] {
        for line in [&format!("compress -j1 -f {options} in out"), "test -j1 out"] {
            let mut runs = (least..1000).step_by(3).map(|mib| under(line, mib));
            let is_short = |run: &Run| run.code == Some(1) && run.stderr.contains("out of memory");
            runs.find(|run| !is_short(run)).unwrap().ok();
        }
    }
}

#[test]
fn an_endless_input_is_refused_at_the_formats_limit() {
    let sandbox = Sandbox::with(&[]);
    for options in [
        "huff4",
        "huff8",
        "rle --verify",
        "ggc --pad 4",
        "asset3do --emit c",
    ] {
        let mut command = sandbox.command(&format!("compress -f {options} - out"));
        command.stdin(File::open("/dev/zero").unwrap());
        limited(&mut command, libc::RLIMIT_FSIZE as _, 20 << 20).fails(1, "too large");
    }
}

#[test]
fn links_fifos_and_descriptors_are_written_through() {
    let sandbox = sandbox();
    let packed = sandbox.run("compress in -").ok().stdout;
    for (link, target) in [("link", "out"), ("dangling", "new")] {
        sandbox.symlink(target, link);
        sandbox.run(&format!("compress --verify in {link}")).ok();
        assert!(sandbox.path(link).is_symlink() && sandbox.read(target) == packed);
    }

    let fifo = sandbox.path("fifo");
    let name = CString::new(fifo.as_os_str().as_bytes()).unwrap();
    // SAFETY: the name is a C string that outlives the call.
    assert_eq!(unsafe { libc::mkfifo(name.as_ptr(), 0o600) }, 0);
    let child = sandbox.command("compress --verify in fifo").spawn();
    assert!(sandbox.read("fifo") == packed);
    Run::end_of(child.unwrap()).ok();
    assert!(fifo.metadata().unwrap().file_type().is_fifo());

    sandbox.write("log", b"x");
    let mut command = sandbox.command("compress in /dev/stdout");
    Run::of(command.stdout(appending(&sandbox, "log"))).ok();
    assert!(sandbox.read("log") == [b"x", &packed[..]].concat());
}

#[test]
fn a_new_output_is_no_more_readable_than_its_input_and_has_the_time_of_the_run() {
    let sandbox = sandbox();
    let input = appending(&sandbox, "in");
    input.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    for (input, umask, expected) in [
        (0o600, 0o022, 0o600),
        (0o640, 0o022, 0o640),
        (0o444, 0o022, 0o644),
        (0o755, 0o002, 0o664),
        (0o644, 0o077, 0o600),
    ] {
        fs::remove_file(sandbox.path("out")).unwrap();
        set_mode(&sandbox, "in", input);
        with_umask(&mut sandbox.command("compress in out"), umask).ok();
        assert_eq!(mode(&sandbox, "out"), expected, "{input:o}");
        let modified = sandbox.path("out").metadata().unwrap().modified().unwrap();
        assert!(modified > SystemTime::now() - Duration::from_secs(86_400));
    }
}

#[test]
fn names_in_any_encoding_work_and_cannot_drive_the_terminal() {
    let sandbox = Sandbox::with(&[]);
    let path =
        |suffix: &[u8]| sandbox.path(OsStr::from_bytes(&[b"a b\xff\x1b[2J", suffix].concat()));
    fs::write(path(b""), b"data").unwrap();
    for (command, input) in [
        ("compress", path(b"")),
        ("decompress", path(b".compressed")),
    ] {
        let run = Run::of(sandbox.command(command).arg(input));
        run.ok().never_says("\x1b");
    }
    let back = fs::read(path(b".compressed.decompressed")).unwrap();
    assert_eq!(back, b"data");
}

#[test]
fn compressed_data_goes_to_a_terminal_only_by_force() {
    let sandbox = Sandbox::with(&[("in", b"data")]);
    sandbox
        .run("compress in /dev/ptmx")
        .fails(1, "not written to a terminal");
    let on_terminal = |line| Run::of(sandbox.command(line).stdout(device("/dev/ptmx")));
    on_terminal("compress in -").fails(1, "--force");
    on_terminal("compress --force in -").ok();
}

#[test]
fn a_replaced_output_keeps_its_mode() {
    let sandbox = sandbox();
    sandbox.write("in", b"data");
    sandbox.symlink("out", "link");
    for (kept, umask) in [(0o755, 0o077), (0o664, 0o022), (0o444, 0o022), (0o600, 0)] {
        for line in ["compress in out", "compress --verify in link"] {
            set_mode(&sandbox, "out", kept);
            with_umask(&mut sandbox.command(line), umask).ok();
            assert_eq!(mode(&sandbox, "out"), kept, "{kept:o}");
        }
    }
    set_mode(&sandbox, "out", 0o6755);
    sandbox.run("compress in out").ok();
    assert_eq!(mode(&sandbox, "out"), 0o755);
}

#[test]
fn a_replaced_output_keeps_its_owner() {
    let sandbox = sandbox();
    // Only root can give a file away. Anyone else must at least still own it.
    let _ = std::os::unix::fs::chown(sandbox.path("out"), Some(1234), Some(5678));
    let owner = || {
        let metadata = sandbox.path("out").metadata().unwrap();
        (metadata.uid(), metadata.gid())
    };
    let before = owner();
    sandbox.run("compress --fast in out").ok();
    assert_eq!(owner(), before);
}
