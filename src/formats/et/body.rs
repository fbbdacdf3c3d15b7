//! Reading the codes without reading the padding after them.
//!
//! Padding decodes as well as anything else, and a file's last codes may well look like padding. So
//! [`Body`] holds back the runs of zeros and `FF` at the end of the input. All that comes before
//! them is decoded in bulk, and [`Ending`](super::ending::Ending) then takes just as many more
//! codes as the header's length calls for.

use std::collections::VecDeque;
use std::io::{self, Read};

use crate::base::Input;

/// No more runs than this count as padding; see [`Trailer`](crate::Trailer).
const PADDING_RUNS: usize = 3;

/// One byte, repeated.
#[derive(Clone, Copy)]
pub struct Run {
    pub byte: u8,
    pub length: u64,
}

/// The rest of an input, less what may be padding at its end.
pub struct Body<'a, 'b> {
    input: &'a mut Input<'b>,
    /// Runs that turned out not to be at the end. They are handed out first.
    released: VecDeque<Run>,
    /// What was read after those.
    waiting: VecDeque<u8>,
    /// The runs at the end of all that has been read.
    held: VecDeque<Run>,
}

impl<'a, 'b> Body<'a, 'b> {
    pub fn new(input: &'a mut Input<'b>) -> Self {
        Self {
            input,
            released: VecDeque::new(),
            waiting: VecDeque::new(),
            held: VecDeque::new(),
        }
    }

    /// The runs that were left out, once all else has been read.
    pub fn into_held(self) -> VecDeque<Run> {
        self.held
    }

    /// Holds back the runs at the end of `bytes`, and returns how many bytes come before them.
    fn hold_back(&mut self, bytes: &[u8]) -> usize {
        let last_runs = bytes.chunk_by(|a, b| a == b).rev().take(PADDING_RUNS);
        let padding = last_runs.take_while(|run| matches!(run[0], 0 | 0xff));
        let before = bytes.len() - padding.map(<[u8]>::len).sum::<usize>();
        if before > 0 {
            self.released.append(&mut self.held);
        }
        for run in bytes[before..].chunk_by(|a, b| a == b) {
            let (byte, length) = (run[0], run.len() as u64);
            match self.held.back_mut() {
                Some(last) if last.byte == byte => last.length += length,
                _ => self.held.push_back(Run { byte, length }),
            }
        }
        let surplus = self.held.len().saturating_sub(PADDING_RUNS);
        self.released.extend(self.held.drain(..surplus));
        before
    }
}

impl Read for Body<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(run) = self.released.front_mut() {
                let count = run.length.min(buffer.len() as u64) as usize;
                buffer[..count].fill(run.byte);
                run.length -= count as u64;
                if run.length == 0 {
                    self.released.pop_front();
                }
                return Ok(count);
            }
            if !self.waiting.is_empty() {
                return self.waiting.read(buffer);
            }
            let count = self.input.read(buffer)?;
            if count == 0 {
                return Ok(0);
            }
            let before = self.hold_back(&buffer[..count]);
            if before > 0 && self.released.is_empty() {
                return Ok(before);
            }
            self.waiting.extend(&buffer[..before]);
        }
    }
}
