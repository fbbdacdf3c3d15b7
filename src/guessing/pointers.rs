//! Pointers in the order of their places in the ROM. What a game uses together, it points to
//! together: in the fields of one record, or the constants of one function.

/// Pointers further apart than this have nothing to do with each other.
const NEAR_BYTES: u64 = 64;
/// Only the first few pointers to one thing are followed.
const MOST_FOLLOWED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pointer {
    pub place: u64,
    /// The number of what it points to.
    pub target: usize,
}

/// The pointers to some things, from the places of those to each in turn.
pub fn sorted<'a>(places: impl Iterator<Item = &'a [u64]>) -> Vec<Pointer> {
    let mut pointers = Vec::new();
    for (target, places) in places.enumerate() {
        pointers.extend(places.iter().map(|&place| Pointer { place, target }));
    }
    pointers.sort_unstable();
    pointers
}

/// The targets of those `pointers` that are near one of `places`, each with how many bytes after
/// that place its pointer lies.
pub fn near(pointers: &[Pointer], places: &[u64]) -> impl Iterator<Item = (usize, i64)> {
    places.iter().take(MOST_FOLLOWED).flat_map(|&place| {
        let first = pointers.partition_point(|p| p.place < place.saturating_sub(NEAR_BYTES));
        let near = pointers[first..].iter();
        near.take_while(move |pointer| pointer.place.abs_diff(place) <= NEAR_BYTES)
            .map(move |pointer| (pointer.target, pointer.place.wrapping_sub(place) as i64))
    })
}

/// The evidence that two things belong together, from the distance between pointers to them.
pub fn closeness(distance: i64) -> f32 {
    5.0 / (1.0 + distance.abs() as f32 / 24.0)
}
