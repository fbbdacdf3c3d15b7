//! The page of `scan --html`. This side gathers the streams within fixed bounds; the script in
//! `script/` guesses what they hold and draws them.

mod document;

use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// The most streams that get a card.
const MOST_STREAMS: usize = 50_000;
/// The most pointers that a card lists.
const MOST_POINTERS: usize = 32;
/// The most data that the page holds of one stream, and of all together.
const STREAM_BYTES: usize = 1 << 20;
const PAGE_BYTES: usize = 32 << 20;

/// What the scans have found so far.
pub struct Page {
    images: Vec<Value>,
    streams: Vec<Stream>,
    /// How much of each stream's data is kept. It shrinks as the page fills, so that the large
    /// streams give way and not the late ones.
    share: usize,
    /// The bytes of data in `streams`.
    held: usize,
    /// The streams that came after the last card.
    left_out: u64,
}

struct Stream {
    /// Its index in `Page::images`.
    image: usize,
    /// Its object of `scan --json`, as text, which takes a tenth of the memory.
    record: String,
    data: Vec<u8>,
}

impl Default for Page {
    fn default() -> Self {
        Self {
            images: Vec::new(),
            streams: Vec::new(),
            share: STREAM_BYTES,
            held: 0,
            left_out: 0,
        }
    }
}

impl Page {
    /// Starts the part for the image at `path`, which has `length` bytes.
    pub fn add_image(&mut self, path: &Path, length: u64) {
        let path = path.to_string_lossy();
        self.images.push(json!({ "path": path, "length": length }));
    }

    /// Adds a stream to the last image. `record` is its object of `scan --json`, and `extract`
    /// writes its data. The writer fails once it has enough, so a huge stream is not decoded whole.
    pub fn add_stream(
        &mut self,
        mut record: Value,
        extract: impl FnOnce(&mut (dyn Write + Send)) -> retropack::Result<retropack::Report>,
    ) -> retropack::Result<()> {
        if self.streams.len() == MOST_STREAMS {
            self.left_out += 1;
            return Ok(());
        }
        let mut start = Start {
            data: Vec::new(),
            most: self.share,
        };
        match extract(&mut start) {
            Err(error) if start.data.len() < start.most => return Err(error),
            _ => start.data.shrink_to_fit(),
        }
        if let Some(Value::Array(pointers)) = record.get_mut("pointers") {
            let count = pointers.len();
            pointers.truncate(MOST_POINTERS);
            record["pointer_count"] = count.into();
        }
        self.held += start.data.len();
        self.streams.push(Stream {
            image: self.images.len() - 1,
            record: script_safe(&record),
            data: start.data,
        });
        while self.held > PAGE_BYTES {
            self.lower_share();
        }
        Ok(())
    }

    fn lower_share(&mut self) {
        self.share -= self.share / 8;
        self.held = 0;
        for stream in &mut self.streams {
            stream.data.truncate(self.share);
            stream.data.shrink_to_fit();
            self.held += stream.data.len();
        }
    }

    pub fn write(&self, output: impl Write) -> io::Result<()> {
        let mut output = io::BufWriter::new(output);
        let (before, after) = document::around_data();
        let scan = script_safe(&json!({
            "images": self.images,
            "share": self.share,
            "left_out": self.left_out,
            "windows": cfg!(windows),
        }));
        write!(output, "{before}[{scan}")?;
        for stream in &self.streams {
            let data = BASE64_STANDARD.encode(&stream.data);
            write!(output, ",\n[{},{},\"{data}\"]", stream.image, stream.record)?;
        }
        write!(output, "]{after}")?;
        output.flush()
    }
}

/// `value` as JSON that cannot end its `<script>` element, or open a comment in it.
fn script_safe(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// Keeps the first `most` bytes, and takes no more.
struct Start {
    data: Vec<u8>,
    most: usize,
}

impl Write for Start {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = bytes.len().min(self.most - self.data.len());
        self.data.extend(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page() -> Page {
        let mut page = Page::default();
        page.add_image(Path::new("game"), 0);
        page
    }

    #[test]
    fn an_endless_stream_is_cut_short() {
        let mut page = page();
        let endless = |data: &mut (dyn Write + Send)| loop {
            data.write_all(&[7; 1000])
                .map_err(retropack::Error::Write)?;
        };
        page.add_stream(json!({}), endless).unwrap();
        assert_eq!(page.streams[0].data, vec![7; STREAM_BYTES]);
    }

    #[test]
    fn a_failure_to_read_is_not_taken_for_a_cut() {
        let failure = retropack::Error::Read(io::ErrorKind::Other.into());
        assert!(page().add_stream(json!({}), |_| Err(failure)).is_err());
    }

    #[test]
    fn streams_beyond_the_last_card_are_only_counted() {
        let mut page = page();
        for _ in 0..MOST_STREAMS + 2 {
            let empty = |_: &mut (dyn Write + Send)| Ok(retropack::Report::default());
            page.add_stream(json!({}), empty).unwrap();
        }
        assert_eq!((page.streams.len(), page.left_out), (MOST_STREAMS, 2));
    }
}
