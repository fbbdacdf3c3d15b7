//! Doing a command's jobs, on all cores.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::mpsc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::one::run_one;
use crate::cli::files::signals;
use crate::cli::planning::job::Job;
use crate::cli::telling::console::Console;
use crate::cli::telling::failure::Exit;
use crate::cli::telling::outcome::Outcome;

/// Runs every job, whatever happens to the others, and tells of each in the order given.
pub fn run_all(
    jobs: Vec<Job>,
    console: &Console,
    mut tell: impl FnMut(&Outcome) -> Result<()>,
) -> Result<Exit> {
    let (mut exit, count) = (Exit::Success, jobs.len());
    let mut report = |job: &Job, result: Result<Outcome>| match result {
        Ok(outcome) => {
            outcome
                .report
                .warnings
                .iter()
                .for_each(|w| console.warn(&outcome.input.label, w));
            tell(&outcome)
        }
        Err(error) => {
            let worst = if count == 1 {
                Exit::Usage
            } else {
                Exit::Failure
            };
            exit = console.error(&error, Some(&job.input)).min(worst);
            Ok(())
        }
    };
    match &jobs[..] {
        [] => {}
        [job] => report(job, run_one(job, &console.progress))?,
        _ => in_parallel(jobs, console, report)?,
    }
    Ok(exit)
}

fn in_parallel(
    jobs: Vec<Job>,
    console: &Console,
    mut report: impl FnMut(&Job, Result<Outcome>) -> Result<()>,
) -> Result<()> {
    signals::watch();
    let threads = jobs[0].settings.thread_count();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.min(jobs.len()))
        .build();
    let pool = pool.context("cannot start threads")?;
    let sizes: Vec<_> = jobs
        .iter()
        .map(|job| job.input.metadata().map_or(0, |m| m.len()))
        .collect();
    let total: u64 = sizes.iter().sum();
    console.progress.start(Some(total));

    // A file's share of the work, in threads. Large ones go first, so that no core is left with
    // one at the end. The rest keep their order, so that reports come as the work goes.
    let share = |index: usize| threads as f64 * sizes[index] as f64 / total.max(1) as f64;
    let mut queue: Vec<_> = jobs.into_iter().enumerate().collect();
    queue.sort_by_key(|&(index, _)| {
        Reverse((threads > 1 && share(index) > 0.1).then_some(sizes[index]))
    });

    let (sender, results) = mpsc::channel();
    pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            // Sending fails, and so the work stops, once there is nobody left to report to.
            queue
                .into_iter()
                .par_bridge()
                .try_for_each_with(sender, |sender, (index, mut job)| {
                    job.settings.threads = (share(index).ceil() as usize).max(1);
                    let result = run_one(&job, &console.progress);
                    sender.send((index, (job, result))).ok()
                });
        });
        let (mut waiting, mut next) = (HashMap::new(), 0);
        for (index, finished) in results {
            waiting.insert(index, finished);
            while let Some((job, result)) = waiting.remove(&next) {
                report(&job, result)?;
                next += 1;
            }
        }
        Ok(())
    })
}
