//! `retropack compress` and `retropack decompress`

use anyhow::{Result, bail};
use retropack::{FORMATS, Settings};

use crate::cli::args::{Compress, Decompress, Files};
use crate::cli::console::Console;
use crate::cli::failure::{Exit, Failure};
use crate::cli::job::{Action, Job, Target};
use crate::cli::outcome::Outcome;
use crate::cli::{batch, tables};

pub fn compress(args: Compress, mut settings: Settings, console: &Console) -> Result<Exit> {
    args.apply(&mut settings);
    let output = args
        .files
        .paths
        .get(1)
        .filter(|_| args.files.out_dir.is_none());
    let action = Action::Compress {
        codec: args
            .format
            .or_else(|| retropack::by_extension(output?))
            .unwrap_or(FORMATS[0]),
        verify: args.verify,
    };
    let template =
        Job::new(action, settings).with_dictionary(args.shared.db.as_deref(), console)?;
    convert(template, args.files, args.dry_run, console)
}

pub fn decompress(args: Decompress, settings: Settings, console: &Console) -> Result<Exit> {
    convert(
        super::inspect::decoding_job(&args.decoding, settings, console)?,
        args.files,
        false,
        console,
    )
}

fn convert(mut job: Job, files: Files, dry_run: bool, console: &Console) -> Result<Exit> {
    job = job.forced(files.force);
    let (mut jobs, planning) = match (&files.out_dir, &files.paths[..]) {
        (Some(out_dir), inputs) => batch::plan(&job, inputs, out_dir, console)?,
        (None, [input, output @ ..]) if output.len() < 2 => {
            job.input = input.clone();
            job.target = output
                .first()
                .cloned()
                .map_or(Target::Default, Target::Named);
            (vec![job], Exit::Success)
        }
        _ => bail!(
            Failure::usage("too many files: expected IN and OUT")
                .hint("--out-dir DIR takes any number")
        ),
    };
    if dry_run {
        jobs.iter_mut().for_each(|job| job.target = Target::Discard);
    }
    if console.json && jobs.iter().any(Job::writes_to_stdout) {
        bail!(
            Failure::usage("--json and the data cannot both go to standard output")
                .hint("name an output file")
        );
    }
    Ok(planning.max(batch::run(jobs, console, |job, outcome| {
        tell(job, outcome, console)
    })?))
}

pub fn tell(job: &Job, outcome: &Outcome, console: &Console) -> Result<()> {
    if console.json {
        return console.record(outcome.to_json(job));
    }
    let remark = if outcome.output.is_none() {
        "; nothing written"
    } else {
        ""
    };
    console.note(&(outcome.summary(job) + remark));
    if job.settings.details {
        tables::details(&outcome.report)
            .iter()
            .for_each(|text| console.note(text));
    }
    Ok(())
}
