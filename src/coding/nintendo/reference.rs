//! The reference encoders' choice of tokens.
//!
//! Each rule looks only at the data around one position, never at the tokens before it. So two
//! parses that once stand at the same position agree from there on.

use crate::coding::matching::{LzToken, MIN_MATCH, MatchFinder, Tie};

/// A reference encoder's way to choose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// `gbagfx`: the longest match, and the nearest of equals.
    Nearest,
    /// `nitrogfx`: the longest match, and the farthest of equals.
    Farthest,
    /// `crunch64`: the longest match, unless the next position has one two bytes longer.
    Lazy,
    /// `gbalzss`: the longest match, unless a literal and the next token reach as far as it and
    /// its own next token do.
    TwoTokens,
}

impl Rule {
    /// The longest match that the encoder writes, in a format that allows `max_length`.
    #[inline(always)]
    pub fn max_length(self, max_length: usize) -> usize {
        /// Of the tools with these rules only `nitrogfx` writes `lz11`, and it stops here.
        const NITROGFX: usize = 61_968;
        match self {
            Self::Nearest | Self::Farthest => max_length.min(NITROGFX),
            Self::Lazy | Self::TwoTokens => max_length,
        }
    }

    /// Adds the token at `at` to `tokens`, or a literal and the match that was preferred to it.
    /// Returns the position after them.
    #[inline(always)]
    pub fn step(self, finder: &MatchFinder, at: usize, tokens: &mut Vec<LzToken>) -> usize {
        let literal = finder.literal(at);
        let (at, token) = match self {
            Self::Nearest => (at, finder.longest(at, MIN_MATCH, Tie::Nearest)),
            Self::Farthest => (at, finder.longest(at, MIN_MATCH, Tie::Farthest)),
            Self::TwoTokens => (at, two_tokens(finder, at)),
            Self::Lazy => {
                let here = finder.longest(at, MIN_MATCH, Tie::Farthest);
                if let Some(here) = here
                    && let Some(next) = finder.longest(at + 1, here.length() + 2, Tie::Farthest)
                {
                    tokens.push(literal);
                    (at + 1, Some(next))
                } else {
                    (at, here)
                }
            }
        };
        let token = token.unwrap_or(literal);
        tokens.push(token);
        at + token.length()
    }
}

/// The match that [`Rule::TwoTokens`] takes at `at`, if any.
fn two_tokens(finder: &MatchFinder, at: usize) -> Option<LzToken> {
    let here = finder.longest(at, MIN_MATCH, Tie::Farthest)?;
    let length = here.length();
    if length < finder.remaining(at) {
        let after = finder.longest(at + length, MIN_MATCH, Tie::Nearest);
        if finder.has_match(at + 1, length + after.map_or(1, LzToken::length) - 1) {
            return None;
        }
    }
    if length == finder.max_length(at) {
        return finder.longest(at, length, Tie::Nearest);
    }
    Some(here)
}
