//! Whether LZSS tokens look like an encoder's work, for formats with little or no header.
//!
//! Any bytes read as tokens, so a scan needs more than that they decode. Chance bytes soon give
//! themselves away with a match from before the start of the data. Padding and tables pass that
//! test by reading as literals, but their literals repeat, where an encoder would use a match.

use crate::base::SURE;

/// Fewer matches than this prove nothing: it is by its matches that a stranger fails.
const TELLING_MATCHES: u64 = 2;

/// Every encoder looks at least this far back.
const REACH: u32 = 4000;

/// Any encoder may have been told to keep off the distances under this.
pub const NEAR_DISTANCE: u32 = 3;

/// What the tokens so far have shown.
#[derive(Default)]
pub struct Evidence {
    length: u64,
    matches: u64,
    /// The latest literals, and how many have come in a row.
    literals: u64,
    run: u32,
}

impl Evidence {
    /// Takes a literal, and returns whether the tokens are still likely.
    #[inline(always)]
    pub fn literal(&mut self, byte: u8) -> bool {
        self.length += 1;
        self.literals = self.literals << 8 | u64::from(byte);
        self.run += 1;
        // Four bytes twice over, which covers eight equal ones and a pair four times.
        self.run < 8 || self.literals >> 32 != self.literals & 0xffff_ffff
    }

    /// Takes a match, and returns whether the tokens are still likely.
    #[inline(always)]
    pub fn copy(&mut self, distance: usize, length: usize) -> bool {
        let is_inside = distance as u64 <= self.length;
        self.length += length as u64;
        self.matches += 1;
        self.run = 0;
        is_inside
    }

    /// The length of the data so far.
    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn matches(&self) -> u64 {
        self.matches
    }

    /// Whether there have been enough matches to go by.
    pub fn is_telling(&self) -> bool {
        self.matches >= TELLING_MATCHES
    }
}

/// Counts the [evidence](crate::Codec::evidence) in a stream's first tokens.
///
/// Half of all chance tokens are matches, and while the data is short nearly all of those reach
/// before its start. So each token there counts for a bit. Once the data has filled the window, any
/// token is sound and counts for nothing. Nor does one that repeats the last, as in padding.
pub struct Opening<T> {
    /// How many more bytes of data fill the window.
    room: usize,
    last: Option<T>,
    pub bits: u32,
}

impl<T: PartialEq> Opening<T> {
    pub fn new(window: usize) -> Self {
        Self {
            room: window,
            last: None,
            bits: 0,
        }
    }

    /// Takes a sound token that gives `length` bytes, and returns whether the next is worth taking.
    pub fn take(&mut self, token: T, length: usize) -> bool {
        let last = self.last.replace(token);
        self.bits += u32::from(last != self.last);
        self.room = self.room.saturating_sub(length);
        self.room > 0 && self.bits < SURE
    }
}

/// Counts the places where three literals in a row had come before, so that a match would have done.
///
/// An encoder leaves few of those. Machine code and tables of small numbers, read as tokens, are
/// full of them.
pub struct MissedMatches {
    /// By hash: three literals, and where they ended. The first is kept while it is in reach.
    seen: [(u32, u32); 256],
    least_distance: u32,
    count: u64,
}

impl MissedMatches {
    pub fn new() -> Self {
        Self::beyond(NEAR_DISTANCE as usize)
    }

    /// For an encoder that copies from no nearer than `least_distance`.
    pub fn beyond(least_distance: usize) -> Self {
        Self {
            seen: [(u32::MAX, 0); 256],
            least_distance: least_distance as u32,
            count: 0,
        }
    }

    /// Looks at the literal that `evidence` has just taken, and returns the count so far.
    #[inline(always)]
    pub fn note(&mut self, evidence: &Evidence) -> u64 {
        if evidence.run < 3 {
            return self.count;
        }
        let (three, here) = (evidence.literals as u32 & 0xff_ffff, evidence.length as u32);
        let (earlier, there) = &mut self.seen[(three.wrapping_mul(0x9e37_79b1) >> 24) as usize];
        let distance = here.wrapping_sub(*there);
        if *earlier != three || distance > REACH {
            (*earlier, *there) = (three, here);
        } else if distance >= self.least_distance {
            self.count += 1;
        }
        self.count
    }
}
