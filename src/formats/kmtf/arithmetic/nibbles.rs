//! How the small model codes a byte that is not in its context's list: a nibble at a time, from the
//! mean of two adaptive distributions.

use bytemuck::cast;
use wide::{i16x16, u16x16};

use crate::base::Result;
use crate::coding::pages::{Pages, zeroed};
use crate::coding::range::RangeCoder;

/// What a distribution adds up to. The rest of 2^15 gives every value a share of at least 1.
const TOTAL: i16 = 32_752;

/// Sixteen numbers that rise from `first` by `step`.
const fn ramp(step: i16, first: i16) -> [i16; 16] {
    let mut lanes = [first; 16];
    let mut i = 1;
    while i < 16 {
        lanes[i] = lanes[i - 1] + step;
        i += 1;
    }
    lanes
}

const INDEX: [i16; 16] = ramp(1, 0);
const UNIFORM: [i16; 16] = ramp(TOTAL / 16, TOTAL / 16);

/// A distribution's use count stops here.
const MAX_USES: usize = 28;

/// How far a distribution moves towards what happened, in 65,536ths, by its use count.
const RATES: [i16; 32] = {
    let mut rates = [0; 32];
    let mut uses = 0;
    while uses <= MAX_USES {
        rates[uses] = (65_536 / (uses + 4)) as i16;
        uses += 1;
    }
    rates
};

/// For each nibble, the cumulative distribution in which it is certain, less the uniform one.
static CERTAIN: [[i16; 16]; 16] = {
    let mut table = [[0; 16]; 16];
    let mut at = 0;
    while at < 256 {
        let (nibble, lane) = (at / 16, at % 16);
        let cumulative = if lane >= nibble { TOTAL } else { 0 };
        table[nibble][lane] = cumulative - UNIFORM[lane];
        at += 1;
    }
    table
};

/// For each of two context bytes and each of its values: the high nibble, and the low one after
/// each high one.
const CELLS: usize = 2 * 256 * 17;

pub struct Nibbles {
    /// Cumulative distributions less the uniform one, so that zeroed memory is uniform.
    skews: Pages<i16x16>,
    uses: Box<[u8; CELLS]>,
}

impl Nibbles {
    pub fn new() -> Result<Self> {
        Ok(Self {
            skews: Pages::new(CELLS)?,
            uses: zeroed(),
        })
    }

    /// Codes `byte`, given the last two bytes in the low end of `history`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl RangeCoder, byte: u8, history: u64) -> u8 {
        let rows = [
            usize::from(history as u8),
            256 + usize::from((history >> 8) as u8),
        ];
        let high = self.nibble(coder, usize::from(byte >> 4), [17 * rows[0], 17 * rows[1]]);
        let cells = [17 * rows[0] + 1 + high, 17 * rows[1] + 1 + high];
        (16 * high + self.nibble(coder, usize::from(byte & 15), cells)) as u8
    }

    #[inline(always)]
    fn nibble(&mut self, coder: &mut impl RangeCoder, nibble: usize, cells: [usize; 2]) -> usize {
        let skews = &mut *self.skews;
        let old = [skews[cells[0]], skews[cells[1]]];
        let uniform = i16x16::from_array(UNIFORM);
        let [a, b]: [u16x16; 2] = [cast(old[0] + uniform), cast(old[1] + uniform)];
        let mean: i16x16 = cast((a + b) >> 1u32);
        let nibble = coder.nibble(nibble, mean + i16x16::from_array(INDEX)) % 16;
        let certain = i16x16::from_array(CERTAIN[nibble]);
        for i in 0..2 {
            let uses = usize::from(self.uses[cells[i]]);
            let rate = i16x16::splat(RATES[uses % 32]);
            skews[cells[i]] = old[i] + (certain - old[i]).mul_keep_high(rate);
            self.uses[cells[i]] = (uses + 1).min(MAX_USES) as u8;
        }
        nibble
    }
}
