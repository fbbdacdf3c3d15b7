//! `retropack picture`: converts one picture to or from PNG.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use retropack::pictures::{Kind, Options, convert};
use serde_json::json;

use crate::cli::arguments::Picture;
use crate::cli::files::output::{Destination, Sink};
use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::text::shown;

/// More than the largest picture takes, even as a PNG of 16 bits with no compression.
const MOST_BYTES: u64 = 160 << 20;

pub fn run(args: &Picture, console: &Console) -> Result<Exit> {
    let from = Kind::of(&args.input);
    let Some(to) = Kind::of(&args.output) else {
        let endings = Kind::ALL.map(|(_, ending)| format!(".{ending}")).join(", ");
        let failure = Failure::usage("its ending names no kind of picture").about(&args.output);
        bail!(failure.hint(format!("end it with one of {endings}")));
    };
    if from.is_some_and(|from| (from == Kind::Png) == (to == Kind::Png)) {
        bail!(Failure::usage(
            "either IN or OUT must be a PNG, but not both"
        ));
    }
    let converted = convert_file(args, from, to, console);
    Ok(converted.unwrap_or_else(|error| console.error(&error, Some(&args.input))))
}

fn convert_file(args: &Picture, from: Option<Kind>, to: Kind, console: &Console) -> Result<Exit> {
    let mut sources = Vec::new();
    let mut read = |path: &Path| -> Result<_> {
        let source = Source::open(path)?;
        let bytes = read_whole(&source)?;
        sources.push(source);
        Ok(bytes)
    };
    let file = read(&args.input)?;
    let palette = args.palette.as_deref().map(&mut read).transpose()?;
    let map = args.map.as_deref().map(&mut read).transpose()?;

    let mut options = Options::default();
    options.depth = args.depth;
    options.packed = (args.packed || args.unpacked).then_some(args.packed);
    options.overlap = args.overlap;
    options.palette = palette.as_deref();
    options.map = map.as_deref();
    options.affine = args.affine;
    options.width = args.width;
    options.frame = args.frame;
    let converted = convert(&file, from, to, &options);
    let new = converted.map_err(|error| Failure::from(error).about(&sources[0].label))?;

    let sink = Sink::open(
        &Destination::replacing(&args.output),
        &Vec::from_iter(&sources),
    )?;
    sink.put(&new.bytes)?;
    sink.commit()?;

    if console.json {
        console.record(json!({
            "input": args.input.to_string_lossy(),
            "output": args.output.to_string_lossy(),
            "picture": new.description,
            "width": new.width,
            "height": new.height,
            "input_bytes": file.len(),
            "output_bytes": new.bytes.len(),
        }))?;
    } else {
        console.note(&format!(
            "{} -> {}: {} by {}, {}, {} bytes",
            shown(&sources[0].label),
            shown(&args.output),
            new.width,
            new.height,
            new.description,
            new.bytes.len()
        ));
    }
    Ok(Exit::Success)
}

fn read_whole(source: &Source) -> Result<Vec<u8>, Failure> {
    let too_large = || Failure::new("is too large to be a picture").about(&source.label);
    if source.length().is_some_and(|length| length > MOST_BYTES) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let read = source.file().take(MOST_BYTES + 1).read_to_end(&mut bytes);
    match read.map_err(|error| Failure::io(&source.label, "read", error))? as u64 {
        ..=MOST_BYTES => Ok(bytes),
        _ => Err(too_large()),
    }
}
