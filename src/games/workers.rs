//! Work on a tree with all cores.
//!
//! One archive may hold nearly all of a game, at any depth. So every level may share its items
//! out, and takes whatever threads are idle at that moment.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::base::Settings;
use crate::coding::pipeline::STREAMING_THREADS;

#[derive(Debug)]
pub struct Workers {
    /// How many more threads may run.
    idle: AtomicUsize,
}

impl Workers {
    /// `threads` is as [`Settings::threads`].
    pub fn new(threads: usize) -> Self {
        let mut settings = Settings::default();
        settings.threads = threads;
        let idle = settings.thread_count().clamp(1, STREAMING_THREADS) - 1;
        Self { idle: idle.into() }
    }

    /// What `work` makes of each of `items`, in their order. It may call `map` itself.
    pub fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        if items.len() < 2 {
            return items.iter().map(work).collect();
        }
        let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let do_one = || {
            let index = next.fetch_add(1, SeqCst);
            let result = (index, work(items.get(index)?));
            let mut results = results.lock().unwrap_or_else(PoisonError::into_inner);
            results.push(result);
            Some(())
        };
        // A thread that runs out of items gives up its turn, unless it is the last. That one hands
        // its turn to the caller, who has waited for it.
        let working = AtomicUsize::new(1);
        let stop = || {
            if working.fetch_sub(1, SeqCst) > 1 {
                self.idle.fetch_add(1, SeqCst);
            }
        };
        let help = || {
            while do_one().is_some() {}
            stop();
        };
        thread::scope(|scope| {
            loop {
                while next.load(SeqCst) + working.load(SeqCst) < items.len() && self.take_turn() {
                    working.fetch_add(1, SeqCst);
                    // If the system has no thread to give, those that run do all the work.
                    if thread::Builder::new().spawn_scoped(scope, help).is_err() {
                        working.fetch_sub(1, SeqCst);
                    }
                }
                if do_one().is_none() {
                    break stop();
                }
            }
        });
        let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_unstable_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }

    /// How many threads one item may use just now, its own included.
    pub fn available(&self) -> usize {
        self.idle.load(SeqCst) + 1
    }

    fn take_turn(&self) -> bool {
        let one_less = |idle: usize| idle.checked_sub(1);
        self.idle.fetch_update(SeqCst, SeqCst, one_less).is_ok()
    }
}
