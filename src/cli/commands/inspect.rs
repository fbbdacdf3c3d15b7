//! `retropack info` and `retropack test`: both decode a file, or a patch, and write nothing.

use std::path::Path;

use anyhow::{Result, bail};
use retropack::patches::{self, Format};
use retropack::{Remade, Settings};

use super::patch_files::{read_patch, report as patch_report};
use crate::cli::arguments::{Decoding, Inspect};
use crate::cli::files::source::{Source, peek};
use crate::cli::planning::job::{Action, Job};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::outcome::Outcome;
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::tables;
use crate::cli::reporting::text::{escaped, offset_text, percent, shown};
use crate::cli::running::run_all;

/// A job with the options that all decoding commands take, and no files yet.
pub fn decoding_job(args: &Decoding, mut settings: Settings, console: &Console) -> Result<Job> {
    settings.max_output = args.max_output;
    Job::new(Action::Decompress(args.format), settings).with_options(&args.options.0, console)
}

pub fn info(args: Inspect, mut settings: Settings, console: &Console) -> Result<Exit> {
    settings.describe = true;
    inspect(args, settings, console, |outcome| {
        let report = &outcome.report;
        let (packed, plain) = (report.input_bytes, report.output_bytes);
        let checksum = if report.checksummed {
            "verified"
        } else {
            "none"
        };
        let mut lines = vec![
            shown(&outcome.input.label),
            format!("  format: {}", outcome.codec.spec().name),
            format!("  compressed: {packed} bytes"),
            format!("  decompressed: {plain} bytes"),
            format!("  ratio: {}", percent(packed, plain)),
            format!("  checksum: {checksum}"),
        ];
        if let Some(offset) = outcome.offset {
            lines.insert(2, format!("  offset: {}", offset_text(offset)));
        }
        if report.padding_after > 0 {
            let padding = report.padding_after;
            lines.push(format!(
                "  padding: the last {padding} bytes, after the stream"
            ));
        }
        lines.extend(tables::details(report));
        lines.extend(remaking(outcome).map(|text| format!("  match: {text}")));
        console.print(&lines.join("\n"))
    })
}

pub fn test(args: Inspect, mut settings: Settings, console: &Console) -> Result<Exit> {
    // With no checksum, a stream that ends early may be the only sign of damage.
    settings.strict = true;
    inspect(args, settings, console, |outcome| {
        let (file, format) = (shown(&outcome.input.label), outcome.codec.spec().name);
        let proof = if outcome.report.checksummed {
            "checksum verified"
        } else {
            "no checksum: it decodes, but changed data could pass"
        };
        let mut line = format!("{file}: ok ({format}, {proof})");
        let padding = outcome.report.padding_after;
        if padding > 0 {
            line += &format!("; {padding} bytes of padding follow the stream");
        }
        line.extend(remaking(outcome).map(|text| format!("; match: {text}")));
        console.verdict(&line)
    })
}

/// The answer to `--match`. Options are written as a shell takes them.
fn remaking(outcome: &Outcome) -> Option<String> {
    let recipe = match outcome.remade.as_ref()? {
        Remade::Exactly(recipe) => recipe,
        &Remade::DiffersAt(offset) => return Some(format!("none; {}", closest_try(offset))),
    };
    let quoted = |word: String| {
        if word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
            word
        } else {
            format!("'{}'", escaped(&word).replace('\'', r"'\''"))
        }
    };
    let words: Vec<_> = recipe.words().into_iter().map(quoted).collect();
    let mut text = words.join(" ");
    if recipe.bytes < outcome.report.input_bytes {
        text += &format!("  # the first {} bytes, which are the stream", recipe.bytes);
    }
    Some(text)
}

fn closest_try(offset: u64) -> String {
    format!("the closest try differs at offset {}", offset_text(offset))
}

fn inspect(
    args: Inspect,
    settings: Settings,
    console: &Console,
    tell: impl Fn(&Outcome) -> Result<()> + Sync,
) -> Result<Exit> {
    // To a strict look, a stream that cannot be remade is a failure.
    let must_match = settings.strict;
    let mut template = decoding_job(&args.decoding, settings, console)?;
    template.remake = args.remake;
    let files: Vec<_> = args
        .files
        .iter()
        .map(|path| (path, is_patch(path, &template)))
        .collect();
    let mut exit = Exit::Success;
    for batch in files.chunk_by(|a, b| !a.1 && !b.1) {
        if let &[(path, true)] = batch {
            if let Err(error) = inspect_patch(path, &template, console) {
                exit = exit.max(console.error(&error, Some(path)));
            }
            continue;
        }
        let jobs = batch.iter().map(|&(input, _)| Job {
            input: input.clone(),
            ..template.clone()
        });
        let decoding = run_all(jobs.collect(), console, |outcome| match outcome.remade {
            Some(Remade::DiffersAt(offset)) if must_match => {
                let failure =
                    Failure::new(format!("no options remake it: {}", closest_try(offset)));
                let failure = failure.about(&outcome.input.label);
                exit = exit.max(console.error(&failure.into(), Some(&outcome.input.path)));
                Ok(())
            }
            _ if console.json => console.record(outcome.to_json()),
            _ => tell(outcome),
        })?;
        exit = exit.max(decoding);
    }
    Ok(exit)
}

/// Whether `path` is to be read as a patch file. A `blz` keeps the start of its data as it is, so a
/// compressed patch may start like a patch. A file that could be either is one only if it is whole.
fn is_patch(path: &Path, job: &Job) -> bool {
    let is_told = !matches!(job.action, Action::Decompress(None)) || job.settings.offset.is_some();
    let looks_so = || {
        peek(path, |head| {
            Format::of_patch(head.bytes).is_ok() || Format::of_path(path).is_some()
        })
    };
    if is_told || looks_so() != Some(true) {
        return false;
    }
    let Ok(source) = Source::open(path) else {
        return false;
    };
    let mut input = source.input(&Progress::default());
    let is_whole =
        |source| read_patch(&source).is_ok_and(|it| patches::describe(&it, &job.settings).is_ok());
    retropack::detect(&mut input, None, &job.settings).is_err()
        || Source::open(path).is_ok_and(is_whole)
}

/// Checks and tells of a patch file, briefly if the job is a strict one.
fn inspect_patch(path: &Path, job: &Job, console: &Console) -> Result<()> {
    if job.remake {
        bail!(Failure::new("--match does not apply to a patch file").about(path));
    }
    let summary = patches::describe(&read_patch(&Source::open(path)?)?, &job.settings);
    let summary = summary.map_err(|error| Failure::from(error).about(path))?;
    patch_report::warn(path, &summary, console);
    if console.json {
        console.record(patch_report::to_json(&[("input", path)], &summary))
    } else if job.settings.strict {
        console.verdict(&patch_report::verdict(path, &summary))
    } else {
        console.print(&patch_report::description(path, &summary))
    }
}
