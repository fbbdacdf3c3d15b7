//! The table from a context's key to its list. Its probing and growth are part of the format,
//! because a crowded table hands one context's list to another.

use bytemuck::{Pod, Zeroable};

use crate::base::{Error, Result};
use crate::coding::pages::Pages;
use crate::coding::prefetch::prefetch;

const FIRST_CAPACITY: usize = 256;
const MAX_CAPACITY: usize = 1 << 28;

/// A table may always take this much. A file with a fixed table is told by the growing one
/// failing on it, which must not be cut short by a small limit.
const LEAST_MEMORY: u64 = 64 << 10;

/// Keys have 31 bits. This marks a slot as used.
const USED: u32 = 1 << 31;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Slot {
    key: u32,
    pub list: u64,
}

crate::base::choices! {
    /// What a context table does when it is nine tenths full.
    pub enum Growth {
        /// It doubles.
        Doubling = "growing",
        /// It stays at its first size, as when the thesis tool is given `-m`.
        Fixed = "fixed",
    }
}

/// Nine tenths of the capacity, as the thesis tool's `f32` computes it.
#[derive(Clone, Copy)]
struct LoadLimit {
    rounded_down: u32,
    rounded_up: u32,
}

impl LoadLimit {
    fn of(capacity: usize) -> Self {
        let limit = capacity as f32 * 0.9;
        Self {
            rounded_down: limit.floor() as u32,
            rounded_up: limit.ceil() as u32,
        }
    }
}

pub struct Table {
    slots: Pages<Slot>,
    used: u32,
    limit: LoadLimit,
    max_capacity: usize,
    /// The most bytes that it may take.
    memory: u64,
}

impl Table {
    pub fn new(growth: Growth, memory: u64) -> Result<Self> {
        Ok(Self {
            slots: Pages::new(FIRST_CAPACITY)?,
            used: 0,
            limit: LoadLimit::of(FIRST_CAPACITY),
            max_capacity: match growth {
                Growth::Doubling => MAX_CAPACITY,
                Growth::Fixed => FIRST_CAPACITY,
            },
            memory: memory.max(LEAST_MEMORY),
        })
    }

    /// A copy that never grows. This table must not have grown yet.
    pub fn fixed_copy(&self) -> Result<Self> {
        let mut copy = Self::new(Growth::Fixed, self.memory)?;
        copy.slots.copy_from_slice(&self.slots);
        copy.used = self.used;
        Ok(copy)
    }

    pub fn has_grown(&self) -> bool {
        self.slots.len() > FIRST_CAPACITY
    }

    /// The table's growth, once it has been full enough for that to make a difference.
    pub fn growth_that_shows(&self) -> Option<Growth> {
        if self.has_grown() {
            Some(Growth::Doubling)
        } else if self.used > self.limit.rounded_down {
            Some(Growth::Fixed)
        } else {
            None
        }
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
        // In a crowded table, the eighth slot is taken whoever has it.
        let is_crowded = self.used >= self.limit.rounded_up;
        let mut steps_left = if is_crowded { 7 } else { usize::MAX };
        while slots[at].key != key && slots[at].key != 0 && steps_left > 0 {
            at = (at + 1) & mask;
            steps_left -= 1;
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
        if self.used > self.limit.rounded_down && self.slots.len() < self.max_capacity {
            self.grow()?;
        }
        Ok(())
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
        self.limit = LoadLimit::of(2 * capacity);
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
