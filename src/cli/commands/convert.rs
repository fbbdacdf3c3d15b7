//! `retropack compress` and `retropack decompress`

use std::path::Path;

use anyhow::{Result, bail};
use retropack::{Codec, FORMATS, Settings};

use crate::cli::arguments::{Compress, Decompress, Files};
use crate::cli::planning::batch;
use crate::cli::planning::job::{Action, Job, Target};
use crate::cli::planning::packaging::Packaging;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::running::run_all;

pub fn compress(args: Compress, mut settings: Settings, console: &Console) -> Result<Exit> {
    settings.level = args.level();
    let output = args.files.outputs().pop();
    let by_name = output.as_deref().and_then(retropack::by_extension);
    let codec = args.format.or(by_name).unwrap_or(FORMATS[0]);
    if let (None, Some(output)) = (args.format, &output) {
        warn_of_shared_extension(output, codec, console);
    }
    let job = Job::new(Action::Compress(codec), settings);
    let mut template = job.with_options(&args.options.0, console)?;
    template.packaging = Packaging::new(&args);
    convert(template, args.files, args.dry_run, console)
}

/// `.lz` and `.szs` choose no format, but whoever writes one may well think that they do.
fn warn_of_shared_extension(output: &Path, codec: &dyn Codec, console: &Console) {
    let specs = FORMATS.iter().map(|other| other.spec());
    let suggested = specs.filter(|spec| spec.is_named_by(output));
    let flags: Vec<_> = suggested.map(|spec| format!("-f {}", spec.name)).collect();
    if !flags.is_empty() && !codec.spec().is_named_by(output) {
        let (used, flags) = (codec.spec().name, flags.join(" or "));
        let warning = format!("with no -f, this is {used} data; the name suggests {flags}");
        console.warn(output, warning);
    }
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
    let (mut jobs, planning) = match &files.out_dir {
        Some(out_dir) => batch::plan(&job, &files.paths, out_dir, console)?,
        None => {
            job.input = files.paths[0].clone();
            job.target = single_target(&files)?;
            (vec![job], Exit::Success)
        }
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
