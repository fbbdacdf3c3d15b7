//! `retropack patch`

use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Result, bail};
use retropack::{Embedded, Error, Input, Level, Patch, PatchOptions, Settings, Warning};
use serde_json::json;

use crate::cli::arguments;
use crate::cli::files::identity::is_same;
use crate::cli::files::output::{Destination, Sink};
use crate::cli::files::place::{is_standard, is_standard_output};
use crate::cli::files::source::Source;
use crate::cli::planning::backup::patch_needs_backup;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::text::{format_name, level_name, offset_text, shown};

pub fn run(args: arguments::Patch, settings: Settings, console: &Console) -> Result<Exit> {
    check_usage(&args, console)?;
    match patch_image(&args, settings, console) {
        Ok(()) => Ok(Exit::Success),
        Err(error) => Ok(console.error(&error, Some(&args.image))),
    }
}

fn check_usage(args: &arguments::Patch, console: &Console) -> Result<()> {
    if is_standard(&args.image) && (args.in_place || is_standard(&args.new)) {
        let failure = Failure::usage("IMAGE must be a file when --in-place is given or NEW is `-`");
        bail!(failure);
    }
    if console.json && args.out.as_deref().is_some_and(is_standard_output) {
        bail!(Failure::json_among_data());
    }
    Ok(())
}

fn patch_image(args: &arguments::Patch, settings: Settings, console: &Console) -> Result<()> {
    let mut options = PatchOptions::default();
    options.offset = args.offset;
    options.format = args.format;
    options.room = args.room;
    options.pad_if_short = args.force;
    options.threads = settings.threads;

    let (image, new) = (Source::open(&args.image)?, Source::open(&args.new)?);
    console.progress.start(image.length());
    let mut image_input = image.input(&console.progress);
    let old = retropack::stream_to_patch(&mut image_input, &options)
        .map_err(|error| Failure::at_offset(error, Some(args.offset)).about(&image.label))?;
    let mut new_input = new.input(&Progress::default());
    let made = retropack::patch(&mut image_input, old.clone(), &mut new_input, &options);
    let checked = new.check_unchanged().and(made);
    let mut patch =
        checked.map_err(|error| explain(error, &old, &mut image_input).about(&new.label))?;

    let output = args.out.as_deref().unwrap_or(&args.image);
    let (mut label, mut backup) = (image.label.clone(), None);
    if !(args.in_place && patch.bytes.is_empty()) {
        let sink = open_output(args, output, &image, &new)?;
        label.clone_from(&sink.label);
        let copied = copy_patched(&mut image_input, &patch, &mut sink.writer());
        let checked = image.check_unchanged().and(copied);
        checked.map_err(|error| Failure::coding(error, &image.label, &sink.label))?;
        let needs_backup = !args.in_place && patch_needs_backup(&args.new, output, image.length());
        // Windows does not let an open file be replaced.
        drop(image_input);
        drop(image);
        if needs_backup {
            backup = sink.commit_with_backup()?;
        } else {
            sink.commit()?;
        }
    }
    patch.warnings.extend(backup.as_deref().map(backup_warning));
    // Each of these may mean a game that no longer runs.
    for warning in &patch.warnings {
        console.warn_even_if_quiet(&label, warning);
    }
    if console.json {
        let mut object = to_json(&patch, &args.image, output);
        if let Some(backup) = backup {
            object["backup"] = backup.to_string_lossy().into();
        }
        return console.record(object);
    }
    console.note(&format!("{}: {}", shown(&label), summary(&patch)));
    Ok(())
}

fn backup_warning(backup: &Path) -> Warning {
    Warning::Caveat(format!(
        "this was taken as OUT, but looked like a second NEW, so the old file is kept as {}",
        shown(backup)
    ))
}

/// Says what the user can do about data that does not suit the space of `old`.
fn explain(error: Error, old: &Embedded, image: &mut Input) -> Failure {
    let hint = match error {
        Error::DoesNotFit { size, .. } => {
            let lacking = size - old.packed_bytes;
            let padding = old.padding_after(image, lacking).unwrap_or(0);
            let room = if padding == lacking {
                format!("give --room {size} if the game does not use the padding after the stream")
            } else {
                format!("make room: only {padding} bytes of padding follow the stream (see --room)")
            };
            format!("that is with --best, and nothing was written; shorten it, or {room}")
        }
        Error::CannotFill { .. } => {
            "the 3DO's decoder fails on unused words after a stream, so lengthen the data (with \
             spaces, say); or --force pads with zeros, if you will change the length in the game"
                .into()
        }
        _ => return error.into(),
    };
    Failure::from(error).hint(hint)
}

fn open_output(args: &arguments::Patch, path: &Path, image: &Source, new: &Source) -> Result<Sink> {
    let destination = Destination::replacing(path);
    if !args.in_place {
        if is_same(&args.image, path) {
            let failure = Failure::new("the output and the input are the same file");
            bail!(
                failure
                    .about(path)
                    .hint("to change IMAGE itself, use --in-place")
            );
        }
        let sink = Sink::open(&destination, &[image, new])?;
        if sink.is_terminal() {
            bail!(Failure::new("an image is not written to a terminal").about(&sink.label));
        }
        return Ok(sink);
    }
    // Only a regular file can be changed all at once, by renaming a patched copy over it.
    let not_a_file = || Failure::new("--in-place needs a regular file").about(path);
    if image.length().is_none() {
        bail!(not_a_file());
    }
    let sink = Sink::open(&destination, &[new])?;
    if !sink.is_staged() {
        bail!(not_a_file());
    }
    Ok(sink)
}

/// Copies all of `image`, with the patch's bytes in place of its own.
fn copy_patched(image: &mut Input, patch: &Patch, output: &mut impl Write) -> Result<(), Error> {
    image.rewind_to(0)?;
    copy(&mut image.take(patch.old.offset), output)?;
    output.write_all(&patch.bytes).map_err(Error::Write)?;
    image.advance_to(patch.old.offset + patch.bytes.len() as u64)?;
    copy(image, output)
}

/// Unlike `io::copy`, this tells a failed read from a failed write.
fn copy(input: &mut impl Read, output: &mut impl Write) -> Result<(), Error> {
    let mut chunk = vec![0; 1 << 20];
    loop {
        match input.read(&mut chunk) {
            Ok(0) => return Ok(()),
            Ok(count) => output.write_all(&chunk[..count]).map_err(Error::Write)?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}

fn summary(patch: &Patch) -> String {
    let (format, place) = (format_name(&patch.old), offset_text(patch.old.offset));
    if patch.bytes.is_empty() {
        return format!(
            "the {format} stream at offset {place} already holds this data; no byte changed"
        );
    }
    let (plain, packed, room) = (patch.plain_bytes, patch.packed_bytes, patch.room);
    let level = if patch.level == Level::Best {
        " with --best"
    } else {
        ""
    };
    format!(
        "patched the {format} stream at offset {place}: {plain} -> {packed} bytes{level}, \
         in room for {room}; verified"
    )
}

fn to_json(patch: &Patch, image: &Path, output: &Path) -> serde_json::Value {
    json!({
        "input": image.to_string_lossy(),
        "output": output.to_string_lossy(),
        "offset": patch.old.offset,
        "format": patch.old.codec.spec().name,
        "raw": patch.old.is_raw(),
        "changed": !patch.bytes.is_empty(),
        "level": level_name(patch.level),
        "input_bytes": patch.plain_bytes,
        "output_bytes": patch.packed_bytes,
        "old_input_bytes": patch.old.plain_bytes,
        "old_output_bytes": patch.old.packed_bytes,
        "room": patch.room,
        "warnings": patch.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
    })
}
