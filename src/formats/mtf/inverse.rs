//! Undoing the transform without being told which table the encoder used.
//!
//! The thesis tool's table doubles as it fills, unless the tool was given `-m`: then it stays at
//! its first size. The file does not say which. The two act alike until the first doubling, so
//! from there on both decode the same symbols. The wrong one soon meets a symbol that does not fit
//! its lists, and drops out. If neither has by the end of the file, the growing table wins, since
//! it is the usual one.

use super::transform::Transform;
use super::{Parameters, Summary};
use crate::base::{Output, Result};

/// The most bytes that are held back while the two tables disagree and both still fit.
const MAX_UNDECIDED: usize = 1 << 20;

/// One way to read the symbols.
struct Reading {
    transform: Transform,
    /// What it has decoded and not yet handed out.
    bytes: Vec<u8>,
}

impl Reading {
    fn decode(&mut self, symbols: &[u16]) -> Result<bool> {
        self.transform.inverse(symbols, &mut self.bytes)
    }
}

pub struct Inverse {
    favourite: Reading,
    /// The reading with the fixed table, while both fit.
    rival: Option<Reading>,
    /// Whether the table is unknown, and the symbols so far have not made it grow.
    may_fork: bool,
}

impl Inverse {
    pub fn new(options: Parameters) -> Result<Self> {
        let favourite = Reading {
            transform: Transform::new(options)?,
            bytes: Vec::new(),
        };
        Ok(Self {
            favourite,
            rival: None,
            may_fork: options.growth.is_none(),
        })
    }

    /// Decodes more symbols. Returns `false` if they fit neither table.
    pub fn push(&mut self, symbols: &[u16]) -> Result<bool> {
        let mut fork = None;
        if self.may_fork {
            fork = Some(self.favourite.transform.with_fixed_table()?);
        }
        let favourite_fits = self.favourite.decode(symbols)?;
        if let Some(transform) = fork
            && self.favourite.transform.has_grown()
        {
            self.may_fork = false;
            self.rival = Some(Reading {
                transform,
                bytes: Vec::new(),
            });
        }

        let Some(mut rival) = self.rival.take() else {
            return Ok(favourite_fits);
        };
        if !rival.decode(symbols)? {
            return Ok(favourite_fits);
        }
        if !favourite_fits {
            self.favourite = rival;
        } else if rival.bytes.len() <= MAX_UNDECIDED {
            self.rival = Some(rival);
        }
        Ok(true)
    }

    /// Whether both tables fit all the symbols so far, yet give different bytes.
    pub fn is_undecided(&self) -> bool {
        let differs = |rival: &Reading| rival.bytes != self.favourite.bytes;
        self.rival.as_ref().is_some_and(differs)
    }

    /// Writes the bytes decoded so far, as the likelier table reads them. Call it after each
    /// [`push`](Self::push) that leaves them decided, and after the last.
    pub fn write(&mut self, output: &mut Output) -> Result<()> {
        output.put(&self.favourite.bytes)?;
        self.favourite.bytes.clear();
        if let Some(rival) = &mut self.rival {
            rival.bytes.clear();
        }
        Ok(())
    }

    pub fn summary(&self) -> Summary {
        self.favourite.transform.summary()
    }
}
