//! Pairs pictures with palettes by their places in tables of pointers. Games often keep one table
//! of each, in the same order, or one table of records with a pointer to both.

use super::pointers::Pointer;

/// Shorter runs of pointers are evenly spaced by chance.
const LEAST_ENTRIES: u64 = 5;
/// The longest record that a table may have, in bytes.
const MOST_STRIDE: u64 = 64;
/// A table goes on past this many entries that point to something unknown.
const MOST_GAP: usize = 3;
/// Two tables are compared on about this many entries.
const JUDGED_ENTRIES: usize = 16;
/// A table of pictures is compared with this many tables of palettes to either side.
const NEAR_TABLES: usize = 6;

struct Table {
    start: u64,
    entries: Vec<Option<usize>>,
}

/// The runs of evenly spaced `pointers`.
fn find(pointers: &[Pointer]) -> Vec<Table> {
    let mut is_taken = vec![false; pointers.len()];
    let mut tables = Vec::new();
    for (first, &Pointer { place: start, .. }) in pointers.iter().enumerate() {
        let free_at = |is_taken: &[bool], distance: u64| {
            let found = pointers.binary_search_by_key(&start.checked_add(distance)?, |p| p.place);
            found.ok().filter(|&found| !is_taken[found])
        };
        // A record may hold several pointers, so the next one need not be in the next record.
        let strides = pointers[first + 1..].iter().map(|next| next.place - start);
        let Some(stride) = strides
            .take_while(|stride| (1..=MOST_STRIDE).contains(stride))
            .find(|stride| (0..LEAST_ENTRIES).all(|i| free_at(&is_taken, i * stride).is_some()))
        else {
            continue;
        };
        let (mut entries, mut length) = (Vec::new(), 0);
        while entries.len() <= length + MOST_GAP {
            let found = free_at(&is_taken, entries.len() as u64 * stride);
            entries.push(found.map(|found| pointers[found].target));
            if let Some(found) = found {
                (is_taken[found], length) = (true, entries.len());
            }
        }
        entries.truncate(length);
        tables.push(Table { start, entries });
    }
    tables
}

/// Pairs of a picture and a palette, each with the evidence that the tables give for it.
/// `fit` judges one such pair.
pub fn pair(
    pictures: &[Pointer],
    palettes: &[Pointer],
    fit: impl Fn(usize, usize) -> f32,
) -> Vec<(usize, usize, f32)> {
    let others = find(palettes);
    let mut found = Vec::new();
    for Table { start, entries } in find(pictures) {
        let next = others.partition_point(|other| other.start < start);
        let near = others.iter().take(next + NEAR_TABLES);
        let mut best = (0.0, Vec::new());
        for other in near.skip(next.saturating_sub(NEAR_TABLES)) {
            for (shift, prior) in alignments(entries.len(), other.entries.len()) {
                let partner =
                    |place: usize| *other.entries.get(place.checked_add_signed(shift)?)?;
                let places = entries.iter().enumerate();
                let pairs = Vec::from_iter(places.filter_map(|(at, own)| own.zip(partner(at))));
                let judged = pairs.iter().step_by(pairs.len() / JUDGED_ENTRIES + 1);
                let count = judged.len().max(1) as f32;
                // One palette that does not fit at all must not outweigh the others.
                let sum: f32 = judged.map(|&(a, b)| fit(a, b).max(-4.0)).sum();
                let evidence = prior + sum / count.sqrt();
                if evidence > best.0 {
                    best = (evidence, pairs);
                }
            }
        }
        let evidence = (2.0 * best.0).min(14.0);
        found.extend(best.1.into_iter().map(|(a, b)| (a, b, evidence)));
    }
    found
}

/// How far into a table of `other` entries one of `own` entries may start, and how likely each is.
fn alignments(own: usize, other: usize) -> impl Iterator<Item = (isize, f32)> {
    let like_lengths = 6.0 * own.min(other) as f32 / own.max(other) as f32;
    // Two tables in a row look like one, so a table may match the start of a run or its end. The
    // second is often one of other colours for the same pictures, which fit as well.
    let ends = [(0, -0.5), (other as isize - own as isize, -5.0)];
    // A run misses any unknown entries at its ends. Only a long one can show how many.
    let slack = if own.min(other) >= 32 { 2 } else { 0 };
    ends.into_iter().flat_map(move |(shift, prior)| {
        let slipped = move |slip| (shift + slip, like_lengths + prior - f32::from(slip != 0));
        (-slack..=slack).map(slipped)
    })
}
