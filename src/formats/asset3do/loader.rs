//! A model of `kit/3do/rp_load.c`: how long it takes to load some pieces.
//!
//! The drive and the CPU work side by side. The drive serves a short queue of reads. The CPU
//! waits until a piece has arrived, and adds a read to the queue for each that it sees finish.

use std::collections::VecDeque;

use super::header::{BODY_START, HEADER_BYTES};
use super::piece::{Method, Piece, TAG_BYTES, file_size};
use super::reads::{Plan, sectors};
use crate::base::Report;
use crate::coding::lzss_3do::tokenwise::{Drive, Estimate};

const QUEUE: usize = 4;

/// The loader's own cycles, as the devkit compiles it.
const CALL_CYCLES: u64 = 2000;
const READ_CYCLES: u64 = 300;
const PIECE_CYCLES: u64 = 200;
const MOVED_WORD_CYCLES: u64 = 8;

/// The cycles from the call of `rp_load` to its return.
pub fn load_cycles(pieces: &[Piece], plan: &Plan, margin: u64, drive: Drive) -> u64 {
    let size = file_size(pieces);
    let plain: u64 = pieces.iter().map(|piece| piece.plain_bytes).sum();
    let mut clock = Clock::after_first_read(plan.ends(size), drive);
    clock.copy(clock.arrived.saturating_sub(BODY_START));

    let (mut offset, mut written) = (HEADER_BYTES, 0);
    for piece in pieces {
        offset += TAG_BYTES;
        let end = offset + piece.file_bytes;
        // A stored piece may have been read straight to where it belongs.
        if piece.method == Method::Stored && size - offset != plain + margin - written {
            while offset < end {
                clock.wait_for(offset + 1);
                let ready = clock.arrived.min(end);
                clock.copy(ready - offset);
                offset = ready;
            }
        }
        clock.wait_for(end);
        clock.work(PIECE_CYCLES + piece.cycles);
        offset = end;
        written += piece.plain_bytes;
    }
    clock.now
}

/// Adds the fields that describe `pieces` and their loading to `report`.
pub fn describe(pieces: &[Piece], plan: &Plan, margin: u64, report: Report) -> Report {
    let bytes_in = |counts: fn(Method) -> bool| -> u64 {
        let pieces = pieces.iter().filter(|piece| counts(piece.method));
        pieces.map(|piece| piece.plain_bytes).sum()
    };
    let size = file_size(pieces);
    let folio: u64 = pieces.iter().map(|piece| piece.folio_cycles).sum();
    let estimate = Estimate {
        kit: [Drive::Fast, Drive::Slow].map(|drive| load_cycles(pieces, plan, margin, drive)),
        plain_bytes: bytes_in(|_| true),
        folio: Drive::Fast.load_file_cycles(size) + folio,
        margin,
    };
    let picture_bytes = bytes_in(|method| method == Method::Picture);
    let sound_bytes = bytes_in(|method| matches!(method, Method::Sound(_)));
    let report = report
        .with("pieces", pieces.len() as u64)
        .with("stored_bytes", bytes_in(|method| method == Method::Stored))
        .with("picture_bytes", picture_bytes)
        .with("sound_bytes", sound_bytes)
        .with("reads", plan.ends(size).len() as u64);
    let mut report = estimate.add_to(report);
    // The folio has neither method.
    if picture_bytes + sound_bytes > 0 {
        report.fields.retain(|&(name, _)| name != "folio_load_ms");
    }
    report
}

/// The CPU's time, and the reads that the drive has been given.
struct Clock {
    drive: Drive,
    now: u64,
    /// The offsets that the reads reach, for those not yet sent.
    unsent: VecDeque<u64>,
    /// For each queued read: when it finishes, and the offset that it reaches.
    queue: VecDeque<(u64, u64)>,
    /// When each sector arrives that the driver has still to handle.
    interrupts: VecDeque<u64>,
    /// Offsets in the file: `arrived <= asked`.
    arrived: u64,
    asked: u64,
}

impl Clock {
    fn after_first_read(ends: Vec<u64>, drive: Drive) -> Self {
        let mut unsent = VecDeque::from(ends);
        let first = unsent.pop_front().unwrap_or_default();
        let mut clock = Self {
            drive,
            now: CALL_CYCLES + drive.load_file_cycles(first),
            unsent,
            queue: VecDeque::new(),
            interrupts: VecDeque::new(),
            arrived: first,
            asked: first,
        };
        clock.fill_queue();
        clock
    }

    fn fill_queue(&mut self) {
        while self.queue.len() < QUEUE
            && let Some(end) = self.unsent.pop_front()
        {
            self.work(READ_CYCLES + Drive::DRIVER_READ_CYCLES);
            let drive_free = self.queue.back().map_or(0, |&(finish, _)| finish);
            let mut time = drive_free.max(self.now) + self.drive.command_cycles();
            for _ in 0..sectors(end - self.asked) {
                time += Drive::SECTOR_CYCLES;
                self.interrupts.push_back(time);
            }
            self.asked = end;
            self.queue.push_back((time, end));
        }
    }

    fn wait_for(&mut self, offset: u64) {
        while self.arrived < offset
            && let Some((finish, reached)) = self.queue.pop_front()
        {
            // The sectors that come while the CPU is idle delay nothing.
            let idle = self.interrupts.partition_point(|&time| time < finish);
            self.interrupts.drain(..idle);
            self.work(finish.saturating_sub(self.now));
            self.arrived = reached;
            self.fill_queue();
        }
    }

    fn work(&mut self, cycles: u64) {
        self.now += cycles;
        while self.interrupts.front().is_some_and(|&at| at <= self.now) {
            self.interrupts.pop_front();
            self.now += Drive::DRIVER_SECTOR_CYCLES;
        }
    }

    fn copy(&mut self, bytes: u64) {
        self.work(bytes / 4 * MOVED_WORD_CYCLES);
    }
}
