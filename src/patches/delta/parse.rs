//! Choosing the cheapest steps for a stretch of the result.
//!
//! What a copy costs depends on where earlier copies have left the cursors, so the cheapest way to
//! reach a position is not always the best way to go on from. The parse therefore follows several
//! paths. Each ends in a step that is as long as it can be, and may be cut wherever another step
//! is to begin. New steps are looked for only near the end of a path, so long matches cost no time.

use std::ops::Range;

use super::search::{Search, Text};
use super::step::{BASE, RESULT, Side, Source, Step, common_suffix};
use super::{Effort, Prices};

/// How far a match is traced back. The limit keeps repetitive data from taking quadratic time.
const FURTHEST_BACK: u64 = 4096;

/// A path, by its last step.
#[derive(Clone, Copy)]
struct Path<S> {
    /// The path before that step, as an index into [`Parser::settled`].
    parent: u32,
    /// The price of the whole path, and the state that it leaves.
    cost: u32,
    state: S,
    step: Step,
}

/// What the parse of any stretch of a window goes by. Offsets count within the two texts.
pub struct Scene<'a, P> {
    pub prices: &'a P,
    pub effort: &'a Effort,
    /// The base's excerpt, and the window.
    pub texts: [Text<'a>; 2],
    /// The position in the excerpt that has the same offset as the window's start. It may wrap.
    pub same_offset: u64,
}

struct Parser<'a, P: Prices> {
    scene: &'a Scene<'a, P>,
    end: usize,
    /// The paths that others go on from. The first is empty, and its own parent.
    settled: Vec<Path<P::State>>,
    /// The paths that reach beyond the current position.
    open: Vec<Path<P::State>>,
    /// The best paths, cut to end at the current position, and the index of each once it is settled.
    arrivals: Vec<(Path<P::State>, Option<u32>)>,
    /// The matches at the current position.
    matches: Vec<Step>,
    /// Room for a search to work in.
    places: Vec<usize>,
}

impl<P: Prices> Scene<'_, P> {
    /// The steps for `range` of the window. `before` is a copy that ends at or near its start.
    pub fn parse(&self, range: Range<usize>, before: Option<Step>) -> Vec<Step> {
        let state = P::State::default();
        let state = before.map_or(state, |step| self.price(state, step).1);
        let (at, source) = (range.start as u64, Source::Literals);
        let step = Step {
            at,
            length: 0,
            source,
        };
        let start = Path {
            parent: 0,
            cost: 0,
            state,
            step,
        };
        let mut parser = Parser {
            scene: self,
            end: range.end,
            settled: vec![start],
            open: Vec::new(),
            arrivals: vec![(start, Some(0))],
            matches: Vec::new(),
            places: Vec::new(),
        };
        let mut at = range.start;
        while at < range.end {
            parser.go_on_from(at);
            let next_end = parser.open.iter().map(|path| path.step.end()).min();
            let next_end = next_end.expect("some path goes on") as usize;
            at = next_end
                .saturating_sub(self.effort.lead)
                .max(at + parser.stride(at))
                .min(next_end);
            parser.arrive_at(at as u64);
        }
        let (mut path, mut steps) = (parser.arrivals[0].0, Vec::new());
        while path.step.length > 0 {
            steps.push(path.step);
            path = parser.settled[path.parent as usize];
        }
        steps.reverse();
        steps
    }

    #[inline(always)]
    fn price(&self, state: P::State, step: Step) -> (u32, P::State) {
        let same_offset = self.same_offset.wrapping_add(step.at);
        self.prices.price(state, step, same_offset)
    }
}

impl<P: Prices> Parser<'_, P> {
    /// The settled path `parent`, and then `step`.
    #[inline(always)]
    fn then(&self, parent: u32, step: Step) -> Path<P::State> {
        let before = &self.settled[parent as usize];
        let (price, state) = self.scene.price(before.state, step);
        let cost = before.cost + price;
        Path {
            parent,
            cost,
            state,
            step,
        }
    }

    /// `path`, with its last step made to end at `end`.
    #[inline(always)]
    fn ending_at(&self, path: &Path<P::State>, end: u64) -> Path<P::State> {
        let length = end - path.step.at;
        self.then(
            path.parent,
            Step {
                length,
                ..path.step
            },
        )
    }

    fn settle(&mut self, path: Path<P::State>) -> u32 {
        self.settled.push(path);
        self.settled.len() as u32 - 1
    }

    /// Ranks the open paths by what they cost up to `at`, and closes those that end there.
    fn arrive_at(&mut self, at: u64) {
        self.arrivals.clear();
        let effort = self.scene.effort;
        for path in &self.open {
            let path = self.ending_at(path, at);
            let same_state = self
                .arrivals
                .iter()
                .position(|(other, _)| other.state == path.state);
            if let Some(index) = same_state {
                let other = &self.arrivals[index].0;
                if rank(other) <= rank(&path) {
                    continue;
                }
                self.arrivals.remove(index);
            }
            let place = self
                .arrivals
                .partition_point(|(other, _)| rank(other) <= rank(&path));
            self.arrivals.insert(place, (path, None));
            self.arrivals.truncate(effort.paths);
        }
        let dearest = self.arrivals[0].0.cost + effort.slack;
        self.arrivals.retain(|(path, _)| path.cost <= dearest);
        self.open.retain(|path| path.step.end() > at);
    }

    /// How far to go on without a search. Where nothing has matched for long, little will, and a
    /// match that is found late is still traced back to its start.
    fn stride(&self, at: usize) -> usize {
        let best = &self.arrivals[0].0.step;
        let literals = if best.source == Source::Literals {
            best.length as usize
        } else {
            0
        };
        [1, 3, 7][(literals / self.scene.effort.literals_before_skipping).min(2)].min(self.end - at)
    }

    /// Opens the paths that go on from the arrivals at `at`.
    fn go_on_from(&mut self, at: usize) {
        let (effort, best) = (self.scene.effort, self.arrivals[0].0.cost);
        // A copy that starts here would do no better than an open path that goes on for a while.
        let is_covered = self.open.iter().any(|path| {
            path.step.end() > (at + effort.lead) as u64 && path.cost <= best + effort.good_enough
        });
        self.matches.clear();
        if !is_covered {
            let texts = self.scene.texts;
            for index in texts.iter().flat_map(|text| text.indexes) {
                index.prepare(&texts[RESULT].bytes[at..]);
            }
            self.find_matches(at, BASE);
            self.find_matches(at, RESULT);
        }
        let length = self.stride(at) as u64;
        let (at, source) = (at as u64, Source::Literals);
        for arrival in 0..self.arrivals.len() {
            let path = self.arrivals[arrival].0;
            if path.step.source == Source::Literals && path.step.length > 0 {
                self.offer(self.ending_at(&path, at + length));
            } else {
                self.offer_after(arrival, Step { at, length, source });
            }
            for index in 0..self.matches.len() {
                self.offer_after(arrival, self.matches[index]);
            }
        }
        for index in 0..self.matches.len() {
            self.trace_back(self.matches[index]);
        }
    }

    fn find_matches(&mut self, at: usize, side: Side) {
        let (scene, position) = (self.scene, at as u64);
        let text = scene.texts[side];
        let mut search = Search {
            text,
            wanted: &scene.texts[RESULT].bytes[at..self.end],
            limit: if side == BASE { text.bytes.len() } else { at },
            shortest: P::SHORTEST_COPY - 1,
            report: |from: usize, length: usize| {
                let (length, source) = (length as u64, Source::copy(side, from as u64));
                let step = Step {
                    at: position,
                    length,
                    source,
                };
                if !self.matches.contains(&step) {
                    self.matches.push(step);
                }
            },
        };
        // The same offset in the base needs no cursor, and neither does a run.
        let simplest = match side {
            BASE => scene.same_offset.wrapping_add(position),
            _ => position.wrapping_sub(1),
        };
        search.try_at(simplest.min(search.limit as u64) as usize);

        let cursor_of = |path: &Path<P::State>| scene.prices.cursors(path.state, at)[side];
        let mut searches = 0;
        for (index, (path, _)) in self.arrivals.iter().enumerate() {
            let cursor = cursor_of(path);
            if self.arrivals[..index]
                .iter()
                .any(|other| cursor_of(&other.0) == cursor)
            {
                continue;
            }
            search.shortest = P::SHORTEST_COPY;
            // After bytes that were only replaced, the last copy may go on.
            let copy = match path.step.source {
                Source::Literals => self.settled[path.parent as usize].step,
                _ => path.step,
            };
            if let Some((own_side, from)) = copy.source.after(position - copy.at).origin()
                && own_side == side
            {
                search.try_at(from as usize);
            }
            search.try_near(cursor);
            if searches < scene.effort.searches {
                search.try_indexed(cursor, scene.effort.depth, &mut self.places);
                searches += 1;
            }
        }
    }

    /// Offers the path of an arrival and then `step`.
    #[inline]
    fn offer_after(&mut self, arrival: usize, step: Step) {
        let (before, index) = self.arrivals[arrival];
        let (price, state) = self.scene.price(before.state, step);
        let (parent, cost) = (
            index.unwrap_or(self.settled.len() as u32),
            before.cost + price,
        );
        if self.offer(Path {
            parent,
            cost,
            state,
            step,
        }) && index.is_none()
        {
            self.arrivals[arrival].1 = Some(self.settle(before));
        }
    }

    /// Offers a match from where it really starts, in place of the end of the best path.
    fn trace_back(&mut self, step: Step) {
        let Some((side, from)) = step.source.origin() else {
            return;
        };
        let texts = self.scene.texts.map(|text| text.bytes);
        let earliest = self.settled[0]
            .step
            .at
            .max(step.at.saturating_sub(FURTHEST_BACK));
        let before = &texts[RESULT][earliest as usize..step.at as usize];
        let back = common_suffix(&texts[side][..from as usize], before) as u64;
        let starting_at = |at: u64| Step {
            at,
            length: step.end() - at,
            source: Source::copy(side, from - (step.at - at)),
        };
        let (start, mut path) = (step.at - back, self.arrivals[0].0);
        let mut replaced = None;
        while path.step.at >= start && path.step.length > 0 {
            replaced = Some(path);
            path = self.settled[path.parent as usize];
        }
        if path.step.source == Source::Literals && start < path.step.end() {
            let shortened = self.settle(self.ending_at(&path, start));
            if !self.offer(self.then(shortened, starting_at(start))) {
                self.settled.pop();
            }
        } else if let Some(replaced) = replaced {
            self.offer(self.then(replaced.parent, starting_at(replaced.step.at)));
        }
    }

    /// Opens `path`, unless others reach as far for less. Returns whether it did.
    #[inline]
    fn offer(&mut self, path: Path<P::State>) -> bool {
        let (effort, end) = (self.scene.effort, path.step.end());
        let outdoes = |a: &Path<P::State>, b: &Path<P::State>| {
            a.step.end() >= b.step.end()
                && (a.cost + effort.slack < b.cost
                    || (a.state == b.state && a.step.end() == b.step.end() && rank(a) <= rank(b)))
        };
        let mut rivals = 0;
        for other in &self.open {
            rivals += usize::from(other.step.end() >= end && rank(other) <= rank(&path));
            if rivals >= effort.paths || outdoes(other, &path) {
                return false;
            }
        }
        self.open.retain(|other| !outdoes(&path, other));
        self.open.push(path);
        true
    }
}

/// The cost by which paths are compared. Literals can go on without a new command, so they win ties.
#[inline(always)]
fn rank<S>(path: &Path<S>) -> u32 {
    2 * path.cost + u32::from(path.step.source != Source::Literals)
}
