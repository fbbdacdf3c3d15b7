//! The search for the codes that give the smallest stream.
//!
//! Once a colour's eight code lengths are fixed, so is the cheapest way to split each of its
//! stretches into runs. Colours affect each other only by the room that their codes take in the
//! console's table. So each colour tries lengths near its present ones, and keeps the cheapest that
//! it has seen for each amount of room. The room is then shared out exactly, as in a knapsack
//! problem, and the two steps are repeated until no colour changes.

use super::codes::{ByRun, COLOURS, Code, MAX_CODE, MAX_RUN, Stretch, price};

/// The entries of the console's table that codes may fill. The other four start an inline run.
const ROOM: usize = 252;

/// Stretches up to this long are split in the cheapest way. A longer one first loses whole runs.
const SPAN: usize = 32;

/// The length of the code for each run of one colour, or 0 where it has none.
type Lengths = [u8; MAX_RUN];

/// The cheapest ways to split stretches of one colour into runs.
pub struct Splits {
    prices: [u32; MAX_RUN],
    /// The fewest bits for each number of pixels.
    bits: [u32; SPAN + 1],
}

impl Splits {
    pub fn new(lengths: Lengths) -> Self {
        Self::up_to(SPAN, lengths)
    }

    #[inline(always)]
    fn up_to(longest: usize, lengths: Lengths) -> Self {
        let (prices, mut bits) = (lengths.map(price), [0; SPAN + 1]);
        for pixels in 1..=longest {
            let ways = bits[..pixels].iter().rev().zip(prices);
            bits[pixels] = ways.fold(u32::MAX, |least, (rest, price)| least.min(rest + price));
        }
        Self { prices, bits }
    }

    /// The pixels in the first run of a stretch that has `pixels`.
    pub fn first_run(&self, pixels: usize) -> usize {
        if pixels > SPAN {
            return MAX_RUN;
        }
        let bits = |&run: &usize| self.prices[run - 1] + self.bits[pixels - run];
        (1..=pixels.min(MAX_RUN))
            .rev()
            .min_by_key(bits)
            .unwrap_or(pixels)
    }
}

/// What is known of one colour.
struct Colour {
    /// How many stretches have each length, after long ones have lost `whole_runs` runs of 8.
    stretches: [u32; SPAN + 1],
    whole_runs: u32,
    longest: usize,
    /// For each amount of room, the fewest bits seen, and the lengths that gave them.
    cheapest: [(u32, Lengths); ROOM + 1],
}

impl Colour {
    const NEW: Self = Self {
        stretches: [0; SPAN + 1],
        whole_runs: 0,
        longest: 0,
        cheapest: [(u32::MAX, [0; MAX_RUN]); ROOM + 1],
    };

    fn count(&mut self, pixels: usize) {
        let whole_runs = pixels.saturating_sub(SPAN).div_ceil(MAX_RUN);
        let rest = pixels - whole_runs * MAX_RUN;
        self.whole_runs += whole_runs as u32;
        self.stretches[rest] += 1;
        self.longest = self.longest.max(rest);
    }

    /// Works out what the colour costs with `lengths`, its part of the table included.
    fn try_lengths(&mut self, lengths: Lengths) {
        let coded = lengths.iter().filter(|&&length| length != 0);
        let room: usize = coded.clone().map(|length| 1 << (MAX_CODE - length)).sum();
        let Some(cheapest) = self.cheapest.get_mut(room) else {
            return;
        };
        let splits = Splits::up_to(self.longest, lengths);
        let stretches = self.stretches.iter().zip(splits.bits);
        let bits = stretches.map(|(count, bits)| count * bits).sum::<u32>()
            + self.whole_runs * splits.prices[MAX_RUN - 1]
            + 16 * coded.count() as u32
            + 8 * u32::from(room > 0);
        if bits < cheapest.0 {
            *cheapest = (bits, lengths);
        }
    }

    /// Tries every change to one of `lengths`, and the small changes to any two or three.
    fn try_near(&mut self, lengths: Lengths) {
        let runs = self.longest.min(MAX_RUN);
        for run in 0..runs {
            for length in 0..=MAX_CODE {
                self.try_lengths(with(lengths, run, length));
            }
        }
        self.try_small_changes(lengths, runs, 3);
    }

    /// Tries changing up to `changes` of the first `runs` lengths, each by a step or to no code.
    fn try_small_changes(&mut self, lengths: Lengths, runs: usize, changes: usize) {
        for run in 0..runs {
            let steps: &[u8] = match lengths[run] {
                0 => &[MAX_CODE, MAX_CODE - 1, MAX_CODE - 2],
                MAX_CODE => &[MAX_CODE - 1, 0],
                length => &[length - 1, length + 1, 0],
            };
            for &length in steps {
                let changed = with(lengths, run, length);
                self.try_lengths(changed);
                if changes > 1 {
                    self.try_small_changes(changed, run, changes - 1);
                }
            }
        }
    }
}

fn with(mut lengths: Lengths, run: usize, length: u8) -> Lengths {
    lengths[run] = length;
    lengths
}

/// Codes for `stretches` that cost no more than `start`, with which the search begins.
pub fn codes(stretches: &[Stretch], start: &ByRun<Code>) -> ByRun<Code> {
    let mut colours = [Colour::NEW; COLOURS];
    for stretch in stretches {
        colours[usize::from(stretch.colour)].count(stretch.pixels as usize);
    }
    let mut chosen = start.map(|codes| codes.map(|code| code.length));
    let mut searched: [Vec<Lengths>; COLOURS] = Default::default();
    for colour in &mut colours {
        colour.try_lengths([0; MAX_RUN]);
    }
    loop {
        let mut is_settled = true;
        for ((colour, searched), lengths) in colours.iter_mut().zip(&mut searched).zip(chosen) {
            if !searched.contains(&lengths) {
                searched.push(lengths);
                colour.try_near(lengths);
                is_settled = false;
            }
        }
        if is_settled {
            return canonical(&chosen);
        }
        chosen = share_room(&colours);
    }
}

/// The cheapest choice of known lengths, one for each colour, that fits in the table.
fn share_room(colours: &[Colour; COLOURS]) -> ByRun<u8> {
    // The fewest bits for the first colours, in at most each amount of room.
    let mut bits = [[0; ROOM + 1]; COLOURS + 1];
    for (i, colour) in colours.iter().enumerate() {
        let (before, mut least) = (bits[i], u32::MAX);
        bits[i + 1].fill(u32::MAX);
        for (room, &(own, _)) in colour.cheapest.iter().enumerate() {
            // More room is worth taking only for fewer bits.
            if own < least {
                least = own;
                for (total, others) in bits[i + 1][room..].iter_mut().zip(before) {
                    *total = (own + others).min(*total);
                }
            }
        }
    }
    let (mut chosen, mut left) = (ByRun::default(), ROOM);
    for (i, colour) in colours.iter().enumerate().rev() {
        let total = |&room: &usize| colour.cheapest[room].0.saturating_add(bits[i][left - room]);
        let room = (0..=left).min_by_key(total).unwrap_or(0);
        chosen[i] = colour.cheapest[room].1;
        left -= room;
    }
    chosen
}

/// Gives out codes from 0 up, the shortest first. As they fit in [`ROOM`], none is all ones or
/// starts like an inline run.
fn canonical(lengths: &ByRun<u8>) -> ByRun<Code> {
    let (mut codes, mut filled) = (ByRun::<Code>::default(), 0);
    for length in 1..=MAX_CODE {
        let all = codes
            .as_flattened_mut()
            .iter_mut()
            .zip(lengths.as_flattened());
        for (code, _) in all.filter(|&(_, &wanted)| wanted == length) {
            let bits = filled >> (MAX_CODE - length);
            *code = Code { bits, length };
            filled += 1 << (MAX_CODE - length);
        }
    }
    codes
}
