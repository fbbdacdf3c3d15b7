//! The sieve for CPUs with AVX2, which test a whole block of sources in one vector.

use std::arch::x86_64::{
    _mm256_and_si256, _mm256_cmpeq_epi8, _mm256_movemask_epi8, _mm256_set1_epi8,
};
use std::ops::Range;

use super::{Probes, Tie, first_passing};

#[target_feature(enable = "avx2")]
pub fn next(probes: &Probes, blocks: &mut Range<usize>, tie: Tie) -> Option<(usize, u32)> {
    first_passing(probes, blocks, tie, |bytes| {
        let equal = |i: usize| {
            let wanted = _mm256_set1_epi8(probes[i].1 as i8);
            _mm256_cmpeq_epi8(bytemuck::cast(*bytes[i]), wanted)
        };
        let all = _mm256_and_si256(_mm256_and_si256(equal(0), equal(1)), equal(2));
        _mm256_movemask_epi8(all) as u32
    })
}
