//! `retropack bench`: compares the formats' sizes and speeds on the user's own data.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use retropack::{Codec, Error, FORMATS, Input, Settings};
use serde_json::json;

use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::tables;
use crate::cli::reporting::text::{percent, ratio, shown, spelt};

/// The input, its compressed form and its copy are all held in memory.
const MAX_INPUT: u64 = 1 << 30;
/// Work that takes less than this is repeated, and its best time counts.
const LEAST_TIME: Duration = Duration::from_millis(40);

/// With the longest numbers, a bar of this length ends a row at column 80.
const BAR_WIDTH: usize = 15;

struct Measurement {
    packed: u64,
    /// In millions of plain bytes a second.
    compress_speed: f64,
    decompress_speed: f64,
}

pub fn run(
    format: Option<&'static dyn Codec>,
    files: &[PathBuf],
    settings: Settings,
    console: &Console,
) -> Result<Exit> {
    let codecs = format.as_ref().map_or(FORMATS, std::slice::from_ref);
    let mut exit = Exit::Success;
    for path in files {
        if let Err(error) = bench(codecs, path, settings.clone(), console) {
            exit = console.error(&error, Some(path));
        }
    }
    Ok(exit)
}

fn bench(
    codecs: &[&dyn Codec],
    path: &Path,
    mut settings: Settings,
    console: &Console,
) -> Result<()> {
    let source = Source::open(path)?;
    let data = load(&source)?;
    let plain = data.len() as u64;
    settings.name = path
        .file_name()
        .map(|name| name.as_encoded_bytes().to_vec());
    let trials = codecs
        .iter()
        .flat_map(|&codec| codec.spec().levels().map(move |level| (codec, level)));
    console
        .progress
        .start(Some(plain * trials.clone().count() as u64));

    let (mut rows, mut skipped) = (Vec::new(), Vec::new());
    for (codec, level) in trials {
        settings.level = level;
        let (format, level) = (codec.spec().name, level.name());
        let mut object = json!({
            "input": path.to_string_lossy(),
            "format": format,
            "level": level,
            "input_bytes": plain,
        });
        let mut row = vec![format.to_string(), level.into()];
        match measure(codec, &data, &settings) {
            Ok(Ok(Measurement {
                packed,
                compress_speed,
                decompress_speed,
            })) => {
                object["output_bytes"] = packed.into();
                object["ratio"] = ratio(packed, plain).into();
                object["compress_mb_per_s"] = compress_speed.into();
                object["decompress_mb_per_s"] = decompress_speed.into();
                row.extend([
                    packed.to_string(),
                    format!("{compress_speed:.1}"),
                    format!("{decompress_speed:.1}"),
                ]);
                row.extend([
                    percent(packed, plain),
                    tables::bar(packed, plain, BAR_WIDTH),
                ]);
            }
            Ok(Err(error)) => {
                object["skipped"] = spelt(&error.to_string()).into();
                row.extend(["-", "-", "-", "-", "skipped"].map(String::from));
                let reason = spelt(&format!("{format}: {error}"));
                if !skipped.contains(&reason) {
                    skipped.push(reason);
                }
            }
            Err(error) => {
                bail!(Failure::new(format!("{format}, {level}: {error}")).about(&source.label))
            }
        }
        if console.json {
            console.record(object)?;
        }
        rows.push(row);
        console.progress.advance(plain as i64);
    }
    if !console.json {
        let columns = [
            "format",
            "level",
            "bytes",
            "compress",
            "decompress",
            "ratio",
            "",
        ];
        let mut lines = vec![
            format!("{}: {plain} bytes", shown(&source.label)),
            tables::align(&columns, &rows),
            "Speeds are in MB/s of uncompressed data. Every round trip was verified.".into(),
            "Other options have their defaults, and may do better: see `retropack formats`.".into(),
        ];
        lines.extend(skipped.iter().map(|reason| folded(reason)));
        console.print(&lines.join("\n"))?;
    }
    Ok(())
}

/// `text` in lines of 80 columns, all but the first indented.
fn folded(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= 80 => line.extend([" ", word]),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

fn load(source: &Source) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    if source.length().unwrap_or(0) <= MAX_INPUT {
        let read = source.file().take(MAX_INPUT + 1).read_to_end(&mut data);
        if read.map_err(|error| Failure::io(&source.label, "read", error))? as u64 <= MAX_INPUT {
            return Ok(data);
        }
    }
    let failure = Failure::new("bench works in memory, and takes at most 1 GiB");
    bail!(
        failure
            .about(&source.label)
            .hint("give it a part of the file")
    )
}

/// The inner error says why the format cannot take this data, which is no fault.
fn measure(
    codec: &dyn Codec,
    data: &[u8],
    settings: &Settings,
) -> retropack::Result<Result<Measurement, Error>> {
    let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
    let compressed = time(&mut packed, |to| {
        codec.compress(&mut Input::slice(data), to, settings)
    });
    let (report, compress_time) = match compressed {
        Err(refusal @ (Error::TooLarge { .. } | Error::MemoryLimit { .. } | Error::Format(_))) => {
            return Ok(Err(refusal));
        }
        compressed => compressed?,
    };
    retropack::verify(
        codec,
        &mut Input::slice(&packed),
        &mut &data[..],
        settings,
        &report,
    )?;
    let decoding = settings.for_decoding(codec);
    let (_, decompress_time) = time(&mut unpacked, |to| {
        codec.decompress(&mut Input::slice(&packed), to, &decoding)
    })?;
    let speed = |time: Duration| data.len() as f64 / 1e6 / time.as_secs_f64().max(1e-9);
    Ok(Ok(Measurement {
        packed: packed.len() as u64,
        compress_speed: speed(compress_time),
        decompress_speed: speed(decompress_time),
    }))
}

fn time<T>(
    output: &mut Vec<u8>,
    work: impl Fn(&mut Vec<u8>) -> retropack::Result<T>,
) -> retropack::Result<(T, Duration)> {
    let (began, mut best) = (Instant::now(), Duration::MAX);
    loop {
        output.clear();
        let start = Instant::now();
        let result = work(output)?;
        best = best.min(start.elapsed());
        if began.elapsed() >= LEAST_TIME {
            return Ok((result, best));
        }
    }
}
