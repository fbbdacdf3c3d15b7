//! Doing a command's jobs, on all cores.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Mutex, mpsc};
use std::thread;

use anyhow::Result;

use super::one::run_one;
use crate::cli::planning::job::Job;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Exit;
use crate::cli::reporting::outcome::Outcome;
use crate::cli::reporting::progress::Progress;

/// Runs every job, whatever happens to the others, and tells of each in the order given.
pub fn run_all(
    jobs: Vec<Job>,
    console: &Console,
    mut tell: impl FnMut(&Outcome) -> Result<()>,
) -> Result<Exit> {
    // An option that suits some files of a batch is not wrong usage because it fails on others.
    let is_batch = jobs.len() > 1;
    let worst = if is_batch { Exit::Failure } else { Exit::Usage };
    let mut exit = Exit::Success;
    let mut report = |job: &Job, result: Result<Outcome>| match result {
        Ok(outcome) => {
            outcome.warn(console);
            tell(&outcome)
        }
        Err(error) => {
            exit = console.error(&error, Some(&job.input)).min(worst);
            Ok(())
        }
    };
    if is_batch {
        run_batch(jobs, &console.progress, report)?;
    } else if let Some(job) = jobs.first() {
        console.progress.start(None);
        report(job, run_one(job, &console.progress))?;
    }
    Ok(exit)
}

fn run_batch(
    mut jobs: Vec<Job>,
    progress: &Progress,
    mut report: impl FnMut(&Job, Result<Outcome>) -> Result<()>,
) -> Result<()> {
    let threads = jobs[0].settings.thread_count();
    let size = |job: &Job| job.input.metadata().map_or(0, |metadata| metadata.len());
    let sizes: Vec<_> = jobs.iter().map(size).collect();
    progress.start(Some(sizes.iter().sum()));
    let queue = Mutex::new(share_out(&mut jobs, &sizes, threads).into_iter());
    let take_next = || queue.lock().ok()?.next();
    let jobs = &jobs;

    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..threads.min(jobs.len()) {
            let sender = sender.clone();
            // If this thread cannot start, the others do its part.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                while let Some(index) = take_next() {
                    let result = run_one(&jobs[index], progress);
                    // The work stops once there is nobody left to report to.
                    if sender.send((index, result)).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);

        let mut finished = HashMap::new();
        for (index, job) in jobs.iter().enumerate() {
            while !finished.contains_key(&index)
                && let Ok((other, result)) = results.recv()
            {
                finished.insert(other, result);
            }
            // With no result and no thread left to send one, none could start.
            let result = finished.remove(&index);
            report(job, result.unwrap_or_else(|| run_one(job, progress)))?;
        }
        Ok(())
    })
}

/// Gives each job threads in proportion to its size, and returns the order in which to start them.
///
/// Large ones go first, so that no core is left with one at the end. The rest keep their order, so
/// that reports come as the work goes.
fn share_out(jobs: &mut [Job], sizes: &[u64], threads: usize) -> Vec<usize> {
    let total = sizes.iter().sum::<u64>().max(1);
    let (mut large, mut small) = (Vec::new(), Vec::new());
    for (index, job) in jobs.iter_mut().enumerate() {
        let share = threads as f64 * sizes[index] as f64 / total as f64;
        job.settings.threads = (share.ceil() as usize).max(1);
        if threads > 1 && share > 0.1 {
            large.push(index);
        } else {
            small.push(index);
        }
    }
    large.sort_by_key(|&index| Reverse(sizes[index]));
    [large, small].concat()
}
