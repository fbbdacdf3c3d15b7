//! The inner loop of the window scan: finds the sources that have three given bytes at three given offsets.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::ops::Range;

use wide::u8x16;

use super::{Tie, vector};

/// The sources that are tested at once.
pub const BLOCK: usize = 32;

/// For each probe: the bytes that the sources have at its offset, and the byte that is wanted.
pub type Probes<'a> = [(&'a [[u8; BLOCK]], u8); 3];

/// Takes blocks from the end of `blocks` that `tie` prefers, up to one with sources that pass all
/// the probes. Returns that block, and a bit for each of those sources.
#[inline(always)]
pub fn next(probes: &Probes, blocks: &mut Range<usize>, tie: Tie) -> Option<(usize, u32)> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the CPU has AVX2, which is all that the function needs.
        return unsafe { avx2::next(probes, blocks, tie) };
    }
    portable(probes, blocks, tie)
}

fn portable(probes: &Probes, blocks: &mut Range<usize>, tie: Tie) -> Option<(usize, u32)> {
    first_passing(probes, blocks, tie, |[a, b, c]| {
        let half = |at: usize| {
            let equal =
                |bytes: &[u8], i: usize| vector(bytes, at).simd_eq(u8x16::splat(probes[i].1));
            (equal(a, 0) & equal(b, 1) & equal(c, 2)).to_bitmask()
        };
        half(0) | half(16) << 16
    })
}

/// [`next`], given the function that tests one block.
#[inline(always)]
fn first_passing(
    probes: &Probes,
    blocks: &mut Range<usize>,
    tie: Tie,
    passing: impl Fn([&[u8; BLOCK]; 3]) -> u32,
) -> Option<(usize, u32)> {
    let [a, b, c] = [0, 1, 2].map(|i| &probes[i].0[blocks.clone()]);
    let mut tested = a
        .iter()
        .zip(b)
        .zip(c)
        .map(|((a, b), c)| passing([a, b, c]))
        .enumerate();
    let (index, sources) = match tie {
        Tie::Farthest => tested.find(|&(_, sources)| sources != 0)?,
        Tie::Nearest => tested.rfind(|&(_, sources)| sources != 0)?,
    };
    let block = blocks.start + index;
    match tie {
        Tie::Farthest => blocks.start = block + 1,
        Tie::Nearest => blocks.end = block,
    }
    Some((block, sources))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kernels_find_every_source_in_order() {
        let data: Vec<u8> = (0..3000u32).map(|i| (i * i / 7 % 5 * 60) as u8).collect();
        let offsets = [0, 3, 40];
        for at in 0..50 {
            let probes = offsets.map(|i| (data[i..].as_chunks().0, data[at + i]));
            let passes = |source: usize| offsets.iter().all(|i| data[source + i] == data[at + i]);
            let bits = |block| {
                (0..BLOCK)
                    .map(|i| u32::from(passes(BLOCK * block + i)) << i)
                    .sum()
            };
            let mut expected: Vec<(usize, u32)> =
                (0..90).map(|block| (block, bits(block))).collect();
            expected.retain(|&(_, sources)| sources != 0);
            for tie in [Tie::Farthest, Tie::Nearest] {
                for kernel in [portable, next] {
                    let mut blocks = 0..90;
                    let found = std::iter::from_fn(|| kernel(&probes, &mut blocks, tie));
                    assert_eq!(found.collect::<Vec<_>>(), expected);
                }
                expected.reverse();
            }
        }
    }
}
