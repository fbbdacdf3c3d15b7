//! `retropack compress` and `retropack decompress`

use anyhow::{Result, bail};
use retropack::{FORMATS, Settings};

use crate::cli::args::{Compress, Decompress, Files};
use crate::cli::console::{Console, percent, shown};
use crate::cli::failure::{Exit, Failure};
use crate::cli::job::{Action, Job, Outcome, Target};

pub fn compress(args: Compress, mut settings: Settings, console: &Console) -> Result<Exit> {
    args.apply(&mut settings);
    let by_name = || retropack::by_extension(args.files.paths.get(1)?);
    let action = Action::Compress {
        codec: args.format.or_else(by_name).unwrap_or(FORMATS[0]),
        verify: args.verify,
    };
    convert(action, args.files, settings, console)
}

pub fn decompress(args: Decompress, mut settings: Settings, console: &Console) -> Result<Exit> {
    args.decoding.apply(&mut settings);
    convert(
        Action::Decompress(args.decoding.format),
        args.files,
        settings,
        console,
    )
}

fn convert(action: Action, files: Files, settings: Settings, console: &Console) -> Result<Exit> {
    let target = match &files.paths[..] {
        [_] => Target::Default,
        [_, output] => Target::Named(output.clone()),
        _ => bail!(Failure::usage("too many files: expected IN and OUT")),
    };
    let job = Job {
        action,
        input: files.paths[0].clone(),
        target,
        settings,
        force: files.force,
    };
    job.check_usage()?;
    let outcome = job.run(&console.progress)?;
    for warning in &outcome.report.warnings {
        console.warn(&outcome.input_label, warning);
    }
    console.note(&summary(&job, &outcome));
    Ok(Exit::Success)
}

fn summary(job: &Job, outcome: &Outcome) -> String {
    let (read, written) = (outcome.report.input_bytes, outcome.report.output_bytes);
    let mut line = shown(&outcome.input_label);
    if let Some((_, label)) = &outcome.output {
        line += &format!(" -> {}", shown(label));
    }
    let ratio = match job.is_compression() {
        true => percent(written, read),
        false => percent(read, written),
    };
    line += &format!(
        ": {read} -> {written} bytes ({}, {ratio})",
        outcome.codec.spec().name
    );
    if let Some(offset) = job.settings.offset {
        line += &format!("; the stream at offset {offset} takes up {read} bytes");
    }
    line
}
