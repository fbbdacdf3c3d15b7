//! `extract` and `rebuild`.

mod limits;
mod manifest;
mod trees;

use std::collections::BTreeMap;

use crate::patch::{column, compress, data_at, edited, put, text};
use crate::sandbox::Sandbox;
use crate::support::*;

/// A sandbox with `game`, extracted into `hack`.
fn extracted(game: &[u8]) -> Sandbox {
    let sandbox = Sandbox::with(&[("game", game)]);
    sandbox.run("extract game hack").ok();
    sandbox
}

/// Every file below `folder` but the manifest, by its path there.
fn files_in(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let file = |name: &String| {
        let path = name.strip_prefix(folder)?.strip_prefix('/')?;
        (path != "retropack.toml").then(|| (path.into(), sandbox.read(name)))
    };
    sandbox.files().iter().filter_map(file).collect()
}

fn remove(sandbox: &Sandbox, name: &str) {
    std::fs::remove_file(sandbox.path(name)).unwrap();
}

/// A U8 archive as its description gives it, of files that have these names and these `data`. Those
/// with equal data share it.
fn u8_archive(files: &[(&[u8], &[u8])]) -> Vec<u8> {
    let names: Vec<u8> = files.iter().flat_map(|it| [b"\0", it.0].concat()).collect();
    let table = 12 * (files.len() + 1) + names.len() + 1;
    let start = (32 + table).next_multiple_of(32);
    let mut words = vec![
        0x55aa_382d,
        32,
        table,
        start,
        0,
        0,
        0,
        0,
        1 << 24,
        0,
        files.len() + 1,
    ];
    let (mut name, mut data, mut places) = (1, Vec::new(), BTreeMap::new());
    for file in files {
        let place = *places.entry(file.1).or_insert_with(|| {
            let place = data.len();
            data.extend(file.1);
            data.resize(data.len().next_multiple_of(32), 0);
            start + place
        });
        words.extend([name, place, file.1.len()]);
        name += file.0.len() + 1;
    }
    let mut archive: Vec<u8> = words
        .iter()
        .flat_map(|&it| (it as u32).to_be_bytes())
        .collect();
    archive.extend(names);
    archive.resize(start, 0);
    [archive, data].concat()
}
