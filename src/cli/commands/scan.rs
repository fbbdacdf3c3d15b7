//! `retropack scan`

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use retropack::{Embedded, Input, ScanOptions, Scanner, Settings};
use serde_json::json;

use crate::cli::arguments::Scan;
use crate::cli::files::output::{Destination, Replace, Sink, create_directory};
use crate::cli::files::place::is_standard;
use crate::cli::files::source::Source;
use crate::cli::page::Page;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::text::{format_name, shown};

/// The characters of a stream's glimpse, which keep its line within 80 columns.
const GLIMPSE_WIDTH: usize = 30;

pub fn run(args: Scan, settings: Settings, console: &Console) -> Result<Exit> {
    let mut options = ScanOptions::default();
    options.align = args.align;
    options.min_size = args.min_size;
    options.threads = settings.threads;
    if let Some(codec) = args.format {
        options.formats = vec![codec];
    }
    let mut exit = Exit::Success;
    let mut stems = HashSet::new();
    let mut found = 0;
    let mut page = args.html.as_ref().map(|_| Page::default());
    for path in &args.files {
        let scan = FileScan {
            args: &args,
            path,
            stem: unique_stem(path, &mut stems),
            console,
        };
        match scan.run(options.clone(), page.as_mut()) {
            Ok(count) => found += count,
            Err(error) if Failure::is_closed_pipe(&error) => return Err(error),
            Err(error) => exit = console.error(&error, Some(path)),
        }
    }
    console.progress.finish();
    if let (Some(path), Some(page), Exit::Success) = (&args.html, page, exit) {
        write_page(&page, path, &args.files)?;
    }
    match found {
        0 if exit != Exit::Success => {}
        0 if args.align == 1 => console.note("no streams found"),
        0 => console.note("no streams found; `--align 1` looks at every offset"),
        1 => console.note("1 stream found"),
        _ => console.note(&format!("{found} streams found")),
    }
    Ok(exit)
}

fn write_page(page: &Page, path: &Path, images: &[PathBuf]) -> Result<()> {
    let files = images.iter().filter(|image| image.is_file());
    let sources: Vec<_> = files
        .map(|image| Source::open(image))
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

struct FileScan<'a> {
    args: &'a Scan,
    path: &'a Path,
    stem: OsString,
    console: &'a Console,
}

impl FileScan<'_> {
    /// Lists the file's streams, and returns how many there are.
    fn run(&self, options: ScanOptions, mut page: Option<&mut Page>) -> Result<u64> {
        let source = Source::open(self.path)?;
        let blame = |error| Failure::from(error).about(&source.label);
        let progress = &self.console.progress;
        progress.start(source.length());
        let mut scanner = Scanner::new(source.input(progress), options).map_err(blame)?;
        if let Some(page) = &mut page {
            page.add_image(self.path, source.length().unwrap_or(0));
        }
        let mut count = 0;
        while let Some(stream) = scanner.next_stream().map_err(blame)? {
            let mut output = None;
            if let Some(directory) = &self.args.out_dir {
                output = Some(self.extract(&stream, scanner.input(), &source, directory)?);
            }
            self.tell(&stream, &source.label, output.as_deref())?;
            if let Some(page) = &mut page {
                let record = self.record(&stream, output.as_deref());
                let added = page.add_stream(record, |data| stream.extract(scanner.input(), data));
                added.map_err(blame)?;
            }
            count += 1;
        }
        source.check_unchanged().map_err(blame)?;
        Ok(count)
    }

    fn extract(
        &self,
        stream: &Embedded,
        input: &mut Input,
        source: &Source,
        directory: &Path,
    ) -> Result<PathBuf> {
        create_directory(directory)?;
        let mut name = self.stem.clone();
        let format = format_name(stream).replace(" --", "-");
        name.push(format!("-{:#010x}-{format}.bin", stream.offset));
        let path = directory.join(name);

        // People edit what they extract, and a second scan must not undo that.
        let mut destination = Destination::replacing(&path);
        if !self.args.force {
            destination.replace = Replace::IfSame;
        }
        let sink = Sink::open(&destination, &[source])?;
        let extracted = stream.extract(input, &mut sink.writer());
        let checked = source.check_unchanged().and(extracted);
        checked.map_err(|error| Failure::coding(error, &source.label, &path))?;
        if sink.commit_unless_taken()? {
            let warning = "differs from the stream's data, and is kept; --force would overwrite it";
            self.console.warn_even_if_quiet(&path, warning);
        }
        Ok(path)
    }

    fn record(&self, stream: &Embedded, output: Option<&Path>) -> serde_json::Value {
        json!({
            "input": self.path.to_string_lossy(),
            "output": output.map(Path::to_string_lossy),
            "offset": stream.offset,
            "format": stream.codec.spec().name,
            "raw": stream.is_raw(),
            "input_bytes": stream.packed_bytes,
            "output_bytes": stream.plain_bytes,
            "glimpse": glimpse(&stream.preview),
        })
    }

    fn tell(&self, stream: &Embedded, label: &Path, output: Option<&Path>) -> Result<()> {
        let (offset, packed, plain) = (stream.offset, stream.packed_bytes, stream.plain_bytes);
        let glimpse = glimpse(&stream.preview);
        if self.console.json {
            return self.console.record(self.record(stream, output));
        }
        let format = format_name(stream);
        let line = format!("{offset:#010x}  {format:<13} {packed:>8} -> {plain:<8}  {glimpse}");
        if self.args.files.len() == 1 {
            return self.console.print(&line);
        }
        self.console.print(&format!("{}: {line}", shown(label)))
    }
}

/// The start of `data` in quotes, with every byte that is not plain ASCII escaped.
fn glimpse(data: &[u8]) -> String {
    let mut text = String::new();
    for &byte in data {
        let escaped = match byte {
            b'\'' => "'".into(),
            _ => byte.escape_ascii().to_string(),
        };
        if text.len() + escaped.len() > GLIMPSE_WIDTH {
            break;
        }
        text += &escaped;
    }
    format!("\"{text}\"")
}
