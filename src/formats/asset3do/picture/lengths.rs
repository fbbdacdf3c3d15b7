//! The lengths of an optimal prefix code, none of them above a limit.

/// The length for each of `counts`, which are in falling order. There must be from 2 to
/// 2^`limit` of them.
///
/// This is package-merge. Each level's list has the symbols, and the pairs of the level below,
/// lightest first. A symbol's length is the number of levels at which it is among those taken.
pub fn limited_lengths(counts: &[u32], limit: u32) -> Vec<u32> {
    let symbols = counts.iter().rev().map(|&count| (u64::from(count), true));
    let mut levels: Vec<Vec<(u64, bool)>> = Vec::new();
    for _ in 0..limit {
        let below = levels.last().map_or(&[][..], |level| level.as_chunks().0);
        let pairs = below.iter().map(|[a, b]| (a.0 + b.0, false));
        let mut level: Vec<_> = symbols.clone().chain(pairs).collect();
        level.sort_by_key(|&(weight, _)| weight);
        levels.push(level);
    }
    let mut lengths = vec![0; counts.len()];
    let mut taken = 2 * counts.len() - 2;
    for level in levels.iter().rev() {
        let symbols = level[..taken].iter().filter(|item| item.1).count();
        for length in &mut lengths[counts.len() - symbols..] {
            *length += 1;
        }
        taken = 2 * (taken - symbols);
    }
    lengths
}

#[cfg(test)]
mod tests {
    use super::limited_lengths;

    #[test]
    fn a_limit_flattens_huffmans_code() {
        let counts = [16, 8, 4, 2, 1, 1];
        assert_eq!(limited_lengths(&counts, 10), [1, 2, 3, 4, 5, 5]);
        assert_eq!(limited_lengths(&counts, 4), [1, 2, 4, 4, 4, 4]);
        assert_eq!(limited_lengths(&counts, 3), [2, 2, 3, 3, 3, 3]);
        assert_eq!(limited_lengths(&[9, 0], 8), [1, 1]);
    }
}
