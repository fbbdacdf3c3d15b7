//! The encoder of Nintendo's five LZSS formats. It cuts the input into pieces, parses them on all
//! cores, and joins the parses.
//!
//! A piece is parsed as if a token started at its first byte, which is a guess: the last token
//! of the piece before may run into it. But parses that begin at different places soon fall into
//! step. So the join parses on from where the true parse stands until it meets the guessed one,
//! and takes the rest as it is. The tokens are those of one parse of the whole input.

use std::marker::PhantomData;

use super::writer::Writer;
use super::{MatchCode, Packing, Rule};
use crate::base::{Error, Input, Level, Result, Settings};
use crate::coding::matching::{
    Greedy, Index, Limits, LzToken, MatchFinder, Optimal, SLACK, WINDOW,
};
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// The bytes in a piece, which is more than any token covers. It is part of the output of
/// `--fast` and `--best`, so it must not depend on threads or chunking.
const PIECE: usize = 128 << 10;

/// How far the optimal parse looks into the next piece. Ignoring what lies beyond then hardly
/// ever changes a choice in this one.
const OVERLAP: usize = 2048;

/// What bears on the tokens, besides the level.
#[derive(Clone, Copy)]
pub struct Choice {
    /// The rule of the default level.
    pub rule: Rule,
    pub min_distance: usize,
    /// How many zeros to compress after the input.
    pub overflow: usize,
}

impl Choice {
    /// That of a format with no options for it.
    pub fn of<P: Packing>() -> Self {
        Self {
            rule: P::RULE,
            min_distance: 1,
            overflow: 0,
        }
    }
}

/// Compresses the `length` bytes of `input`, and hands `put` each lane's bytes as they come.
pub fn encode<P: Packing>(
    input: &mut Input,
    length: u32,
    choice: Choice,
    settings: &Settings,
    mut put: impl FnMut(usize, &[u8]) -> Result<()> + Send,
) -> Result<()> {
    let parser = Parser::<P> {
        level: settings.level,
        choice,
        packing: PhantomData,
    };
    let mut cutter = Cutter {
        shared: Vec::new(),
        unread: length as usize,
        zeros: choice.overflow,
        lookahead: parser.lookahead(),
    };
    let mut writer = Writer::default();
    // How far the tokens so far run into the next piece.
    let mut overhang = 0;
    let mut bridge = Vec::new();
    let drain = |piece: &mut Piece| {
        let skipped = parser.join(piece, &mut overhang, &mut bridge);
        writer.add::<P>(&bridge);
        writer.add::<P>(&piece.tokens[skipped..]);
        if piece.is_last {
            writer.finish::<P>();
        }
        (0..P::LANES.count()).try_for_each(|lane| put(lane, writer.take(lane)))
    };
    // Asking the system for its cores takes longer than compressing a small file.
    let threads = if length as usize <= PIECE {
        1
    } else {
        settings.thread_count()
    };
    pipeline::run(
        threads.min(STREAMING_THREADS),
        |piece| cutter.fill(input, piece),
        |piece| parser.parse(piece),
        drain,
    )
}

#[derive(Default)]
struct Piece {
    /// The window before the piece, the piece, what a parse may look at after it, and slack.
    data: Vec<u8>,
    start: usize,
    end: usize,
    is_last: bool,
    /// The parse from `start`, and where it stopped: at `end` or just after.
    tokens: Vec<LzToken>,
    stop: usize,
    greedy: Greedy<LzToken>,
    index: Index,
    optimal: Optimal,
}

/// Reads pieces.
struct Cutter {
    /// The bytes that the next piece has in common with the last: its window, and the lookahead.
    shared: Vec<u8>,
    unread: usize,
    /// The zeros that are still to come after the input.
    zeros: usize,
    lookahead: usize,
}

impl Cutter {
    /// Returns whether more pieces follow.
    fn fill(&mut self, input: &mut Input, piece: &mut Piece) -> Result<bool> {
        piece.start = self.shared.len().min(WINDOW);
        let wanted = piece.start + PIECE + self.lookahead - self.shared.len();
        let count = wanted.min(self.unread);
        let zeros = (wanted - count).min(self.zeros);
        let read = self.shared.len() + count;
        let filled = read + zeros;
        piece.data.resize(filled + SLACK, 0);
        piece.data[read..].fill(0);
        let (old, new) = piece.data[..read].split_at_mut(self.shared.len());
        old.copy_from_slice(&self.shared);
        self.unread -= count;
        self.zeros -= zeros;
        piece.is_last = self.unread == 0 && self.zeros == 0;
        if input.fill(new)? < count || piece.is_last && input.fill(&mut [0])? > 0 {
            return Err(Error::InputChanged);
        }
        piece.end = filled;
        if !piece.is_last {
            piece.end = piece.start + PIECE;
            self.shared.clear();
            self.shared.extend(&piece.data[piece.end - WINDOW..filled]);
        }
        Ok(!piece.is_last)
    }
}

struct Parser<P> {
    level: Level,
    choice: Choice,
    packing: PhantomData<fn() -> P>,
}

impl<P: Packing> Parser<P> {
    #[inline(always)]
    fn rule(&self) -> Rule {
        // The formats of the lazy rule have no other, which spares them the code of the rest.
        match P::RULE {
            Rule::Lazy => Rule::Lazy,
            _ => self.choice.rule,
        }
    }

    #[inline(always)]
    fn limits(&self) -> Limits {
        let max_length = match self.level {
            Level::Default => self.rule().max_length(P::Code::MAX_LENGTH),
            _ => P::Code::MAX_LENGTH,
        };
        Limits {
            max_length,
            min_distance: self.choice.min_distance,
        }
    }

    /// How many bytes after a piece can bear on its tokens.
    fn lookahead(&self) -> usize {
        match self.level {
            Level::Fast => 0,
            // A rule may weigh two matches, and must see whether the data goes on after them.
            Level::Default => 2 * P::Code::MAX_LENGTH + 1,
            Level::Best => OVERLAP + P::Code::MAX_LENGTH,
        }
    }

    /// The part of the work that needs no other piece.
    fn parse(&self, piece: &mut Piece) {
        let Piece { data, tokens, .. } = piece;
        tokens.clear();
        if self.level == Level::Fast {
            piece.greedy.parse(data, piece.start, self.limits(), tokens);
            piece.stop = piece.end;
            return;
        }
        let horizon = (piece.end + OVERLAP).min(data.len() - SLACK);
        piece.index.build(data, horizon);
        let finder = piece.index.finder(data, self.limits());
        if self.level == Level::Best {
            piece.optimal.find(&finder, piece.start..horizon);
            piece.optimal.choose(P::Code::PRICES);
        }
        let mut at = piece.start;
        while at < piece.end {
            at = self.step(&finder, &piece.optimal, piece.start, at, tokens);
        }
        piece.stop = at;
    }

    /// Adds what the level chooses at `at` to `tokens`, and returns the position after it.
    #[inline(always)]
    fn step(
        &self,
        finder: &MatchFinder,
        optimal: &Optimal,
        start: usize,
        at: usize,
        tokens: &mut Vec<LzToken>,
    ) -> usize {
        if self.level == Level::Default {
            return self.rule().step(finder, at, tokens);
        }
        let token = optimal.token(at - start, finder.literal(at).byte());
        tokens.push(token);
        at + token.length()
    }

    /// Fills `bridge` with the true parse of `piece` up to where its guessed one agrees, and
    /// returns how many of the guessed tokens that replaces.
    fn join(&self, piece: &Piece, overhang: &mut usize, bridge: &mut Vec<LzToken>) -> usize {
        let finder = piece.index.finder(&piece.data, self.limits());
        let tokens = &piece.tokens;
        let mut at = piece.start + *overhang;
        let (mut guessed, mut skipped) = (piece.start, 0);
        bridge.clear();
        while at < piece.end {
            while guessed < at {
                guessed += tokens[skipped].length();
                skipped += 1;
            }
            // A literal and a match may be the two halves of one step, which cannot be entered.
            let is_mid_step = skipped > 0
                && tokens[skipped - 1].is_literal()
                && tokens.get(skipped).is_some_and(|next| !next.is_literal());
            if guessed == at && !is_mid_step {
                *overhang = piece.stop - piece.end;
                return skipped;
            }
            at = self.step(&finder, &piece.optimal, piece.start, at, bridge);
        }
        *overhang = at - piece.end;
        tokens.len()
    }
}
