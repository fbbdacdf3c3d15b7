//! `retropack info` and `retropack test`: both decode a file and write nothing.

use anyhow::Result;
use retropack::{Remade, Settings};

use crate::cli::arguments::{Decoding, Inspect};
use crate::cli::planning::job::{Action, Job};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::outcome::Outcome;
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
    let jobs = args.files.into_iter().map(|input| Job {
        input,
        ..template.clone()
    });
    let mut matching = Exit::Success;
    let decoding = run_all(jobs.collect(), console, |outcome| match outcome.remade {
        Some(Remade::DiffersAt(offset)) if must_match => {
            let failure = Failure::new(format!("no options remake it: {}", closest_try(offset)));
            let failure = failure.about(&outcome.input.label);
            matching = console.error(&failure.into(), Some(&outcome.input.path));
            Ok(())
        }
        _ if console.json => console.record(outcome.to_json()),
        _ => tell(outcome),
    })?;
    Ok(decoding.max(matching))
}
