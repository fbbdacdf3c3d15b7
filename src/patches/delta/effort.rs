//! How hard the matcher works at each level.

use super::index::Keys;
use crate::base::Level;

pub struct Effort {
    /// The indexes of each text.
    pub keys: &'static [Keys],
    /// How many listed positions are tried on each side of a cursor, and for how many cursors.
    pub depth: usize,
    pub searches: usize,
    /// How many paths may go on from a position, and by how many bytes they may trail the best.
    pub paths: usize,
    pub slack: u32,
    /// How many bytes before a path's end the search for its next step begins.
    pub lead: usize,
    /// There is no search while a path that goes on costs at most this much more than the best.
    pub good_enough: u32,
    /// After this many literals in a row, only some positions are searched.
    pub literals_before_skipping: usize,
    /// How much at each end of an anchor is indexed in the window. The rest is in the base's index.
    pub fringe: usize,
}

impl Effort {
    pub fn of(level: Level) -> &'static Self {
        match level {
            Level::Best => &Self {
                keys: &[
                    Keys {
                        length: 4,
                        interval: 1,
                    },
                    Keys {
                        length: 8,
                        interval: 1,
                    },
                ],
                depth: 16,
                searches: 2,
                paths: 8,
                slack: 3,
                lead: 4,
                good_enough: 0,
                literals_before_skipping: 4096,
                fringe: 256,
            },
            _ => &Self {
                keys: &[
                    Keys {
                        length: 4,
                        interval: 2,
                    },
                    Keys {
                        length: 10,
                        interval: 4,
                    },
                ],
                depth: 3,
                searches: 1,
                paths: 1,
                slack: 0,
                lead: 2,
                good_enough: 1,
                literals_before_skipping: 32,
                fringe: 32,
            },
        }
    }
}
