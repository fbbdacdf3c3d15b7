//! Doing one job, from opening its input to giving its output a name.

mod inside;

use anyhow::{Result, bail};
use retropack::Image;

use super::transfer::Transfer;
use crate::cli::files::image::{Located, about};
use crate::cli::files::output::{Destination, NAME_AN_OUTPUT, Sink, create_directory};
use crate::cli::files::place::Place;
use crate::cli::files::source::{Source, check_unchanged};
use crate::cli::planning::format_choice;
use crate::cli::planning::job::{Action, Job, Target};
use crate::cli::planning::plan::Plan;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::outcome::{Named, Outcome};
use crate::cli::reporting::progress::Progress;
use inside::Surroundings;

/// Does `job`. `progress` counts the input's bytes.
pub fn run_one(job: &Job, progress: &Progress) -> Result<Outcome> {
    let located = job.settings.offset.map(|_| Located::one(&job.input));
    let located = located.transpose()?;
    let source = Source::open(located.as_ref().map_or(&job.input, |image| &image.path))?;
    progress.expect(source.length());
    let blame = about(&source.label);
    let named = match job.action {
        Action::Decompress(codec) => codec,
        Action::Compress(_) => None,
    };
    let at_offset =
        |error| Failure::at_offset(error, job.settings.offset, named).about(&source.label);
    let mut file = source.input(progress);
    let (mut image, mut around) = (None, Surroundings::default());
    let mut archive = None;
    let mut input = match located.as_ref().zip(job.settings.offset) {
        Some((located, offset))
            if source.length().is_some() || !Image::is_plain(file.head().map_err(blame)?) =>
        {
            let image = image.insert(located.open(file).map_err(blame)?);
            archive = image.as_archive().map_err(blame)?;
            if offset > image.file_length()
                && let Some(archive) = archive.take()
            {
                bail!(blame(archive));
            }
            if matches!(job.target, Target::Discard) {
                around = Surroundings::look_up(image, offset).map_err(at_offset)?;
            }
            image.data_at(offset).map_err(at_offset)?
        }
        _ => file,
    };
    let plan = Plan::new(job, &mut input).map_err(|error| {
        let hint = inside::short_header_hint(job, &error, &mut input);
        hint.into_iter()
            .fold(at_offset(archive.unwrap_or(error)), Failure::hint)
    })?;

    let start = input.position();
    if job.remake {
        // The stream will be read again.
        input.measure().map_err(blame)?;
    }

    let (mut sink, mut output) = (None, None);
    if let Some(destination) = &plan.destination {
        let opened = open_output(job, destination, &source, located.as_ref())?;
        output = Some(Named {
            path: destination.path.clone(),
            label: opened.label.clone(),
        });
        sink = Some(opened);
    }
    let transfer = Transfer {
        codec: plan.codec,
        settings: &plan.settings,
        source: &source,
        sink: sink.as_ref(),
        is_vouched_for: around.is_listed,
    };
    let mut report = match job.action {
        Action::Compress(_) => transfer.compress(&mut input, job)?,
        Action::Decompress(_) => transfer.decompress(&mut input)?,
    };
    let remade = job.remake.then(|| {
        input.rewind_to(start)?;
        retropack::remake(plan.codec, &mut input, &plan.settings)
    });
    let remade = remade.transpose().map_err(blame)?;
    drop(input);
    report.fields.extend(around.fields);
    if let (Some(image), Some(offset)) = (&mut image, job.settings.offset) {
        let end = image
            .offset_after(offset, report.input_bytes)
            .map_err(blame)?;
        if end != offset + report.input_bytes {
            report = report.with("end_offset", end);
        }
    }
    check_unchanged(&job.other_inputs)?;
    let mut backup = None;
    if let Some(sink) = sink {
        if plan.needs_backup {
            backup = sink.commit_with_backup()?;
        } else {
            sink.commit()?;
        }
    }
    let misleading_name = output
        .as_ref()
        .filter(|_| job.is_compression())
        .and_then(|output| {
            format_choice::doubt(&job.input, &output.path, plan.codec, job.format_is_implied)
        });
    Ok(Outcome {
        misleading_name,
        codec: plan.codec,
        is_compression: job.is_compression(),
        input: Named {
            path: job.input.clone(),
            label: source.label.clone(),
        },
        output,
        backup,
        offset: job.settings.offset,
        details: job.settings.details,
        report,
        remade,
    })
}

fn open_output(
    job: &Job,
    destination: &Destination,
    source: &Source,
    located: Option<&Located>,
) -> Result<Sink> {
    if let Target::InDirectory(directory) = &job.target {
        create_directory(directory)?;
    }
    if destination.is_default && !matches!(Place::of(&job.input), Ok(Place::Name(_))) {
        let failure = Failure::new("cannot create an output beside a descriptor or a device");
        bail!(failure.about(&source.label).hint(NAME_AN_OUTPUT));
    }
    let sheet = located.and_then(|image| image.cue.as_ref());
    let sheet = sheet.map(|cue| Source::open(&cue.path)).transpose()?;
    let mut sources = vec![source];
    sources.extend(job.other_inputs.iter().chain(&sheet));
    let sink = Sink::open(destination, &sources)?;
    let is_binary = job.is_compression() && !job.packaging.emit_c;
    if is_binary && sink.is_terminal() && !job.is_forced() {
        let failure = Failure::new("compressed data is not written to a terminal");
        bail!(
            failure
                .about(&sink.label)
                .hint("redirect it, name a file, or use --force")
        );
    }
    Ok(sink)
}
