//! Ctrl-C and Ctrl-Break on Windows, whose handler runs on a thread and so may do anything.

use std::path::{Path, PathBuf};

use ratatui::crossterm::{cursor, execute};

/// What Unix calls Ctrl-C.
const SIGINT: i32 = 2;

pub fn start() {}

/// Every output has a name here, so the handler is always set up, and nothing need wait.
pub struct Held;

pub fn hold() -> Held {
    Held
}

pub fn install() {
    // Should this fail, Ctrl-C still ends the process, only without tidying up.
    let _ = ctrlc::set_handler(|| super::on_signal(SIGINT));
}

pub fn die_of(signal: i32) -> ! {
    std::process::exit(128 + signal)
}

#[derive(PartialEq)]
pub struct FileName(PathBuf);

impl FileName {
    pub fn new(path: &Path) -> Self {
        Self(path.into())
    }

    pub fn delete(&self) {
        let _ = std::fs::remove_file(&self.0);
    }
}

/// The console, whose settings ratatui keeps.
pub struct Terminal;

impl Terminal {
    pub fn save() -> Option<Self> {
        Some(Self)
    }

    pub fn restore(&self) {
        let _ = ratatui::try_restore();
        let _ = execute!(std::io::stdout(), cursor::Show);
    }
}
