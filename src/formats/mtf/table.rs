//! The table from a context's key to its list. Its probing and growth are part of the format,
//! because a crowded table hands one context's list to another.

use bytemuck::{Pod, Zeroable};

use crate::base::{Error, Result};
use crate::coding::memory::{Pages, prefetch};

const FIRST_CAPACITY: usize = 256;
const MAX_CAPACITY: usize = 1 << 28;

/// Keys have 31 bits. This marks a slot as used.
const USED: u32 = 1 << 31;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Slot {
    key: u32,
    pub list: u64,
}

pub struct Table {
    slots: Pages<Slot>,
    used: u32,
    /// Nine tenths of the capacity, as `f32` computes it, rounded down and up.
    limit: [u32; 2],
    memory: u64,
}

fn limit(capacity: usize) -> [u32; 2] {
    let limit = capacity as f32 * 0.9;
    [limit.floor() as u32, limit.ceil() as u32]
}

impl Table {
    pub fn new(memory: u64) -> Result<Self> {
        Ok(Self {
            slots: allocate(FIRST_CAPACITY, 0, memory)?,
            used: 0,
            limit: limit(FIRST_CAPACITY),
            memory,
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, key: u32) {
        // A search often runs on into the next cache line.
        let first = self
            .slots
            .as_ptr()
            .wrapping_add(key as usize & (self.slots.len() - 1));
        prefetch(first);
        prefetch(first.wrapping_add(4));
    }

    /// The slot for `key`, and whether it was empty. If it was, [`count`](Self::count) is due.
    #[inline(always)]
    pub fn claim(&mut self, key: u32) -> (&mut Slot, bool) {
        let slots = &mut *self.slots;
        let (key, mask) = (key | USED, slots.len() - 1);
        let mut at = key as usize & mask;
        let mut patience = if self.used >= self.limit[1] {
            7
        } else {
            usize::MAX
        };
        while slots[at].key != key && slots[at].key != 0 && patience > 0 {
            (at, patience) = ((at + 1) & mask, patience - 1);
        }
        let slot = &mut slots[at];
        let was_empty = slot.key == 0;
        slot.key = key;
        (slot, was_empty)
    }

    /// Counts a slot as newly used, and doubles the table if that makes it too full.
    #[inline(always)]
    pub fn count(&mut self) -> Result<()> {
        self.used += 1;
        match self.used > self.limit[0] && self.slots.len() < MAX_CAPACITY {
            true => self.grow(),
            false => Ok(()),
        }
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let capacity = self.slots.len();
        let old = std::mem::replace(
            &mut self.slots,
            allocate(2 * capacity, capacity, self.memory)?,
        );
        self.used = 0;
        for slot in old.iter().filter(|slot| slot.key != 0) {
            *self.claim(slot.key).0 = *slot;
            self.used += 1;
        }
        self.limit = limit(2 * capacity);
        Ok(())
    }
}

/// A table of `capacity` slots, if it fits `memory` beside the `held` slots of the old one.
fn allocate(capacity: usize, held: usize, memory: u64) -> Result<Pages<Slot>> {
    let needed = (capacity + held) as u64 * size_of::<Slot>() as u64;
    if needed > memory {
        return Err(Error::MemoryLimit {
            needed,
            limit: memory,
        });
    }
    Pages::new(capacity)
}
