//! `retropack scan`

mod extraction;

use std::collections::HashSet;
use std::ffi::OsString;
use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use retropack::{Embedded, Head, ScanOptions, Scanner, Settings};
use serde_json::{Value, json};

use crate::cli::arguments::Scan;
use crate::cli::files::image::{Located, about};
use crate::cli::files::output::{Destination, Sink};
use crate::cli::files::place::is_standard;
use crate::cli::files::source::{Source, peek};
use crate::cli::page::Page;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::text::{escaped, format_name, shown};
use extraction::Extraction;

/// The characters of a stream's glimpse, which keep its line within 80 columns.
const GLIMPSE_WIDTH: usize = 30;
/// Lines that nobody is watching are printed in pieces of this size.
const PIECE: usize = 32 << 10;

pub fn run(args: Scan, settings: Settings, console: &Console) -> Result<Exit> {
    if let Some(path) = args.html.as_deref().filter(|_| !args.force) {
        check_page_path(path)?;
    }
    let mut options = ScanOptions::default();
    options.threads = settings.threads;
    if let Some(align) = args.align {
        (options.align, options.align_magic) = (align, true);
    }
    if let Some(size) = args.min_size {
        (options.min_size, options.min_pointed_size) = (size, size);
    }
    if let Some(codec) = args.format {
        options.formats = vec![codec];
    }
    let mut scans = Scans {
        args: &args,
        options,
        console,
        page: args.html.as_ref().map(|_| Page::default()),
        inputs: Vec::new(),
        stems: HashSet::new(),
        lines: String::new(),
        is_watched: io::stdout().is_terminal(),
        found: 0,
        has_plain_file: false,
        closed_pipe: None,
    };
    let mut exit = Exit::Success;
    for path in &args.files {
        let scanned = scans.scan_named(path);
        match scans.flush().and(scanned) {
            Ok(()) => {}
            Err(error) if Failure::is_closed_pipe(&error) => return Err(error),
            Err(error) => exit = console.error(&error, Some(path)),
        }
    }
    console.progress.finish();
    if let (Some(path), Some(page), Exit::Success) = (&args.html, &scans.page, exit) {
        write_page(page, path, &scans.inputs)?;
    }
    if let Some(error) = scans.closed_pipe {
        return Err(error);
    }
    match scans.found {
        0 if exit != Exit::Success => {}
        0 if args.align == Some(1) || !scans.has_plain_file => console.note("no streams found"),
        0 => console.note("no streams found; `--align 1` looks at every offset"),
        1 => console.note("1 stream found"),
        found => console.note(&format!("{found} streams found")),
    }
    Ok(exit)
}

/// A wildcard after `--html` makes the first ROM the page.
fn check_page_path(path: &Path) -> Result<(), Failure> {
    let is_page = |head: Head| {
        let start = head.bytes[..head.bytes.len().min(14)].to_ascii_lowercase();
        start.is_empty() || start == b"<!doctype html"
    };
    if is_standard(path) || peek(path, is_page) != Some(false) {
        return Ok(());
    }
    let failure = Failure::new("already exists, and is no web page").about(path);
    Err(failure.hint("--html takes the name of the page to write; --force overwrites this file"))
}

fn write_page(page: &Page, path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let files = inputs.iter().filter(|input| input.is_file());
    let sources: Vec<_> = files
        .map(|input| Source::open(input))
        .collect::<Result<_>>()?;
    let sink = Sink::open(&Destination::replacing(path), &Vec::from_iter(&sources))?;
    let written = page.write(sink.writer());
    written.map_err(|error| Failure::io(&sink.label, "write", error))?;
    sink.commit()
}

/// The start of the names of a file's extracted streams. Files of one name get a number each.
fn unique_stem(path: &Path, taken: &mut HashSet<String>) -> OsString {
    let name = match path.file_name() {
        Some(name) if !is_standard(path) => name,
        _ => "stdin".as_ref(),
    };
    let mut stem = name.to_owned();
    let mut number = 1;
    while !taken.insert(stem.to_string_lossy().to_lowercase()) {
        number += 1;
        stem = name.to_owned();
        stem.push(format!("~{number}"));
    }
    stem
}

/// The scans of one command.
struct Scans<'a> {
    args: &'a Scan,
    options: ScanOptions,
    console: &'a Console,
    page: Option<Page>,
    /// Every file that has been read.
    inputs: Vec<PathBuf>,
    stems: HashSet<String>,
    /// What is yet to be printed.
    lines: String,
    is_watched: bool,
    found: u64,
    /// Whether any file has had no warning, which would say why nothing was found in it.
    has_plain_file: bool,
    /// That the reader of the list has gone. The files that were asked for are finished all the same.
    closed_pipe: Option<anyhow::Error>,
}

impl Scans<'_> {
    fn scan_named(&mut self, path: &Path) -> Result<()> {
        self.inputs.push(path.into());
        match &Located::all(path)?[..] {
            [image] => self.scan(image, path, self.args.files.len() > 1),
            // Each has offsets of its own, so it goes by its own name.
            images => images
                .iter()
                .try_for_each(|image| self.scan(image, &image.path, true)),
        }
    }

    /// Lists the streams of an image that goes by `name`.
    fn scan(&mut self, located: &Located, name: &Path, is_one_of_many: bool) -> Result<()> {
        let (args, console) = (self.args, self.console);
        let stem = unique_stem(name, &mut self.stems);
        self.inputs.push(located.path.clone());
        let source = Source::open(&located.path)?;
        let blame = about(&source.label);
        console.progress.start(source.length());
        let image = located
            .open(source.input(&console.progress))
            .map_err(blame)?;
        let mut scanner = Scanner::of_image(image, self.options.clone()).map_err(blame)?;
        let archive = scanner.image().as_archive().map_err(blame)?;
        let is_archive = archive.is_some();
        if let Some(retropack::Error::Foreign { format, command }) = archive {
            let warning = format!(
                "this file is in the {format} format, and a scan sees only what it stores \
                 uncompressed; unpack it with `{command}`, and scan what is in it"
            );
            console.warn_even_if_quiet(&source.label, warning);
        }
        if let Some(page) = &mut self.page {
            page.add_image(name, scanner.image().file_length());
        }
        let mut extraction = args.out_dir.as_deref().map(|directory| Extraction {
            directory,
            stem: &stem,
            force: args.force,
            source: &source,
            console,
            entries: Vec::new(),
            has_kept: false,
        });

        let prefix = match (is_one_of_many, is_standard(name)) {
            (false, _) => String::new(),
            (true, true) => format!("{}: ", shown(&source.label)),
            (true, false) => format!("{}: ", shown(name)),
        };
        while let Some(stream) = scanner.next_stream().map_err(blame)? {
            let in_member = scanner.place_in_member(&stream);
            let image = scanner.image();
            let output = extraction.as_mut().map(|to| to.add(&stream, image));
            let output = output.transpose()?;
            let kind = image.kind();
            let record = || record(&stream, name, kind, output.as_deref());
            if console.json {
                self.print(|| console.record(record()))?;
            } else {
                self.list(&prefix, &stream)?;
            }
            if let Some(page) = &mut self.page {
                let mut record = record();
                record["in_member"] = json!(in_member);
                let added = page.add_stream(record, |data| image.extract(&stream, data));
                added.map_err(blame)?;
            }
            self.found += 1;
        }
        self.flush()?;
        if let Some(page) = &mut self.page {
            let (image, mut rom) = (scanner.image(), Vec::new());
            if matches!(image.kind(), Some("gba" | "megadrive")) {
                let mut data = image.data_at(0).map_err(blame)?;
                data.append(&mut rom, 32 << 20).map_err(blame)?;
            }
            page.finish_image(&rom);
        }
        for warning in scanner.image().warnings() {
            console.warn_even_if_quiet(&source.label, warning);
        }
        self.has_plain_file |= !is_archive && scanner.image().warnings().is_empty();
        if let Some(extraction) = extraction {
            extraction.finish(scanner.image())?;
        }
        Ok(source.check_unchanged().map_err(blame)?)
    }

    fn list(&mut self, prefix: &str, stream: &Embedded) -> Result<()> {
        let (offset, packed, plain) = (stream.offset, stream.packed_bytes, stream.plain_bytes);
        let format = format_name(stream);
        write!(
            self.lines,
            "{prefix}{offset:#010x}  {format:<13} {packed:>8} -> {plain:<8}  "
        )?;
        self.lines += &glimpse(&stream.preview);
        if let Some(file) = &stream.file {
            self.lines += &format!("  in {}", escaped(file));
        }
        self.lines.push('\n');
        if self.is_watched || self.lines.len() >= PIECE {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let lines = std::mem::take(&mut self.lines);
        let (lines, console) = (lines.strip_suffix('\n'), self.console);
        lines.map_or(Ok(()), |lines| self.print(|| console.print(lines)))
    }

    fn print(&mut self, print: impl FnOnce() -> Result<()>) -> Result<()> {
        let writes_files = self.args.out_dir.is_some() || self.args.html.is_some();
        match self.closed_pipe.is_none().then(print) {
            Some(Err(error)) if writes_files && Failure::is_closed_pipe(&error) => {
                self.closed_pipe = Some(error);
                Ok(())
            }
            printed => printed.unwrap_or(Ok(())),
        }
    }
}

fn record(stream: &Embedded, input: &Path, kind: Option<&str>, output: Option<&Path>) -> Value {
    json!({
        "input": input.to_string_lossy(),
        "output": output.map(Path::to_string_lossy),
        "image": kind,
        "offset": stream.offset,
        "format": stream.codec.spec().name,
        "raw": stream.is_raw(),
        "input_bytes": stream.packed_bytes,
        "output_bytes": stream.plain_bytes,
        "glimpse": glimpse(&stream.preview),
        "pointers": stream.pointers,
        "file": stream.file,
    })
}

/// The start of `data` in quotes, with every byte that is not plain ASCII escaped.
fn glimpse(data: &[u8]) -> String {
    let mut text = String::with_capacity(GLIMPSE_WIDTH + 5);
    text.push('"');
    for &byte in data {
        let length = text.len();
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => text.push(byte.into()),
            _ => text.extend(byte.escape_ascii().map(char::from)),
        }
        if text.len() > 1 + GLIMPSE_WIDTH {
            text.truncate(length);
            break;
        }
    }
    text + "\""
}
