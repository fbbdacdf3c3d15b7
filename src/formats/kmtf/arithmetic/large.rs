//! Model 1, for size: every decision mixes shorter, longer and sparse contexts.

use super::mixer::Mixer;
use super::{Model, entry_counter};
use crate::base::Result;
use crate::coding::range::RangeCoder;
use crate::coding::ranking::Word;
use crate::formats::kmtf::contexts::{Context, LANES, hash};

const COUNTER_BITS: u32 = 22;

pub struct Large {
    ranks: Mixer<8>,
    escapes: Mixer<7>,
    /// For each lane, hashes of the letters of the current word and of the one before.
    words: [(u64, u64); LANES],
}

impl Model for Large {
    fn new(length: usize) -> Result<Self> {
        Ok(Self {
            ranks: Mixer::new(length, COUNTER_BITS)?,
            escapes: Mixer::new(length, COUNTER_BITS)?,
            words: [(0, 0); LANES],
        })
    }

    #[inline(always)]
    fn code<W: Word>(&mut self, coder: &mut impl RangeCoder, context: &Context<W>, byte: u8) -> u8 {
        let byte = match self.ask_ranks(coder, context, byte) {
            Some(entry) => entry,
            None => self.spell(coder, context, byte),
        };
        let (word, last_word) = &mut self.words[context.lane];
        if byte.is_ascii_alphabetic() {
            *word = hash(*word ^ u64::from(byte | 0x20), 3);
        } else if *word != 0 {
            *last_word = std::mem::take(word);
        }
        byte
    }
}

impl Large {
    /// Asks of each entry of the list in turn whether it is the byte.
    #[inline(always)]
    fn ask_ranks<W: Word>(
        &mut self,
        coder: &mut impl RangeCoder,
        context: &Context<W>,
        byte: u8,
    ) -> Option<u8> {
        let (mixer, (word, last_word)) = (&mut self.ranks, self.words[context.lane]);
        // Orders 1, 2, 3 and 6; the like half of the last 16-bit sample; the last two words.
        let history = context.history;
        let contexts = [
            history & 0xff,
            history & 0xffff,
            history & 0xff_ffff,
            history & 0xffff_ffff_ffff,
            history & 0xff00,
            word ^ hash(last_word, 9),
        ];
        let bases: [usize; 6] = std::array::from_fn(|i| mixer.counters.place(contexts[i], 2 + i));
        for rank in 0..context.length {
            let (entry, depth) = (context.list.get(rank), rank.min(3));
            let kind = 16 * context.length.min(3) + 4 * depth + usize::from(context.outcomes & 3);
            let mut places = [0; 8];
            for (place, base) in places.iter_mut().zip(bases) {
                *place = base + entry_counter(rank, entry);
            }
            // Two more counters go by how this list and this lane have fared lately.
            places[6] = mixer
                .counters
                .place((32 * rank + context.length) as u64, 10)
                + usize::from(context.outcomes);
            places[7] = mixer.counters.place(kind as u64, 11) + usize::from(context.trend);
            let set = 8 * depth
                + 4 * usize::from(rank + 1 == context.length)
                + usize::from(context.trend & 3);
            if mixer.decide(coder, entry == byte, places, set) {
                return Some(entry);
            }
        }
        None
    }

    /// Codes a byte bit by bit. The 15 counters of a nibble in one context share a cache line.
    #[inline(always)]
    fn spell<W>(&mut self, coder: &mut impl RangeCoder, context: &Context<W>, byte: u8) -> u8 {
        let mixer = &mut self.escapes;
        // Orders 1, 2 and 3, and sparse contexts for 16-bit and 32-bit samples and for records.
        let masks = [
            0xff,
            0xffff,
            0xff_ffff,
            0xff00,
            0xff00_0000,
            0xffff_0000,
            0xf0_f0f0,
        ];
        let mut contexts = masks.map(|mask| context.history & mask);
        contexts[4] |= context.position as u64 % 4;
        // `known` and `node` are the bits so far, of the byte and of the nibble, after a leading 1.
        let mut known = 1;
        for nibble in 0..2 {
            let bases: [usize; 7] =
                std::array::from_fn(|i| mixer.counters.place(contexts[i], 16 * known + i) & !15);
            let mut node = 1;
            for index in 4 * nibble..4 * nibble + 4 {
                let places = bases.map(|base| base + node);
                let set = 2 * index + usize::from(context.length == 0);
                let bit = mixer.decide(coder, byte << index >= 0x80, places, set);
                node = 2 * node + usize::from(bit);
            }
            known = 16 * known + node % 16;
        }
        known as u8
    }
}
