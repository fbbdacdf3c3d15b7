//! Runs the jobs of a stream on several threads, in bounded memory, and keeps their results in
//! order.
//!
//! Each job passes three stages: `fill` (in turn), `work` (on any thread) and `drain` (in the
//! order of filling). Every thread runs all three, so reading and writing overlap with the work
//! and two cores need no third thread. Jobs are reused, which keeps their buffers warm.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use crate::base::Result;

/// For jobs of about a megabyte, more threads than this only wait for the serial stages, and the
/// cap bounds memory on a large machine.
pub const STREAMING_THREADS: usize = 8;

/// Runs jobs until `fill` returns `false` (that job is the last) or a stage fails.
///
/// The error returned is the first in stream order, whatever the thread count. At most
/// `threads + 2` jobs exist, and no thread is started until there is a second job.
pub fn run<J: Default + Send>(
    threads: usize,
    mut fill: impl FnMut(&mut J) -> Result<bool> + Send,
    work: impl Fn(&mut J) + Sync,
    mut drain: impl FnMut(&mut J) -> Result<()> + Send,
) -> Result<()> {
    // A scan decodes thousands of tiny streams, for which the locks would cost more than the work.
    if threads <= 1 {
        let (mut job, mut more) = (J::default(), true);
        while more {
            more = fill(&mut job)?;
            work(&mut job);
            drain(&mut job)?;
        }
        return Ok(());
    }
    let pipeline = Pipeline {
        front: Mutex::new(Front {
            fill: &mut fill,
            next: Some(0),
            threads_to_start: threads.saturating_sub(1),
        }),
        work: &work,
        drain: Mutex::new(&mut drain),
        queue: Mutex::new(Queue {
            idle: Vec::new(),
            jobs_to_make: threads + 2,
            done: BTreeMap::new(),
            next: 0,
            stopped: false,
            outcome: Ok(()),
        }),
        changed: Condvar::new(),
    };
    thread::scope(|scope| pipeline.serve(scope));
    std::mem::replace(&mut lock(&pipeline.queue).outcome, Ok(()))
}

struct Pipeline<'a, J> {
    front: Mutex<Front<'a, J>>,
    work: &'a (dyn Fn(&mut J) + Sync),
    drain: Mutex<Stage<'a, J, ()>>,
    queue: Mutex<Queue<J>>,
    changed: Condvar,
}

type Stage<'a, J, T> = &'a mut (dyn FnMut(&mut J) -> Result<T> + Send);

struct Front<'a, J> {
    fill: Stage<'a, J, bool>,
    /// The next job's number, or `None` after the last.
    next: Option<u64>,
    threads_to_start: usize,
}

struct Queue<J> {
    idle: Vec<J>,
    jobs_to_make: usize,
    /// Jobs that wait for their turn to drain, with what `fill` said of them.
    done: BTreeMap<u64, (J, Result<bool>)>,
    /// The number of the job to drain next. It advances only after that job has drained, which
    /// keeps a second thread from draining at the same time.
    next: u64,
    stopped: bool,
    outcome: Result<()>,
}

/// A panic in one thread is re-raised by the scope, so the others may carry on past the poison.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<J: Default + Send> Pipeline<'_, J> {
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let _guard = StopOnPanic(self);
        while let Some(mut job) = self.idle_job() {
            let mut front = lock(&self.front);
            let Some(number) = front.next else { return };
            let filled = (front.fill)(&mut job);
            front.next = matches!(filled, Ok(true)).then_some(number + 1);
            if front.next.is_some() && front.threads_to_start > 0 {
                front.threads_to_start -= 1;
                // If the system has no thread to give, those that run do all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, || self.serve(scope));
            }
            drop(front);
            if filled.is_ok() {
                (self.work)(&mut job);
            }
            self.hand_in(number, job, filled);
        }
    }

    fn idle_job(&self) -> Option<J> {
        let busy = |q: &mut Queue<J>| !q.stopped && q.idle.is_empty() && q.jobs_to_make == 0;
        let waited = self.changed.wait_while(lock(&self.queue), busy);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        (!queue.stopped).then(|| {
            queue.idle.pop().unwrap_or_else(|| {
                queue.jobs_to_make -= 1;
                J::default()
            })
        })
    }

    /// Queues a finished job, then drains every job whose turn has come.
    fn hand_in(&self, number: u64, job: J, filled: Result<bool>) {
        let mut queue = lock(&self.queue);
        queue.done.insert(number, (job, filled));
        while !queue.stopped {
            let next = queue.next;
            let Some((mut job, filled)) = queue.done.remove(&next) else {
                return;
            };
            drop(queue);
            let more = filled.and_then(|more| lock(&self.drain)(&mut job).map(|()| more));
            queue = lock(&self.queue);
            queue.next += 1;
            queue.idle.push(job);
            queue.stopped |= !matches!(more, Ok(true));
            queue.outcome = more.map(drop);
            self.changed.notify_all();
        }
    }
}

/// Keeps the other threads from waiting for a job that will never come back.
struct StopOnPanic<'p, 'a, J>(&'p Pipeline<'a, J>);

impl<J> Drop for StopOnPanic<'_, '_, J> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.queue).stopped = true;
            self.0.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Error;

    /// Squares 1 to 200 with uneven delays. The stages fail at the given numbers.
    fn squares(threads: usize, fill_fails: u64, drain_fails: u64) -> (Vec<u64>, Result<()>) {
        let (mut count, mut seen) = (0, Vec::new());
        let fail_at = |limit, at| {
            if limit == at {
                return Err(Error::OutputLimit { limit });
            }
            Ok(())
        };
        let fill = |job: &mut u64| {
            count += 1;
            *job = count;
            fail_at(fill_fails, count).map(|()| count < 200)
        };
        let work = |job: &mut u64| {
            thread::sleep(std::time::Duration::from_micros(*job % 7 * 40));
            *job *= *job;
        };
        let outcome = run(threads, fill, work, |job| {
            seen.push(*job);
            fail_at(drain_fails, seen.len() as u64)
        });
        (seen, outcome)
    }

    #[test]
    fn jobs_drain_in_order() {
        for threads in [1, 2, 9] {
            let (seen, outcome) = squares(threads, 0, 0);
            assert!(outcome.is_ok());
            assert!(seen.into_iter().eq((1..=200).map(|n| n * n)));
        }
    }

    #[test]
    fn the_earliest_error_wins() {
        for threads in [1, 2, 9] {
            let (seen, outcome) = squares(threads, 51, 50);
            assert!(matches!(outcome, Err(Error::OutputLimit { limit: 50 })));
            assert_eq!(seen.len(), 50);
            let (seen, outcome) = squares(threads, 20, 50);
            assert!(matches!(outcome, Err(Error::OutputLimit { limit: 20 })));
            assert_eq!(seen.len(), 19);
        }
    }

    #[test]
    #[should_panic]
    fn a_panic_does_not_hang_the_other_threads() {
        let mut count = 0;
        let fill = |job: &mut u32| {
            count += 1;
            *job = count;
            Ok(true)
        };
        let _ = run(3, fill, |job| assert_ne!(*job, 5), |_| Ok(()));
    }
}
