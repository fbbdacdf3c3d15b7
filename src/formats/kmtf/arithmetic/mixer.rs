//! Predicting one yes-or-no decision from several contexts at once.
//!
//! Each context, such as "the last two bytes" or "the current word", has a counter that estimates
//! the chance of a yes from what happened there before. No single context is always the best guide,
//! so the mixer learns how far to trust each. It turns every chance into log odds ([`STRETCH`]),
//! takes a weighted sum, and turns that back into a chance ([`SQUASH`]). In log odds a confident
//! counter outweighs many that know nothing. After the decision, each weight moves in the direction
//! that would have made the error smaller. This is logistic mixing, as in the PAQ compressors.
//!
//! All of it is integer arithmetic, so every machine predicts alike.

use super::counter::{Counter, Counters};
use crate::base::Result;
use crate::coding::range::RangeCoder;

/// Log odds are in 256ths, and clamped to this.
const MAX_ODDS: i32 = 3071;

/// The chance, in 65,536ths, for each log odds from `-MAX_ODDS` up.
static SQUASH: [u16; 2 * MAX_ODDS as usize + 1] = {
    /// e^(-1/256), in units of 2^-32.
    const DECAY: u64 = 4_278_222_805;
    let mut table = [0; 2 * MAX_ODDS as usize + 1];
    let (mut odds, mut power) = (0, 1u64 << 32);
    while odds <= MAX_ODDS as usize {
        let chance = (1 << 48) / ((1 << 32) + power);
        table[MAX_ODDS as usize + odds] = chance as u16;
        table[MAX_ODDS as usize - odds] = (65_536 - chance) as u16;
        (odds, power) = (odds + 1, (power * DECAY) >> 32);
    }
    table
};

/// The inverse of [`SQUASH`], for the top 12 bits of a chance.
static STRETCH: [i16; 4096] = {
    let mut table = [0; 4096];
    let (mut chance, mut at) = (0, 0);
    while chance < 4096 {
        while (SQUASH[at] as usize) < 16 * chance + 8 {
            at += 1;
        }
        table[chance] = (at as i32 - MAX_ODDS) as i16;
        chance += 1;
    }
    table
};

/// A weight, in 65,536ths, stays within this, so that nothing can overflow.
const MAX_WEIGHT: i32 = 1 << 19;

/// The sets of weights that a decision can choose from.
const SETS: usize = 32;

/// Counters, and the weights that mix `N` of them at a time.
pub struct Mixer<const N: usize> {
    pub counters: Counters,
    /// By set, input, and the counter's use count: one that has seen more can count for more.
    weights: [[[i32; 8]; N]; SETS],
}

impl<const N: usize> Mixer<N> {
    pub fn new(length: usize, max_bits: u32) -> Result<Self> {
        Ok(Self {
            counters: Counters::new(length, max_bits)?,
            weights: [[[80_000 / N as i32; 8]; N]; SETS],
        })
    }

    /// Codes `bit` as the counters at `places` predict it. They and the weights then learn from it.
    #[inline(always)]
    pub fn decide(
        &mut self,
        coder: &mut impl RangeCoder,
        bit: bool,
        places: [usize; N],
        set: usize,
    ) -> bool {
        let (counters, weights) = (&mut *self.counters.cells, &mut self.weights[set % SETS]);
        let states: [Counter; N] = std::array::from_fn(|i| counters[places[i]]);
        let odds: [i32; N] =
            std::array::from_fn(|i| STRETCH[states[i].chance() as usize / 2].into());
        let uses = |i: usize| states[i].uses();
        let sum: i64 = (0..N)
            .map(|i| i64::from(odds[i] * weights[i][uses(i)]))
            .sum();
        let mixed = ((sum >> 16) as i32).clamp(-MAX_ODDS, MAX_ODDS);
        let chance = SQUASH[(mixed + MAX_ODDS) as usize];

        let bit = coder.bit(bit, chance.into());

        let error = (i32::from(bit) << 16) - i32::from(chance);
        for i in 0..N {
            let weight = &mut weights[i][uses(i)];
            let rounded_step = (odds[i] * error + (1 << 14)) >> 15;
            *weight = (*weight + rounded_step).clamp(-MAX_WEIGHT, MAX_WEIGHT);
            counters[places[i]] = states[i].after(bit);
        }
        bit
    }
}
