//! A scratch directory to run the binary in.
#![allow(dead_code, reason = "each suite uses its own part on each system")]

use std::env::consts::EXE_EXTENSION;
use std::ffi::OsStr;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::thread::yield_now;
use std::time::Duration;

pub const BINARY: &str = env!("CARGO_BIN_EXE_retropack");
const TIME_LIMIT: Duration = Duration::from_secs(300);

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Sandbox {
    /// A directory that holds `files`.
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, data)| sandbox.write(name, data));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, data: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), data).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Every file below the directory, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path()).into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        let name = |path: &Path| {
            path.strip_prefix(self.0.path())
                .unwrap()
                .to_string_lossy()
                .replace('\\', "/")
        };
        let mut names: Vec<_> = files.map(|entry| name(entry.path())).collect();
        names.sort();
        names
    }

    /// Runs the binary with the words of `line`.
    pub fn run(&self, line: &str) -> Run {
        self.pipe(line, b"")
    }

    pub fn pipe(&self, line: &str, stdin: &[u8]) -> Run {
        let mut command = assert_cmd::Command::from_std(self.command(line));
        command.write_stdin(stdin).timeout(TIME_LIMIT);
        Run::once_started(|| command.output())
    }

    /// The command for the words of `line`, for a test that sets up more of it.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(line.split_whitespace());
        command
    }

    /// A command for any program, which starts in this directory with its output captured.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Makes `program` a file that [`run_as`](Self::run_as) can run.
    pub fn install(&self, name: &str, program: &[u8]) {
        let path = self.path(name).with_extension(EXE_EXTENSION);
        // Copying brings the permission to run it.
        fs::copy(BINARY, &path).unwrap();
        fs::write(path, program).unwrap();
    }

    /// Runs the program `name` of this directory.
    pub fn run_as(&self, name: &str, line: &str) -> Run {
        let mut command = self.program(self.path(name).with_extension(EXE_EXTENSION));
        command.args(line.split_whitespace());
        Run::of(&mut command)
    }

    #[cfg(unix)]
    pub fn symlink(&self, target: &str, name: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    /// Runs `command` to its end.
    pub fn of(command: &mut Command) -> Self {
        Self::once_started(|| command.output())
    }

    /// Calls `run` again for as long as the system fails to start the program.
    fn once_started(mut run: impl FnMut() -> io::Result<Output>) -> Self {
        /// On a busy machine, wine now and then gives this before any of the program has run.
        const DLL_INIT_FAILED: Option<i32> = Some(0xc000_0142_u32 as i32);
        let mut tries = 0..5;
        loop {
            match run() {
                // A child that another test is just starting may still hold the file open.
                Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => yield_now(),
                Ok(output) if output.status.code() == DLL_INIT_FAILED && tries.next().is_some() => {
                }
                output => return output.unwrap().into(),
            }
        }
    }

    /// Closes the standard input of `child`, and waits for its end.
    pub fn end_of(child: Child) -> Self {
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    /// Asserts the exit code, and that standard error holds `message`.
    #[track_caller]
    pub fn fails(self, code: i32, message: &str) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self.says(message)
    }

    #[track_caller]
    pub fn says(self, message: &str) -> Self {
        assert!(
            self.stderr.contains(message),
            "{message:?} is not in {:?}",
            self.stderr
        );
        self
    }

    /// Asserts that standard error does not hold `message`.
    #[track_caller]
    pub fn never_says(self, message: &str) -> Self {
        assert!(!self.stderr.contains(message), "{}", self.stderr);
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }
}
