//! Chooses each picture's palette. A palette is a candidate if something links it to the picture.
//! It scores for how well it fits, for its links, and for links that served the pictures nearby.

use std::collections::BTreeMap;

use super::fit::Usage;
use super::palettes::Palette;
use super::sample::{Machine, Sample};
use super::{pointers, tables};

/// How many palettes to either side of a picture are candidates.
const NEAR_PALETTES: usize = 4;
/// How many pictures to either side have a vote, and how often they vote.
const VOTERS: usize = 4;
const ROUNDS: usize = 3;
/// Every palette is tried on every picture only if that makes no more pairs than this.
const MOST_PAIRS: usize = 1 << 16;
/// A picture stays grey if no palette scores this much.
const LEAST_SCORE: f32 = -8.0;

/// A sample that needs a palette.
pub struct Subject<'a> {
    pub index: usize,
    pub sample: Sample<'a>,
    pub usage: Usage,
}

/// What links a palette to a picture.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// It is the first palette after the picture (0), the last before it (-1), and so on.
    Place(isize),
    /// A pointer to it lies this many bytes after one to the picture.
    Pointer(i64),
    /// It is this very palette, which pictures may share.
    Shared(usize),
    Table,
    Name,
}

impl Link {
    /// The number of its variant, and how much votes for it weigh.
    fn group(self) -> (usize, f32) {
        match self {
            Self::Place(_) => (0, 2.0),
            Self::Pointer(_) => (1, 2.0),
            Self::Shared(_) => (2, 1.0),
            Self::Table => (3, 0.0),
            Self::Name => (4, 0.0),
        }
    }
}

struct Candidate {
    palette: usize,
    /// Its row that fits best, and how well.
    row: usize,
    fit: f32,
    /// Each with the evidence that it gives.
    links: Vec<(Link, f32)>,
}

impl Candidate {
    fn new(usage: &Usage, palette: usize, palettes: &[Palette]) -> Self {
        let rows = palettes[palette].colours.chunks(usage.row_colours);
        // One of many rows will fit by chance, so the first has a lead.
        let fits = (rows.enumerate())
            .map(|(row, colours)| (row, usage.fit(colours) - if row > 0 { 2.5 } else { 0.0 }));
        let (row, fit) = super::best(fits).unwrap_or((0, f32::MIN));
        Self {
            palette,
            row,
            fit,
            links: vec![(Link::Shared(palette), 0.0)],
        }
    }

    /// Links of one group say the same thing, so only the best of each counts.
    fn score(&self, votes: &[(Link, f32)]) -> f32 {
        let mut best = [0.0f32; 5];
        for &(link, evidence) in &self.links {
            let (group, weight) = link.group();
            let in_favour = votes.iter().filter(|vote| vote.0 == link);
            let support = in_favour.map(|vote| vote.1).sum::<f32>().sqrt();
            best[group] = best[group].max(evidence + weight * support);
        }
        self.fit + best.iter().sum::<f32>()
    }
}

/// The candidates of every picture, as they are gathered.
struct Field<'a> {
    subjects: &'a [Subject<'a>],
    palettes: &'a [Palette<'a>],
    candidates: Vec<Vec<Candidate>>,
}

/// For each of `subjects`, the index of its palette and the row in that.
pub fn choose(
    machine: Machine,
    subjects: &[Subject],
    palettes: &[Palette],
) -> Vec<Option<(usize, usize)>> {
    let mut field = Field {
        subjects,
        palettes,
        candidates: Vec::from_iter(subjects.iter().map(|_| Vec::new())),
    };
    // The Mega Drive shows only four rows of colours at once, so its pictures share a few palettes,
    // which lie apart from them.
    if machine == Machine::MegaDrive && subjects.len() * palettes.len() <= MOST_PAIRS {
        field.link_all();
    } else {
        field.link_by_place();
    }
    field.link_by_pointers();
    field.link_by_name();
    let winners = field.vote().into_iter();
    Vec::from_iter(winners.map(|winner| winner.map(|winner| (winner.palette, winner.row))))
}

impl Field<'_> {
    fn candidate(&mut self, subject: usize, palette: usize) -> &mut Candidate {
        let all = &mut self.candidates[subject];
        let place = all.partition_point(|known| known.palette < palette);
        if all.get(place).is_none_or(|known| known.palette != palette) {
            let usage = &self.subjects[subject].usage;
            all.insert(place, Candidate::new(usage, palette, self.palettes));
        }
        &mut all[place]
    }

    fn link(&mut self, subject: usize, palette: usize, link: Link, evidence: f32) {
        (self.candidate(subject, palette).links).push((link, evidence));
    }

    /// A palette that suits many pictures is the likelier for each.
    fn link_all(&mut self) {
        let subjects = 0..self.subjects.len();
        for palette in 0..self.palettes.len() {
            let fits = (subjects.clone()).map(|subject| self.candidate(subject, palette).fit);
            let suited: f32 = fits.map(|fit| (fit + 2.0).max(0.0)).sum();
            let evidence = 5.0 * suited / subjects.len() as f32;
            for subject in subjects.clone() {
                self.link(subject, palette, Link::Shared(palette), evidence);
            }
        }
    }

    fn link_by_place(&mut self) {
        let (subjects, palettes) = (self.subjects, self.palettes);
        for (subject, Subject { sample, .. }) in subjects.iter().enumerate() {
            let next = palettes.partition_point(|palette| palette.at.offset < sample.offset);
            let near = palettes.iter().enumerate().take(next + NEAR_PALETTES);
            for (palette, Palette { at, .. }) in near.skip(next.saturating_sub(NEAR_PALETTES)) {
                let place = palette as isize - next as isize;
                let pictures_before = subjects.partition_point(|s| s.sample.offset < at.offset);
                let (palettes_between, pictures_between) = match place {
                    0.. => (palette - next, pictures_before.abs_diff(subject + 1)),
                    _ => (next - 1 - palette, pictures_before.abs_diff(subject)),
                };
                let distance = 1.0 + palettes_between as f32 + pictures_between as f32 / 2.0;
                // A palette more often follows its picture than leads it.
                let evidence = if place >= 0 { 4.5 } else { 4.0 } / distance.sqrt();
                self.link(subject, palette, Link::Place(place), evidence);
            }
        }
    }

    fn link_by_pointers(&mut self) {
        let (subjects, palettes) = (self.subjects, self.palettes);
        let to_palettes = pointers::sorted(palettes.iter().map(|palette| &palette.pointers[..]));
        let to_subjects = pointers::sorted(subjects.iter().map(|subject| subject.sample.pointers));
        let fit = |a: usize, b: usize| subjects[a].usage.fit(&palettes[b].colours);
        for (subject, palette, evidence) in tables::pair(&to_subjects, &to_palettes, fit) {
            self.link(subject, palette, Link::Table, evidence);
        }
        for (subject, Subject { sample, .. }) in subjects.iter().enumerate() {
            for (palette, distance) in pointers::near(&to_palettes, sample.pointers) {
                let evidence = pointers::closeness(distance) + f32::from(distance > 0);
                self.link(subject, palette, Link::Pointer(distance), evidence);
            }
        }
    }

    /// `title.NCLR` colours `title.NCGR`, and perhaps `title_sub.NCGR`.
    fn link_by_name(&mut self) {
        let (subjects, palettes) = (self.subjects, self.palettes);
        let by_stem = BTreeMap::from_iter(palettes.iter().map(|palette| palette.stem).zip(0..));
        for (subject, Subject { sample, .. }) in subjects.iter().enumerate() {
            let stem = sample.stem();
            let mut starts = (1..=stem.len()).rev().filter_map(|end| stem.get(..end));
            if let Some((&start, &palette)) = starts.find_map(|start| by_stem.get_key_value(start))
            {
                let evidence = if start == stem { 30.0 } else { 8.0 };
                self.link(subject, palette, Link::Name, evidence);
            }
        }
    }

    /// Each picture's best candidate. From the second round on, the links of its neighbours'
    /// winners count as votes: a game lays out one picture's parts as it does the next one's.
    fn vote(&self) -> Vec<Option<&Candidate>> {
        let mut winners: Vec<Option<&Candidate>> = vec![None; self.subjects.len()];
        let mut votes = Vec::new();
        for _ in 0..ROUNDS {
            let round = self.candidates.iter().enumerate().map(|(subject, all)| {
                votes.clear();
                let voters = winners.iter().enumerate().take(subject + VOTERS + 1);
                for (voter, winner) in voters.skip(subject.saturating_sub(VOTERS)) {
                    if let Some(winner) = winner.filter(|_| voter != subject) {
                        let weight = 1.0 / voter.abs_diff(subject) as f32;
                        votes.extend(winner.links.iter().map(|&(link, _)| (link, weight)));
                    }
                }
                let best = super::best(all.iter().map(|each| (each, each.score(&votes))));
                best.filter(|best| best.1 > LEAST_SCORE).map(|best| best.0)
            });
            winners = round.collect();
        }
        winners
    }
}
