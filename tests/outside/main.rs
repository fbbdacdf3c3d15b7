//! The binary among other programs: bash, make, cc, xz and those of util-linux.
#![cfg(target_os = "linux")]

#[path = "../cli/sandbox.rs"]
mod sandbox;
#[path = "../support/mod.rs"]
mod support;

mod c_source;
mod locks;
mod make;
mod shell;
mod translation;
mod xz;

use sandbox::{BINARY, Run, Sandbox};

impl Sandbox {
    /// Runs a bash script with the binary on its path.
    fn shell(&self, script: &str) -> Run {
        let directory = std::path::Path::new(BINARY).parent().unwrap().display();
        let path = format!("{directory}:{}", std::env::var("PATH").unwrap());
        Run::of(self.program("bash").args(["-c", script]).env("PATH", path))
    }
}
