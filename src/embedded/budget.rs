//! Keeping a scan's time in proportion to the image.

use super::places::VETTED_BYTES;

/// A format may read this much for places that come to nothing, as much again for each 64 KiB that
/// the search has passed, and twice the whole image. Real files need far less.
const WASTE_ALLOWED: u64 = 1 << 20;

/// Many long failures, as in a long stream that is cut short, would take quadratic time. So past a
/// limit, the places that a failure has read through are skipped.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub resume_at: u64,
    wasted: u64,
}

impl Budget {
    /// Notes that `read` bytes from `place` on came to nothing.
    #[inline]
    pub fn waste(&mut self, place: u64, read: u64, image_length: u64) {
        self.wasted += read;
        let earned = place * (WASTE_ALLOWED / VETTED_BYTES as u64);
        if self.wasted > WASTE_ALLOWED + earned + 2 * image_length {
            self.resume_at = place + read;
        }
    }
}
