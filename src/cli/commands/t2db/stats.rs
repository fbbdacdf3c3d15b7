//! `retropack t2db stats`: summarises the entries of a dictionary.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use retropack::t2::Entries;
use serde_json::json;

use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::tables;
use crate::cli::reporting::text::shown;

struct Depth {
    depth: usize,
    entries: u64,
    /// How many tokens have each length.
    token_lengths: BTreeMap<usize, u64>,
    /// The entries, as a part of all the sequences of this depth.
    share: f64,
}

pub fn run(path: &Path, console: &Console) -> Result<()> {
    let source = Source::open(path)?;
    console.progress.start(source.length());
    let counted = Entries::new(console.progress.watch(source.file())).and_then(count);
    let (depths, bytes) = counted.map_err(|error| Failure::from(error).about(&source.label))?;
    let entries: u64 = depths.iter().map(|depth| depth.entries).sum();

    if console.json {
        let depths = depths.iter().map(|d| {
            json!({"depth": d.depth, "entries": d.entries, "token_lengths": d.token_lengths, "share": d.share})
        });
        let depths: Vec<_> = depths.collect();
        return console.record(json!({"input": path.to_string_lossy(), "bytes": bytes, "entries": entries, "depths": depths}));
    }
    let row = |d: &Depth| {
        let lengths = d
            .token_lengths
            .iter()
            .map(|(length, count)| format!("{length} x {count}"));
        let share = format!("{:.7}%", 100.0 * d.share);
        vec![
            d.depth.to_string(),
            d.entries.to_string(),
            share,
            lengths.collect::<Vec<_>>().join(", "),
        ]
    };
    let rows: Vec<_> = depths.iter().map(row).collect();
    let table = tables::align(
        &[
            "depth",
            "entries",
            "share of sequences",
            "token length x tokens",
        ],
        &rows,
    );
    console.print(&format!(
        "{}: {entries} entries, {bytes} bytes\n\n{table}",
        shown(&source.label)
    ))
}

/// The depths that occur, and the file's size.
fn count(mut entries: Entries) -> retropack::Result<(Vec<Depth>, u64)> {
    let mut counts = [[0u64; 18]; 16];
    for entry in &mut entries {
        let entry = entry?;
        counts[entry.depth()][entry.token_length()] += 1;
    }
    let summary = |(depth, counts): (usize, [u64; 18])| {
        let entries = counts.iter().sum();
        Depth {
            depth,
            entries,
            token_lengths: counts
                .into_iter()
                .enumerate()
                .filter(|&(_, n)| n > 0)
                .collect(),
            share: entries as f64 / (1u64 << (4 * depth)) as f64,
        }
    };
    let depths = counts
        .into_iter()
        .enumerate()
        .map(summary)
        .filter(|depth| depth.entries > 0);
    Ok((depths.collect(), entries.offset()))
}
