//! Reads and writes the two kinds of block: literal bytes, and a run of one byte.

pub const MAX_LITERAL: usize = 128;
pub const MIN_RUN: usize = 3;
pub const MAX_RUN: usize = 130;

/// The flag of the shortest run. Lower flags start literal blocks.
const RUN: usize = 128;

#[derive(Clone, Copy)]
pub enum Block<'a> {
    Literal(&'a [u8]),
    /// A byte, and how often it comes.
    Run(u8, usize),
}

impl Block<'_> {
    /// The number of bytes that it stands for.
    pub fn length(self) -> usize {
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Run(_, count) => count,
        }
    }

    pub fn write(self, packed: &mut Vec<u8>) {
        match self {
            Self::Literal(bytes) => {
                packed.push((bytes.len() - 1) as u8);
                packed.extend(bytes);
            }
            Self::Run(byte, count) => packed.extend([(RUN + count - MIN_RUN) as u8, byte]),
        }
    }
}

/// The whole blocks at the start of a body, up to the one that completes the data.
pub struct Blocks<'a> {
    body: &'a [u8],
    wanted: usize,
    /// The bytes that the blocks so far take up, and the bytes that they stand for.
    pub used: usize,
    pub length: usize,
}

impl<'a> Blocks<'a> {
    pub fn new(body: &'a [u8], wanted: usize) -> Self {
        Self {
            body,
            wanted,
            used: 0,
            length: 0,
        }
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Block<'a>;

    #[inline]
    fn next(&mut self) -> Option<Block<'a>> {
        if self.length >= self.wanted {
            return None;
        }
        let (&flag, rest) = self.body[self.used..].split_first()?;
        let (block, size) = match usize::from(flag) {
            flag @ RUN.. => (Block::Run(*rest.first()?, flag - RUN + MIN_RUN), 2),
            flag => (Block::Literal(rest.get(..=flag)?), flag + 2),
        };
        self.used += size;
        self.length += block.length();
        Some(block)
    }
}
