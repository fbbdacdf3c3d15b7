//! `retropack compress` and `retropack decompress`: turn their arguments into jobs, and run those.

use anyhow::{Result, bail};
use retropack::Settings;

use crate::cli::arguments::{Compress, Decompress, Files};
use crate::cli::planning::job::{Action, Job, Target};
use crate::cli::planning::packaging::Packaging;
use crate::cli::planning::{batch, format_choice};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::running::run_all;

pub fn compress(args: Compress, mut settings: Settings, console: &Console) -> Result<Exit> {
    settings.level = args.level();
    let name = match &args.suffix {
        Some(suffix) => Some(format!("name{suffix}").into()),
        None => args.files.outputs().pop(),
    };
    let by_name = || format_choice::by_name(name.as_deref());
    let job = Job::new(
        Action::Compress(args.format.unwrap_or_else(by_name)),
        settings,
    );
    let mut template = job.with_options(&args.options.0, console)?;
    template.packaging = Packaging::new(&args);
    template.format_is_implied = args.format.is_none();
    template.suffix = args.suffix;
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
    let (mut jobs, planning) = if files.out_dir.is_some() || job.suffix.is_some() {
        batch::plan(&job, &files.paths, files.out_dir.as_deref(), console)?
    } else {
        job.input = files.paths[0].clone();
        job.target = single_target(&files)?;
        (vec![job], Exit::Success)
    };
    if dry_run {
        jobs.iter_mut().for_each(|job| job.target = Target::Discard);
    }
    if console.json && jobs.iter().any(Job::writes_to_stdout) {
        bail!(Failure::json_among_data());
    }
    let doing = run_all(jobs, console, |outcome| outcome.tell(console))?;
    Ok(planning.max(doing))
}

fn single_target(files: &Files) -> Result<Target, Failure> {
    match &files.outputs()[..] {
        [] => Ok(Target::Default),
        [output] => Ok(Target::Named(output.clone())),
        _ => {
            let failure = Failure::usage("too many files: expected one IN and one OUT");
            Err(failure.hint("--out-dir DIR takes any number"))
        }
    }
}
