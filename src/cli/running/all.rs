//! Doing a command's jobs, on all cores.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs::Metadata;
use std::panic::resume_unwind;
use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::Result;

use super::one::run_one;
use crate::cli::files::place::is_standard;
use crate::cli::files::signals;
use crate::cli::planning::job::Job;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Exit;
use crate::cli::reporting::outcome::Outcome;
use crate::cli::reporting::progress::Progress;

/// No format gives a second thread anything to do on a file of this size.
const SMALL_FILE: u64 = 64 << 10;

/// Runs every job, whatever happens to the others, and tells of each in the order given.
pub fn run_all(
    mut jobs: Vec<Job>,
    console: &Console,
    mut tell: impl FnMut(&Outcome) -> Result<()> + Send,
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
    } else if let Some(job) = jobs.first_mut() {
        if is_small(job) {
            job.settings.threads = 1;
        } else {
            signals::install();
            console.progress.start(None);
        }
        report(job, run_one(job, &console.progress))?;
    }
    Ok(exit)
}

/// Whether the job is done in less time than threads and a signal handler take to set up.
fn is_small(job: &Job) -> bool {
    let is_small = |file: Metadata| file.is_file() && file.len() <= SMALL_FILE;
    !is_standard(&job.input) && job.input.metadata().is_ok_and(is_small)
}

fn run_batch(
    mut jobs: Vec<Job>,
    progress: &Progress,
    report: impl FnMut(&Job, Result<Outcome>) -> Result<()> + Send,
) -> Result<()> {
    signals::install();
    let threads = jobs[0].settings.thread_count();
    let size = |job: &Job| {
        let ask = || job.input.metadata().map_or(0, |metadata| metadata.len());
        job.known_size.unwrap_or_else(ask)
    };
    let sizes: Vec<_> = jobs.iter().map(size).collect();
    progress.start(Some(sizes.iter().sum()));
    let queue = Mutex::new(share_out(&mut jobs, &sizes, threads).into_iter());
    let take_next = || queue.lock().ok()?.next();

    // The results that wait for their turn, the job whose turn it is, and who is told.
    let reporting = Mutex::new((HashMap::new(), 0, report));
    let work = || -> Result<()> {
        while let Some(index) = take_next() {
            let result = run_one(&jobs[index], progress);
            let mut guard = reporting.lock().unwrap_or_else(PoisonError::into_inner);
            let (finished, next, report) = &mut *guard;
            finished.insert(index, result);
            while let Some(result) = finished.remove(next) {
                // The work stops once there is nobody left to report to.
                report(&jobs[*next], result).inspect_err(|_| while take_next().is_some() {})?;
                *next += 1;
            }
        }
        Ok(())
    };
    thread::scope(|scope| {
        // If a thread cannot start, the others do its part.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..threads.min(jobs.len())).filter_map(spawn).collect();
        others.into_iter().fold(work(), |done, other| {
            done.and(other.join().unwrap_or_else(|panic| resume_unwind(panic)))
        })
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
