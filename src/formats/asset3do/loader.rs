//! A model of `kit/3do/rp_load.c`: the room that it needs for some pieces, and how long it takes.
//!
//! The drive and the CPU work side by side. The drive serves a short queue of reads. The CPU
//! waits until a piece has arrived, and adds a read to the queue for each that it sees finish.

use std::collections::VecDeque;

use super::header::{BODY_START, HEADER_BYTES};
use super::piece::{Piece, TAG_BYTES};
use crate::base::Report;
use crate::coding::lzss_3do::tokenwise::{Estimate, SECTOR, read_cycles};

const READ_BYTES: u64 = 8192;
const QUEUE: usize = 4;

/// The loader's own cycles, as the devkit compiles it.
const CALL_CYCLES: u64 = 1500;
const READ_CYCLES: u64 = 300;
const PIECE_CYCLES: u64 = 100;
const MOVED_WORD_CYCLES: u64 = 8;

/// The length of the file that holds `pieces`.
pub fn file_size(pieces: &[Piece]) -> u64 {
    let with_tag = |piece: &Piece| TAG_BYTES + piece.file_bytes();
    HEADER_BYTES + pieces.iter().map(with_tag).sum::<u64>()
}

/// The least margin with which no piece overwrites input that is still to be read.
pub fn least_margin(pieces: &[Piece]) -> u64 {
    // From the end back: the bytes of the file, and of the data, from this piece's start on.
    let (mut in_file, mut in_data, mut margin) = (0, 0, 0);
    for piece in pieces.iter().rev() {
        in_file += piece.file_bytes();
        in_data += piece.plain_bytes();
        let gap = match piece {
            Piece::Stored { .. } => 0,
            Piece::Packed(tally) => tally.gap(),
        };
        margin = margin.max((in_file + gap).saturating_sub(in_data));
        in_file += TAG_BYTES;
    }
    margin
}

/// The cycles from the call of `rp_load` to its return.
pub fn load_cycles(pieces: &[Piece], margin: u64) -> u64 {
    let size = file_size(pieces);
    let plain: u64 = pieces.iter().map(Piece::plain_bytes).sum();
    let mut clock = Clock::after_first_sector(size);
    clock.copy(clock.arrived.saturating_sub(BODY_START));

    let (mut offset, mut written) = (HEADER_BYTES, 0);
    for piece in pieces {
        offset += TAG_BYTES;
        let end = offset + piece.file_bytes();
        clock.now += PIECE_CYCLES;
        match piece {
            Piece::Packed(tally) => {
                clock.wait_for(end);
                clock.now += tally.kit_cycles();
            }
            // It was read straight to where it belongs.
            Piece::Stored { .. } if size - offset == plain + margin - written => {
                clock.wait_for(end);
            }
            Piece::Stored { .. } => {
                while offset < end {
                    clock.wait_for(offset + 1);
                    let ready = clock.arrived.min(end);
                    clock.copy(ready - offset);
                    offset = ready;
                }
            }
        }
        offset = end;
        written += piece.plain_bytes();
    }
    clock.now
}

/// Adds the fields that describe `pieces` and their loading to `report`.
pub fn describe(pieces: &[Piece], margin: u64, report: Report) -> Report {
    let (mut plain, mut stored, mut folio) = (0, 0, 0);
    for piece in pieces {
        plain += piece.plain_bytes();
        match piece {
            Piece::Stored { bytes } => stored += bytes,
            Piece::Packed(tally) => folio += tally.folio_cycles(),
        }
    }
    let estimate = Estimate {
        kit: load_cycles(pieces, margin),
        plain: read_cycles(plain),
        folio: read_cycles(file_size(pieces)) + folio,
        margin,
    };
    let report = report
        .with("pieces", pieces.len() as u64)
        .with("stored_bytes", stored);
    estimate.add_to(report)
}

/// The CPU's time, and the reads that the drive has been given.
struct Clock {
    now: u64,
    /// For each queued read: when it finishes, and the offset that it reaches.
    queue: VecDeque<(u64, u64)>,
    /// Offsets in the file: `arrived <= asked <= size`.
    arrived: u64,
    asked: u64,
    size: u64,
}

impl Clock {
    fn after_first_sector(size: u64) -> Self {
        let mut clock = Self {
            now: CALL_CYCLES + read_cycles(SECTOR),
            queue: VecDeque::new(),
            arrived: size.min(SECTOR),
            asked: size.min(SECTOR),
            size,
        };
        clock.fill_queue();
        clock
    }

    fn fill_queue(&mut self) {
        while self.asked < self.size && self.queue.len() < QUEUE {
            let bytes = READ_BYTES.min(self.size - self.asked);
            self.now += READ_CYCLES;
            self.asked += bytes;
            let drive_free = self.queue.back().map_or(0, |&(finish, _)| finish);
            let finish = drive_free.max(self.now) + read_cycles(bytes);
            self.queue.push_back((finish, self.asked));
        }
    }

    fn wait_for(&mut self, offset: u64) {
        while self.arrived < offset
            && let Some((finish, reached)) = self.queue.pop_front()
        {
            self.now = self.now.max(finish);
            self.arrived = reached;
            self.fill_queue();
        }
    }

    fn copy(&mut self, bytes: u64) {
        self.now += bytes / 4 * MOVED_WORD_CYCLES;
    }
}
