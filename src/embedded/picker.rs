//! Asking the formats which places could start one of their streams.

use std::mem;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use super::places::{Place, VETTED_BYTES, Window};
use crate::base::{Codec, Result, Starts};
use crate::images::Image;

/// The places in this much of the data are picked at a time.
const WINDOW: u64 = 512 << 10;
/// All the formats look at this much in turn, while it is in the CPU's nearest cache.
const STRETCH: usize = 16 << 10;
/// No stream starts with this many zeros, or bytes of `FF`.
pub const LONGEST_FILL: usize = 16;

#[derive(Clone, Debug)]
pub struct Picker {
    pub formats: Vec<&'static dyn Codec>,
    pub align: u64,
    pub has_magic_anywhere: bool,
    pub is_asked_for: bool,
}

impl Picker {
    /// The picks in `range`, in order. `bytes` are the data from its start on.
    pub fn pick(&self, bytes: &[u8], range: Range<u64>) -> Vec<Place> {
        let count = bytes.len().min((range.end - range.start) as usize);
        let step = self.align.min(STRETCH as u64) as usize;
        let mut picked = Vec::new();
        for start in (0..count).step_by(STRETCH) {
            let end = count.min(start + STRETCH);
            // ROMs are often half blank.
            if is_blank(&bytes[start..bytes.len().min(end + LONGEST_FILL)]) {
                continue;
            }
            let mut starts = Starts::new(bytes, start..end, step);
            let past_step = (range.start + start as u64) % self.align;
            starts.first_step = ((self.align - past_step) % self.align).min(step as u64) as usize;
            starts.has_magic_anywhere = self.has_magic_anywhere;
            starts.is_asked_for = self.is_asked_for;
            let earlier = picked.len();
            for (format, codec) in self.formats.iter().enumerate() {
                picked.extend(codec.find_starts(&starts).into_iter().map(|at| Place {
                    at: range.start + at as u64,
                    format: Some(format),
                }));
            }
            picked[earlier..].sort();
        }
        picked
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes, [0 | 0xff, rest @ ..] if bytes.starts_with(rest))
}

/// The picks of a search, a window at a time. A second thread picks in the next window while the
/// first tries the places of this one.
#[derive(Debug)]
pub struct Picks {
    pub picker: Picker,
    /// Whether a second thread is allowed, and has not been asked for yet.
    may_spawn: bool,
    helper: Option<Helper>,
    /// The latest window's places, and the picks among them.
    range: Range<u64>,
    picked: Vec<Place>,
    /// The buffer for the second thread's next window.
    spare: Window,
}

impl Picks {
    pub fn new(picker: Picker, threads: usize) -> Self {
        Self {
            picker,
            may_spawn: threads > 1,
            helper: None,
            range: 0..0,
            picked: Vec::new(),
            spare: Window::default(),
        }
    }

    /// The end of a first part of `left`, and the picks in that part. `window` comes to hold it.
    pub fn next(
        &mut self,
        image: &mut Image,
        window: &mut Window,
        left: Range<u64>,
    ) -> Result<(u64, Vec<Place>)> {
        let window_from = |start: u64| start..left.end.min(start + WINDOW);
        if !self.range.contains(&left.start)
            && let Some((read, range, picked)) = self.helper.as_mut().and_then(Helper::finish)
        {
            self.spare = mem::replace(window, read);
            (self.range, self.picked) = (range, picked);
        }
        if !self.range.contains(&left.start) {
            let range = window_from(left.start);
            self.picked = self
                .picker
                .pick(load(window, image, &range)?, range.clone());
            self.range = range;
        }
        if self.range.end < left.end {
            self.start_on(image, window_from(self.range.end))?;
        }
        let end = self.range.end.min(left.end);
        let index = |at| self.picked.partition_point(|place| place.at < at);
        Ok((end, self.picked[index(left.start)..index(end)].to_vec()))
    }

    /// Gives `range` to the second thread, if there is one and it is idle.
    fn start_on(&mut self, image: &mut Image, range: Range<u64>) -> Result<()> {
        if mem::take(&mut self.may_spawn) {
            self.helper = Helper::spawn(self.picker.clone());
        }
        if let Some(helper) = self.helper.as_mut().filter(|helper| helper.range.is_none()) {
            load(&mut self.spare, image, &range)?;
            let sent = helper
                .windows
                .send((mem::take(&mut self.spare), range.clone()));
            helper.range = sent.ok().map(|()| range);
        }
        Ok(())
    }
}

/// The bytes of `range`, and as many after it as a format is shown.
fn load<'w>(window: &'w mut Window, image: &mut Image, range: &Range<u64>) -> Result<&'w [u8]> {
    let count = (range.end - range.start) as usize + VETTED_BYTES;
    window.at(image, range.start, count)
}

/// The second thread. It ends when this is dropped.
#[derive(Debug)]
struct Helper {
    windows: Sender<(Window, Range<u64>)>,
    picks: Receiver<(Window, Vec<Place>)>,
    /// What it is working on.
    range: Option<Range<u64>>,
}

impl Helper {
    /// `None` if the system has no thread to give.
    fn spawn(picker: Picker) -> Option<Self> {
        let (windows, given) = channel::<(Window, Range<u64>)>();
        let (done, picks) = channel();
        let work = move || {
            given.into_iter().try_for_each(|(window, range)| {
                let picked = picker.pick(window.rest(range.start), range);
                done.send((window, picked)).ok()
            })
        };
        thread::Builder::new().spawn(work).ok()?;
        Some(Self {
            windows,
            picks,
            range: None,
        })
    }

    /// Waits for what it is working on, if anything.
    fn finish(&mut self) -> Option<(Window, Range<u64>, Vec<Place>)> {
        let range = self.range.take()?;
        let (window, picked) = self.picks.recv().ok()?;
        Some((window, range, picked))
    }
}
