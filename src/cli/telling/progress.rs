//! A progress bar that appears only on a terminal, and only once the work has proved long.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);

/// A shared handle. The default one shows nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Mutex<State>>>);

struct State {
    started: Instant,
    total: Option<u64>,
    done: u64,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(enabled: bool) -> Self {
        let state = || State {
            started: Instant::now(),
            total: None,
            done: 0,
            bar: None,
        };
        Self(enabled.then(|| Arc::new(Mutex::new(state()))))
    }

    fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> Option<T> {
        let state = self.0.as_ref()?.lock();
        Some(action(&mut state.unwrap_or_else(PoisonError::into_inner)))
    }

    /// Begins work of `total` bytes, if that is known.
    pub fn start(&self, total: Option<u64>) {
        self.finish();
        self.with(|state| (state.total, state.done) = (total, 0));
    }

    /// Gives the total, unless [`start`](Self::start) gave one for a larger piece of work.
    pub fn expect(&self, total: Option<u64>) {
        self.with(|state| state.total = state.total.or(total));
    }

    /// Counts `bytes` as done. A second pass over the input counts them back.
    pub fn advance(&self, bytes: i64) {
        self.with(|state| {
            state.done = state.done.saturating_add_signed(bytes);
            if state.started.elapsed() >= DELAY {
                let bar = state.bar.get_or_insert_with(|| new_bar(state.total));
                bar.set_position(state.done);
            }
        });
    }

    /// Takes the bar off the screen.
    pub fn finish(&self) {
        if let Some(bar) = self.with(|state| state.bar.take()).flatten() {
            bar.finish_and_clear();
        }
    }

    /// Runs `print` with the bar out of its way.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.with(|state| state.bar.clone()).flatten() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    /// Counts what is read from or written to `inner`.
    pub fn watch<T>(&self, inner: T) -> Watched<T> {
        Watched {
            inner,
            position: 0,
            progress: self.clone(),
        }
    }
}

fn new_bar(total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "{wide_bar} {percent:>3}% {bytes}/{total_bytes}",
        ),
        None => (
            ProgressBar::no_length(),
            "{spinner} {bytes} ({bytes_per_sec})",
        ),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("a valid template"))
}

pub struct Watched<T> {
    inner: T,
    position: u64,
    progress: Progress,
}

impl<T> Watched<T> {
    fn move_to(&mut self, position: u64) {
        self.progress
            .advance(position as i64 - self.position as i64);
        self.position = position;
    }
}

impl<T: Read> Read for Watched<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.move_to(self.position + count as u64);
        Ok(count)
    }
}

impl<T: Write> Write for Watched<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.move_to(self.position + count as u64);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<T: Seek> Seek for Watched<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.inner.seek(to)?;
        // A look at the end, to learn the length, is no progress.
        if !matches!(to, SeekFrom::End(_)) {
            self.move_to(position);
        }
        Ok(position)
    }
}
