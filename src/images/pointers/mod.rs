//! The pointers of a ROM that has no file table, and the free space to which they can be turned.
//!
//! Any word that holds an address in the ROM may be a pointer, or may do so by chance. So there are
//! two steps. A survey lists every such word, and a scan takes them as hints. Once the scan has
//! found the streams, [`Pointers::judge`] rules out the words inside those, and settles which of the
//! rest are sure.

pub mod gba;
pub mod megadrive;
mod space;

use std::ops::Range;

pub use space::FreeSpace;

/// The console that a ROM is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Console {
    Gba,
    MegaDrive,
    Nintendo64,
}

/// A word that holds the address of a place in the ROM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    pub target: u32,
    /// Where the word itself lies.
    pub place: u32,
    pub form: Form,
    /// Whether it is beyond chance, and so may be changed. [`Pointers::judge`] settles that.
    pub is_sure: bool,
}

/// How a word holds its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A little-endian word that is the target plus this top byte. That is 8 in a plain pointer;
    /// a game may add bit 31, or use the ROM's mirrors at `0x0A` and `0x0C`.
    Gba { top: u8 },
    /// A big-endian word whose low 24 bits are the target, and whose top byte is the game's own.
    /// It may be the operand of a `lea`.
    MegaDrive { top: u8, follows_lea: bool },
    /// The 16-bit operand of a `lea` that counts from itself.
    Relative,
}

impl Pointer {
    pub fn range(&self) -> Range<u64> {
        let size = if self.form == Form::Relative { 2 } else { 4 };
        self.place.into()..u64::from(self.place) + size
    }

    /// The word with another target, and its other bits kept. `None` if it cannot reach far.
    pub fn turned_to(&self, target: u64) -> Option<[u8; 4]> {
        let with = |top: u8| (u32::from(top) << 24) + target as u32;
        match self.form {
            Form::Gba { top } => Some(with(top).to_le_bytes()),
            Form::MegaDrive { top, .. } => Some(with(top).to_be_bytes()),
            Form::Relative => None,
        }
    }
}

/// The words of a ROM that may be pointers.
#[derive(Clone, Debug)]
pub struct Pointers {
    /// By target, and then by place.
    words: Vec<Pointer>,
    /// Marks the sure ones among the words that lead to streams, which it gets in order of place.
    mark_sure: fn(&mut [Pointer]),
    /// Whether a stream may move though a doubtful word points to it, which is then left alone.
    /// It may where nearly all real pointers are sure ones.
    pub may_leave_doubtful: bool,
    /// A stream starts at a multiple of this.
    pub align: u64,
    /// Where a stream may lie. It may reach past the end of the ROM, which then grows.
    pub reach: Range<u64>,
    /// Addresses at which the console sees something else in place of the ROM.
    pub hidden: Range<u64>,
    /// The long runs of `FF`.
    blank: Vec<Range<u64>>,
    rom_length: u64,
}

impl Pointers {
    /// The words whose target is in `targets`, by target.
    pub fn leading_into(&self, targets: Range<u64>) -> &[Pointer] {
        &self.words[self.index_of(targets.start)..self.index_of(targets.end.max(targets.start))]
    }

    fn index_of(&self, target: u64) -> usize {
        self.words
            .partition_point(|word| u64::from(word.target) < target)
    }

    /// The words that lead to `target`, in order of place.
    pub fn to(&self, target: u64) -> impl Iterator<Item = &Pointer> {
        self.leading_into(target..target + 1).iter()
    }

    /// The aligned places in `range` to which some word leads, in order.
    pub fn targets(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        let groups = self.leading_into(range);
        let groups = groups.chunk_by(|a, b| a.target == b.target);
        let targets = groups.map(|words| u64::from(words[0].target));
        targets.filter(|target| target.is_multiple_of(self.align))
    }

    /// The first place in `range` that a word leads to. Whatever lies there may be in use.
    pub fn first_target(&self, range: Range<u64>) -> Option<u64> {
        Some(self.leading_into(range).first()?.target.into())
    }

    /// A copy with only the words that lead to one of `targets`, which are in order.
    pub fn only_to(&self, targets: &[u64]) -> Self {
        let words = targets.iter().flat_map(|&target| self.to(target));
        Self {
            words: words.copied().collect(),
            reach: self.reach.clone(),
            hidden: self.hidden.clone(),
            blank: self.blank.clone(),
            ..*self
        }
    }

    /// Rules out the words inside `streams`, which are in order, and marks the sure ones among
    /// those that lead to one of `starts`.
    pub fn judge(&mut self, streams: &[Range<u64>], starts: impl IntoIterator<Item = u64>) {
        self.words.retain(|word| {
            let word = word.range();
            let after = streams.partition_point(|stream| stream.start < word.end);
            streams[..after]
                .last()
                .is_none_or(|last| last.end <= word.start)
        });
        let indices_to = |start: u64| self.index_of(start)..self.index_of(start + 1);
        let mut indices: Vec<_> = starts.into_iter().flat_map(indices_to).collect();
        indices.sort_unstable_by_key(|&index| self.words[index].place);
        indices.dedup();
        let mut leading: Vec<_> = indices.iter().map(|&index| self.words[index]).collect();
        (self.mark_sure)(&mut leading);
        for (index, word) in indices.into_iter().zip(leading) {
            self.words[index] = word;
        }
    }
}

/// Puts `words`, which are in order of place, in the order that [`Pointers`] keeps.
fn by_target(mut words: Vec<Pointer>) -> Vec<Pointer> {
    words.sort_unstable_by_key(|word| u64::from(word.target) << 32 | u64::from(word.place));
    words
}
