//! `retropack info` and `retropack test`: both decode a file and write nothing.

use anyhow::Result;
use retropack::Settings;

use crate::cli::args::{Decoding, Inspect};
use crate::cli::console::{Console, percent, shown};
use crate::cli::failure::Exit;
use crate::cli::job::{Action, Job};
use crate::cli::outcome::Outcome;
use crate::cli::{batch, tables};

/// A job with the options that all decoding commands take, and no files yet.
pub fn decoding_job(args: &Decoding, mut settings: Settings, console: &Console) -> Result<Job> {
    args.apply(&mut settings);
    Job::new(Action::Decompress(args.format), settings)
        .with_dictionary(args.shared.db.as_deref(), console)
}

pub fn info(args: Inspect, settings: Settings, console: &Console) -> Result<Exit> {
    inspect(
        args,
        settings,
        console,
        |Outcome {
             codec,
             input_label,
             report,
             ..
         }| {
            let lines = [
                shown(input_label),
                format!("  format: {}", codec.spec().name),
                format!("  compressed: {} bytes", report.input_bytes),
                format!("  decompressed: {} bytes", report.output_bytes),
                format!(
                    "  ratio: {}",
                    percent(report.input_bytes, report.output_bytes)
                ),
                format!(
                    "  checksum: {}",
                    if report.checksummed {
                        "verified"
                    } else {
                        "none"
                    }
                ),
            ];
            console.print(&[&lines[..], &tables::details(report)].concat().join("\n"))
        },
    )
}

pub fn test(args: Inspect, mut settings: Settings, console: &Console) -> Result<Exit> {
    // With no checksum, a stream that ends early may be the only sign of damage.
    settings.strict = true;
    inspect(args, settings, console, |outcome| {
        let (file, format) = (shown(&outcome.input_label), outcome.codec.spec().name);
        let proof = match outcome.report.checksummed {
            true => "checksum verified",
            false => "no checksum: it decodes, but changed data could pass",
        };
        console.verdict(&format!("{file}: ok ({format}, {proof})"))
    })
}

fn inspect(
    args: Inspect,
    settings: Settings,
    console: &Console,
    tell: impl Fn(&Outcome) -> Result<()>,
) -> Result<Exit> {
    let template = decoding_job(&args.decoding, settings, console)?;
    let jobs = args.files.into_iter().map(|input| Job {
        input,
        ..template.clone()
    });
    batch::run(jobs.collect(), console, |job, outcome| match console.json {
        true => console.record(outcome.to_json(job)),
        false => tell(outcome),
    })
}
