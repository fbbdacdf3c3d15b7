//! Hash chains: for each position, the way back to the last one that starts with the same bytes.
//!
//! Positions are kept modulo 2^16 and hashes collide, so a link may lead to a stranger or to
//! before the data. Whoever follows it checks for both. What is certain is that a chain skips no
//! position in the window that does start with the same bytes.

use crate::coding::memory::zeroed;

const HASH_BITS: u32 = 15;

/// The latest position with each hash.
pub struct Heads(Box<[u16; 1 << HASH_BITS]>);

impl Default for Heads {
    fn default() -> Self {
        Self(zeroed())
    }
}

impl Heads {
    /// Sets each of `links` to the distance, less one, from that position of `data` to the last
    /// with the same hash of `KEY` bytes. `data` must be 7 bytes longer than `links`.
    pub fn link<const KEY: usize>(&mut self, data: &[u8], links: &mut [u16]) {
        // What an earlier piece left here would make the output depend on the threads' timing.
        self.0.fill(0);
        for (at, (link, bytes)) in links.iter_mut().zip(data.array_windows()).enumerate() {
            let factor = 0x9e37_79b1_85eb_ca87u64 << (64 - 8 * KEY);
            let hash = u64::from_le_bytes(*bytes).wrapping_mul(factor) >> (64 - HASH_BITS);
            let head = &mut self.0[hash as usize];
            *link = (at as u16).wrapping_add(*head);
            // The complement is `-at - 1`, which leaves a later position only an addition to do.
            *head = !(at as u16);
        }
    }
}
