//! A progress bar that appears only on a terminal, and only once the work has proved long.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanDuration, ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// A shared handle. The default one shows nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Mutex<State>>>);

struct State {
    /// When the command began, and when the current piece of work did.
    started: Instant,
    work_started: Instant,
    total: Option<u64>,
    done: u64,
    /// The most that `done` has been.
    furthest: u64,
    bar: Option<ProgressBar>,
    /// The thread that redraws the bar, which ends when the sender is dropped.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl State {
    fn draw(&mut self) {
        if self.furthest == 0 || self.started.elapsed() < DELAY {
            return;
        }
        let message = if self.total == Some(self.done) {
            // The input is all read, but some formats work on megabytes at a time.
            "finishing".into()
        } else if self.total == Some(self.furthest) {
            "second pass".into()
        } else {
            pace(self.done, self.total, self.work_started.elapsed())
        };
        let bar = self.bar.get_or_insert_with(|| new_bar(self.total));
        bar.set_position(self.done);
        bar.set_message(message);
        bar.tick();
    }
}

impl Progress {
    pub fn new(enabled: bool) -> Self {
        let state = || State {
            started: Instant::now(),
            work_started: Instant::now(),
            total: None,
            done: 0,
            furthest: 0,
            bar: None,
            ticker: None,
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
        self.with(|state| {
            (state.total, state.done, state.furthest) = (total, 0, 0);
            state.work_started = Instant::now();
            state.ticker = self.start_ticker();
        });
    }

    /// Keeps the bar alive while no input is being read, if a thread is to be had.
    fn start_ticker(&self) -> Option<(Sender<()>, JoinHandle<()>)> {
        let (sender, receiver) = mpsc::channel();
        let progress = self.clone();
        let thread = thread::Builder::new().spawn(move || {
            while receiver.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                progress.with(State::draw);
            }
        });
        Some((sender, thread.ok()?))
    }

    /// Gives the total, unless [`start`](Self::start) gave one for a larger piece of work.
    pub fn expect(&self, total: Option<u64>) {
        self.with(|state| state.total = state.total.or(total));
    }

    /// Counts `bytes` as done. A second pass over the input counts them back.
    pub fn advance(&self, bytes: i64) {
        self.with(|state| {
            state.done = state.done.saturating_add_signed(bytes);
            state.furthest = state.furthest.max(state.done);
            if state.ticker.is_none() {
                state.draw();
            }
        });
    }

    /// Takes the bar off the screen.
    pub fn finish(&self) {
        if let Some((sender, thread)) = self.with(|state| state.ticker.take()).flatten() {
            drop(sender);
            let _ = thread.join();
        }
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

/// The average speed so far, and the time that is left at that speed.
///
/// The bar's own estimate would start afresh each time the input is read again from further back,
/// and would not know of the work that was done before the bar appeared.
fn pace(done: u64, total: Option<u64>, elapsed: Duration) -> String {
    let speed = done as f64 / elapsed.as_secs_f64().max(1e-3);
    let mut text = format!("{}/s", HumanBytes(speed as u64));
    if let Some(total) = total
        && let Ok(left) = Duration::try_from_secs_f64(total.saturating_sub(done) as f64 / speed)
    {
        text += &format!(", {:#} left", HumanDuration(left));
    }
    text
}

fn new_bar(total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "{spinner} {wide_bar} {percent:>3}% of {total_bytes}, {msg}",
        ),
        None => (ProgressBar::no_length(), "{spinner} {bytes}, {msg}"),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pace_gives_speed_and_time_left_where_they_are_known() {
        let two_seconds = Duration::from_secs(2);
        assert_eq!(
            pace(4 << 20, Some(24 << 20), two_seconds),
            "2.00 MiB/s, 10s left"
        );
        assert_eq!(pace(4 << 20, None, two_seconds), "2.00 MiB/s");
        assert_eq!(pace(0, Some(1), Duration::ZERO), "0 B/s");
    }
}
