//! Sega's choice of codes, which is Fano's method with a few habits of its own.

use std::cmp::Reverse;

use super::codes::{ByRun, COLOURS, Code, MAX_CODE, MAX_RUN, Stretch, price};

/// A run that is rarer than this gets no code.
const LEAST_COUNT: u32 = 3;

/// The codes for `stretches`, when each is cut into runs of 8 pixels and one of the rest.
pub fn codes(stretches: &[Stretch]) -> ByRun<Code> {
    let mut counts = ByRun::<u32>::default();
    for stretch in stretches {
        let (counts, others) = (&mut counts[usize::from(stretch.colour)], stretch.pixels - 1);
        counts[MAX_RUN - 1] += others / MAX_RUN as u32;
        counts[others as usize % MAX_RUN] += 1;
    }
    // The sort is stable, so runs with equal counts stay in order of length and then of colour.
    let mut runs: Vec<_> = (0..MAX_RUN * COLOURS)
        .map(|i| (i % COLOURS, i / COLOURS))
        .collect();
    let count = |&(colour, run): &(usize, usize)| counts[colour][run];
    runs.retain(|run| count(run) >= LEAST_COUNT);
    runs.sort_by_key(|run| Reverse(count(run)));

    let mut listed = vec![Code::default(); runs.len()];
    split(
        &runs.iter().map(count).collect::<Vec<_>>(),
        Code::default(),
        &mut listed,
    );
    let mut codes = ByRun::<Code>::default();
    for (i, &(colour, run)) in runs.iter().enumerate() {
        // The commoner run gets the shorter code. Which of equal ones depends on these very swaps.
        let shortest = (i..listed.len()).min_by_key(|&other| price(listed[other].length));
        listed.swap(i, shortest.unwrap_or(i));
        codes[colour][run] = listed[i];
    }
    codes
}

/// Fills `codes` with codes that start with `prefix`, for runs that have these `counts`.
fn split(counts: &[u32], prefix: Code, codes: &mut [Code]) {
    let extended = |bits: u8, length: u8| Code {
        bits: prefix.bits << length | bits,
        length: prefix.length + length,
    };
    let is_all_ones = prefix.bits.count_ones() == prefix.length.into();
    match codes {
        [] => {}
        [code] => *code = if is_all_ones { extended(0, 1) } else { prefix },
        _ if prefix.length == MAX_CODE => {}
        _ => {
            let half = counts.iter().sum::<u32>() / 2;
            let (mut cut, mut before) = (0, 0);
            while before + counts[cut] <= half {
                before += counts[cut];
                cut += 1;
            }
            cut += usize::from(half - before >= before + counts[cut] - half);
            // A sixth 1 would start an inline run.
            let length = if is_all_ones && prefix.length == 5 {
                2
            } else {
                1
            };
            split(&counts[..cut], extended(0, length), &mut codes[..cut]);
            split(&counts[cut..], extended(1, length), &mut codes[cut..]);
        }
    }
}
