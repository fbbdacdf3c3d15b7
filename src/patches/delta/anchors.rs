//! The first pass: long matches anywhere in a base of any size, found with a small table.

use super::step::{Source, Step, common_prefix, common_suffix};
use crate::base::{ReadAt, Result};
use crate::coding::bits::load;
use crate::coding::pages::Pages;

/// The bytes that are hashed, and so the shortest anchor.
const KEY: usize = 32;
const MOST_SAMPLES: u64 = 1 << 21;

/// A hash table of samples, taken from the base at even intervals.
pub struct Samples<'a> {
    base: &'a dyn ReadAt,
    interval: u64,
    /// The low half of a sample's hash, and its number counted from 1.
    slots: Pages<[u32; 2]>,
    /// How far a hash is shifted to give its slot.
    shift: u32,
}

#[inline]
fn hash(key: &[u8]) -> u64 {
    let word = |index: usize| u64::from_le_bytes(load(key, 8 * index));
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(super::GOLDEN);
    [word(0), word(1), word(2), word(3), 0]
        .into_iter()
        .fold(0, mix)
}

impl<'a> Samples<'a> {
    pub fn new(base: &'a dyn ReadAt) -> Result<Self> {
        let interval = base
            .length()
            .div_ceil(MOST_SAMPLES)
            .next_power_of_two()
            .max(64);
        let slot_count = (2 * (base.length() / interval + 1)).next_power_of_two();
        let mut slots = Pages::<[u32; 2]>::new(slot_count as usize)?;
        let shift = 64 - slot_count.ilog2();
        base.visit(0..base.length(), |position, piece| {
            let first = (position.next_multiple_of(interval) - position) as usize;
            let table = &mut *slots;
            for at in (first..piece.len().saturating_sub(KEY - 1)).step_by(interval as usize) {
                let hash = hash(&piece[at..at + KEY]);
                let slot = &mut table[(hash >> shift) as usize];
                // Of equal samples the first stays, since the longest match starts there.
                if slot[1] == 0 {
                    *slot = [hash as u32, ((position + at as u64) / interval) as u32 + 1];
                }
            }
            Ok(())
        })?;
        Ok(Self {
            base,
            interval,
            slots,
            shift,
        })
    }

    /// Where `key` probably is in the base.
    #[inline]
    fn find(&self, key: &[u8]) -> Option<u64> {
        let hash = hash(key);
        let [check, number] = self.slots[(hash >> self.shift) as usize];
        (number != 0 && check == hash as u32).then(|| u64::from(number - 1) * self.interval)
    }

    /// Long matches and runs in `bytes`, in order and without overlap. They lie at `start` in the
    /// result, but the steps count from 0. `shift` is how far the last match lay ahead in the base.
    pub fn anchors(&self, bytes: &[u8], start: u64, shift: &mut i64) -> Result<Vec<Step>> {
        let (mut anchors, mut buffer) = (Vec::new(), Vec::new());
        let (mut at, mut covered) = (0, 0);
        while let Some(key) = bytes.get(at..at + KEY) {
            let (found, is_run) = (self.find(key), key[..KEY - 1] == key[1..]);
            if found.is_none() && !is_run && at > 0 {
                at += 1;
                continue;
            }
            let (position, mut best) = (start + at as u64, None::<Step>);
            let mut consider = |step: Step| {
                if step.length >= best.map_or(KEY as u64 - 1, |best| best.length + 2) {
                    best = Some(step);
                }
            };
            // Data that occurs twice is best taken from where it was, or from beside its neighbour.
            let mut places = vec![Some(position), position.checked_add_signed(*shift), found];
            places.dedup();
            for from in places.into_iter().flatten() {
                consider(self.extend(&bytes[covered..], at - covered, from, &mut buffer)?);
            }
            if is_run {
                consider(Step {
                    at: (at - covered) as u64 + 1,
                    length: common_prefix(&bytes[at..], &bytes[at + 1..]) as u64,
                    source: Source::Result(at as u64),
                });
            }
            let Some(mut best) = best else {
                at += 1;
                continue;
            };
            best.at += covered as u64;
            if let Source::Base(from) = best.source {
                *shift = from as i64 - (start + best.at) as i64;
            }
            anchors.push(best);
            (at, covered) = (best.end() as usize, best.end() as usize);
        }
        Ok(anchors)
    }

    /// The longest match in which `bytes[at]` comes from `from` in the base. It may be empty.
    fn extend(&self, bytes: &[u8], at: usize, from: u64, buffer: &mut Vec<u8>) -> Result<Step> {
        // Most matches are short, so the reads start small and grow.
        let sizes = || (0..).map(|round: u32| 256 << (2 * round.min(4)));
        let (mut ahead, mut behind) = (0, 0);
        for size in sizes() {
            buffer.resize(size, 0);
            let count = self.base.read_at(from + ahead as u64, buffer)?;
            let same = common_prefix(&buffer[..count], &bytes[at + ahead..]);
            ahead += same;
            if same < size {
                break;
            }
        }
        for size in sizes().take_while(|_| ahead > 0) {
            let (before, end) = (&bytes[..at - behind], from - behind as u64);
            buffer.resize(end.min(size.min(before.len()) as u64) as usize, 0);
            self.base.read_exact_at(end - buffer.len() as u64, buffer)?;
            let same = common_suffix(buffer, before);
            behind += same;
            if same < size {
                break;
            }
        }
        Ok(Step {
            at: (at - behind) as u64,
            length: (behind + ahead) as u64,
            source: Source::Base(from - behind as u64),
        })
    }
}
