//! The page of `scan --html`. This side gathers the streams within fixed bounds, and guesses what
//! they hold; the script in `script/` draws them, and lets the reader correct the guesses.

mod document;
mod previews;

use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use retropack::guessing::{Kind, Machine, Sample};
use serde_json::{Value, json};

/// The most streams that get a card.
const MOST_STREAMS: usize = 50_000;
/// The most pointers that a card lists.
const MOST_POINTERS: usize = 32;
/// The most data that the page holds of one stream, and of all together.
const STREAM_BYTES: usize = 1 << 20;
const PAGE_BYTES: usize = 32 << 20;
/// The most pixels of the 3DO's pictures that the page draws.
const PAGE_PIXELS: usize = 32 << 20;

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
    /// What is left of `PAGE_PIXELS`.
    pixels: usize,
    /// Where each stream's data is decoded to.
    buffer: Vec<u8>,
}

struct Stream {
    /// Its index in `Page::images`.
    image: usize,
    /// Its object of `scan --json`, as text, which takes a tenth of the memory.
    record: String,
    /// The guess of how to show it, as text too.
    look: String,
    data: Vec<u8>,
    machine: Machine,
    offset: u64,
    file: String,
    pointers: Vec<u64>,
}

impl Default for Page {
    fn default() -> Self {
        Self {
            images: Vec::new(),
            streams: Vec::new(),
            share: STREAM_BYTES,
            held: 0,
            left_out: 0,
            pixels: PAGE_PIXELS,
            buffer: vec![0; STREAM_BYTES],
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
        let mut sink = io::Cursor::new(&mut self.buffer[..self.share]);
        let extracted = extract(&mut sink);
        let length = sink.position() as usize;
        if length < self.share {
            extracted?;
        }
        let mut pointers = Vec::new();
        if let Some(Value::Array(listed)) = record.get_mut("pointers") {
            pointers.extend(listed.iter().filter_map(Value::as_u64));
            listed.truncate(MOST_POINTERS);
            record["pointer_count"] = pointers.len().into();
        }
        let text = |key: &str| record[key].as_str().unwrap_or_default();
        self.held += length;
        self.streams.push(Stream {
            image: self.images.len() - 1,
            record: script_safe(&record),
            look: "{}".into(),
            data: self.buffer[..length].to_vec(),
            machine: Machine::of(text("image"), text("format")),
            offset: record["offset"].as_u64().unwrap_or_default(),
            file: text("file").into(),
            pointers,
        });
        while self.held > PAGE_BYTES {
            self.lower_share();
        }
        Ok(())
    }

    /// Guesses what the last image's streams hold. `rom` is all its bytes if it is a ROM with
    /// pointers, and else empty.
    pub fn finish_image(&mut self, rom: &[u8]) {
        let image = self.images.len() - 1;
        let first = self.streams.partition_point(|stream| stream.image < image);
        let streams = &mut self.streams[first..];
        streams.sort_by_key(|stream| stream.offset);
        let samples = Vec::from_iter(streams.iter().map(|stream| {
            let sample = Sample {
                offset: stream.offset,
                name: &stream.file,
                data: &stream.data,
                pointers: &stream.pointers,
            };
            (stream.machine, sample)
        }));
        let guesses = previews::guess(&samples, rom);
        if let Some(&(machine, _)) = samples.first().filter(|_| !rom.is_empty()) {
            self.images[image]["raw"] = previews::raw_palettes(machine, rom, &guesses);
        }
        let looks = Vec::from_iter(guesses.iter().enumerate().map(|(index, guess)| {
            let mut look = previews::look(index, &samples, guess);
            if guess.kind == Kind::Cel {
                look["frames"] = previews::frames(samples[index].1.data, &mut self.pixels);
            }
            script_safe(&look)
        }));
        for (stream, look) in streams.iter_mut().zip(looks) {
            stream.look = look;
        }
    }

    fn lower_share(&mut self) {
        // A stream that is cut between two tiles still passes for tiles.
        self.share = self.share * 7 / 8 / 64 * 64;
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
            let (image, record, look) = (stream.image, &stream.record, &stream.look);
            write!(output, ",\n[{image},{record},{look},\"{data}\"]")?;
        }
        write!(output, "]{after}")?;
        output.flush()
    }
}

/// `value` as JSON that cannot end its `<script>` element, or open a comment in it.
fn script_safe(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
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
