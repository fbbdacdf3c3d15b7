//! The page of `scan --html`.

use std::io::{self, Write};
use std::path::Path;

use serde_json::Value;

/// What the scans have found so far.
#[derive(Default)]
pub struct Page {
    lines: Vec<String>,
}

impl Page {
    /// Starts the part for the image at `path`, which has `length` bytes.
    pub fn add_image(&mut self, path: &Path, length: u64) {
        self.lines
            .push(format!("{}: {length} bytes", path.display()));
    }

    /// Adds a stream to the last image. `record` is its object of `scan --json`, and `extract`
    /// writes its data.
    pub fn add_stream(
        &mut self,
        record: Value,
        extract: impl FnOnce(&mut (dyn Write + Send)) -> retropack::Result<retropack::Report>,
    ) -> retropack::Result<()> {
        let size = extract(&mut io::sink())?.output_bytes;
        self.lines.push(format!("{size} bytes: {record}"));
        Ok(())
    }

    pub fn write(&self, mut output: impl Write) -> io::Result<()> {
        let text = self.lines.join("\n");
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        write!(
            output,
            "<!doctype html><meta charset=utf-8><pre>{text}</pre>"
        )
    }
}
