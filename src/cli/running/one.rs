//! Doing one job, from opening its input to giving its output a name.

use anyhow::{Result, bail};
use retropack::{ImageLayout, Input};

use super::transfer::Transfer;
use crate::cli::files::output::{Destination, NAME_AN_OUTPUT, Sink, create_directory};
use crate::cli::files::place::Place;
use crate::cli::files::source::{Source, check_unchanged};
use crate::cli::planning::format_choice;
use crate::cli::planning::job::{Action, Job, Target};
use crate::cli::planning::plan::Plan;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::outcome::{Named, Outcome};
use crate::cli::reporting::progress::Progress;

/// Does `job`. `progress` counts the input's bytes.
pub fn run_one(job: &Job, progress: &Progress) -> Result<Outcome> {
    let source = Source::open(&job.input)?;
    progress.expect(source.length());
    let mut input = source.input(progress);
    let layout = image_layout(job, &mut input);
    let layout = layout.map_err(|error| Failure::from(error).about(&source.label))?;
    let planned = Plan::new(job, &mut input);
    let plan = planned
        .map_err(|error| Failure::at_offset(error, job.settings.offset).about(&source.label))?;

    let blame = |error| Failure::from(error).about(&source.label);
    let start = input.position();
    if job.remake {
        // The stream will be read again.
        input.measure().map_err(blame)?;
    }

    let (mut sink, mut output) = (None, None);
    if let Some(destination) = &plan.destination {
        let opened = open_output(job, destination, &source)?;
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
    };
    let report = match job.action {
        Action::Compress(_) => transfer.compress(&mut input, job)?,
        Action::Decompress(_) => transfer.decompress(&mut input)?,
    };
    if let (Some(layout), Some(offset)) = (layout, job.settings.offset)
        && layout.breaks(offset, report.input_bytes)
    {
        bail!(Failure::from(layout.error()).about(&source.label));
    }
    let remade = job.remake.then(|| {
        input.rewind_to(start)?;
        retropack::remake(plan.codec, &mut input, &plan.settings)
    });
    let remade = remade.transpose().map_err(blame)?;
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

/// For a job on a stream inside an image: the image's layout, if that can break the stream.
fn image_layout(job: &Job, input: &mut Input) -> retropack::Result<Option<ImageLayout>> {
    if job.settings.offset.is_none() {
        return Ok(None);
    }
    Ok(ImageLayout::of(input.head()?.bytes))
}

fn open_output(job: &Job, destination: &Destination, source: &Source) -> Result<Sink> {
    if let Target::InDirectory(directory) = &job.target {
        create_directory(directory)?;
    }
    if destination.is_default && !matches!(Place::of(&job.input), Ok(Place::Name(_))) {
        let failure = Failure::new("cannot create an output beside a descriptor or a device");
        bail!(failure.about(&source.label).hint(NAME_AN_OUTPUT));
    }
    let mut sources = vec![source];
    sources.extend(job.other_inputs.iter());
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
