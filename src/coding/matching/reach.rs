//! How far back a format's matches may reach, and whether they may overlap their own output.

use super::{LzToken, WINDOW};

/// The sources that a format allows. It is a type, so that each search is compiled for one.
pub trait Reach: Copy {
    /// How far the window lies behind its usual place. The tokens that a search gives have this
    /// taken off their distance, and the least distance must be greater.
    const BIAS: usize;
    /// Whether a match may be longer than its distance.
    const OVERLAPS: bool;

    const FARTHEST: usize = WINDOW + Self::BIAS;

    #[inline(always)]
    fn token(length: usize, distance: usize) -> LzToken {
        LzToken::copy(length, distance - Self::BIAS)
    }

    /// `most`, or what less a match at `distance` must keep to.
    #[inline(always)]
    fn cap(most: usize, distance: usize) -> usize {
        if Self::OVERLAPS {
            most
        } else {
            most.min(distance)
        }
    }
}

/// Any distance up to `FARTHEST`, which is at most [`WIDE_WINDOW`](super::WIDE_WINDOW).
#[derive(Clone, Copy)]
pub struct Within<const FARTHEST: usize>;

impl<const FARTHEST: usize> Reach for Within<FARTHEST> {
    const BIAS: usize = 0;
    const OVERLAPS: bool = true;
    const FARTHEST: usize = FARTHEST;
}

/// The reach of most formats.
pub type Usual = Within<WINDOW>;
