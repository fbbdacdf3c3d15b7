//! Open descriptors, their paths, and the files that the kernel makes up.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::Child;

use crate::sandbox::{Run, Sandbox};
use crate::support::*;

fn sandbox() -> Sandbox {
    Sandbox::with(&[("a.et", &testdata("et/abracadabra.et"))])
}

#[test]
fn the_path_of_a_descriptor_shares_its_position() {
    let sandbox = sandbox();
    sandbox.symlink("/dev/fd", "fds");
    sandbox.symlink("/dev/stdout", "link");
    for path in [
        "-",
        "/dev/stdout",
        "/dev/fd/1",
        "/dev/../dev//fd/1",
        "/proc/self/fd/1",
        "/proc/thread-self/fd/1",
        "fds/1",
        "link",
    ] {
        let mut file = File::create(sandbox.path("o")).unwrap();
        file.write_all(b"<").unwrap();
        let mut command = sandbox.command(&format!("decompress a.et {path}"));
        Run::of(command.stdout(file.try_clone().unwrap())).ok();
        file.write_all(b">").unwrap();
        assert_eq!(sandbox.read("o"), b"<abracadabra>", "{path}");
        let run = sandbox.run(&format!("decompress --json a.et {path}"));
        run.fails(2, "cannot both go");
    }
    let run = sandbox.run("decompress -q a.et /dev/stderr").ok();
    assert_eq!(run.stderr, "abracadabra");
    let run = sandbox.run("decompress a.et /dev/fd/99");
    run.fails(1, "/dev/fd/99: cannot open");
}

#[test]
fn a_socket_can_be_named_though_it_cannot_be_opened() {
    let sandbox = sandbox();
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    ours.write_all(&sandbox.read("a.et")).unwrap();
    ours.shutdown(std::net::Shutdown::Write).unwrap();
    let theirs = OwnedFd::from(theirs);
    let mut command = sandbox.command("decompress /dev/stdin /dev/stdout");
    Run::of(command.stdin(theirs.try_clone().unwrap()).stdout(theirs)).ok();
    drop(command);
    assert_eq!(io::read_to_string(ours).unwrap(), "abracadabra");
}

#[test]
fn any_other_path_through_proc_is_an_ordinary_file() {
    let sandbox = sandbox();
    let through_root = format!("/proc/self/root{}", sandbox.path("o").display());
    for path in ["/proc/self/cwd/o", "/dev/fd/../cwd/o", &through_root] {
        sandbox.write("o", b"old");
        Run::of(sandbox.command("decompress a.et").arg(path)).ok();
        assert_eq!(sandbox.read("o"), b"abracadabra", "{path}");
    }
}

#[test]
fn the_descriptor_of_another_process_stays_joined_to_its_file() {
    let sandbox = sandbox();
    let held = tempfile::tempfile().unwrap();
    let path = format!("/proc/{}/fd/{}", std::process::id(), held.as_raw_fd());
    sandbox.run(&format!("decompress a.et {path}")).ok();
    assert_eq!(io::read_to_string(held).unwrap(), "abracadabra");
}

#[test]
fn a_descriptor_gives_no_default_name() {
    let run = sandbox().pipe("compress /dev/fd/0", b"");
    run.fails(1, "hint: name an output");
}

#[test]
fn a_file_whose_length_is_not_its_contents_is_read_whole() {
    let sandbox = sandbox();
    let paths = ["/sys/devices/system/cpu/online", "/proc/version"];
    // A container may have no /sys.
    for path in paths.into_iter().filter(|path| fs::exists(path).unwrap()) {
        for format in ["comp3do", "et", "compressed", "ggc", "kmtf"] {
            let line = format!("compress --force --verify -f {format} {path} o");
            sandbox.run(&line).ok();
            let back = sandbox.run(&format!("decompress -f {format} o -")).ok();
            assert_eq!(back.stdout, fs::read(path).unwrap());
        }
    }
}

fn stop_blocking(end: &impl AsRawFd) {
    // SAFETY: the descriptor is open, and the call takes no pointers.
    let result = unsafe { libc::fcntl(end.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
    assert_eq!(result, 0);
}

/// Makes a pipe non-blocking and full, and returns the bytes that it took.
pub fn fill(mut pipe: &io::PipeWriter) -> usize {
    stop_blocking(pipe);
    let mut filled = 0;
    while let Ok(count) = pipe.write(&[0; 4096]) {
        filled += count;
    }
    filled
}

/// Returns once the main thread of `child` is waiting for something, or has ended.
fn until_idle(child: &Child) {
    let path = format!("/proc/{}/stat", child.id());
    loop {
        let status = fs::read_to_string(&path).unwrap();
        if status.contains(") S ") || status.contains(") Z ") {
            return;
        }
        std::thread::yield_now();
    }
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let sandbox = sandbox();
    let (reader, mut writer) = io::pipe().unwrap();
    stop_blocking(&reader);
    let child = sandbox
        .command("decompress -")
        .stdin(reader)
        .spawn()
        .unwrap();
    until_idle(&child);
    writer.write_all(&sandbox.read("a.et")).unwrap();
    drop(writer);
    assert_eq!(Run::end_of(child).ok().text(), "abracadabra");
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let sandbox = sandbox();
    sandbox.write("in", &noise(1, 1 << 20));
    for line in [
        "compress -j 1 in -",
        "compress -j 1 --verify in /dev/stdout",
        "as entreepy -p d a.et",
        "formats",
        "--help",
        "compress missing",
    ] {
        let expected = sandbox.run(line);
        let (mut reader, writer) = io::pipe().unwrap();
        let filled = fill(&writer);
        let mut command = sandbox.command(line);
        let wanted = if expected.stdout.is_empty() {
            command.stderr(writer);
            expected.stderr.into_bytes()
        } else {
            command.stdout(writer);
            expected.stdout
        };
        let child = command.spawn().unwrap();
        drop(command);
        until_idle(&child);
        let mut received = Vec::new();
        reader.read_to_end(&mut received).unwrap();
        assert_eq!(Run::end_of(child).code, expected.code, "{line}");
        assert!(received[filled..] == wanted, "{line}");
    }
}
