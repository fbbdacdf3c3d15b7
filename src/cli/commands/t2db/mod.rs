//! `retropack t2db`: the dictionary tools.

mod browser;
mod folders;
mod stats;
mod view;

use std::path::Path;

use anyhow::{Result, bail};
use retropack::t2::{Dictionary, Recipe};

use crate::cli::arguments::T2db;
use crate::cli::files::dictionary::index_paths;
use crate::cli::files::output::{Destination, Sink};
use crate::cli::files::place::is_standard;
use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::text::shown;

pub fn run(command: T2db, console: &Console) -> Result<Exit> {
    match command {
        T2db::Gen {
            depth,
            size,
            max_counter,
            file,
        } => {
            let mut recipe = Recipe::default();
            (recipe.depth, recipe.size) = (depth, size);
            recipe.max_counter = max_counter.unwrap_or(recipe.max_counter);
            generate(recipe, &file, console)
        }
        T2db::Index { file } => index(&file, console),
        T2db::Stats { file, .. } => stats::run(&file, console),
        T2db::View { max_entries, file } => view::run(&file, max_entries, console),
    }?;
    Ok(Exit::Success)
}

fn generate(recipe: Recipe, path: &Path, console: &Console) -> Result<()> {
    let (entries, bytes) = recipe.measure().map_err(Failure::from)?;
    let sink = Sink::open(&Destination::replacing(path), &[])?;
    let label = sink.label.clone();
    if sink.is_terminal() {
        bail!(Failure::new("a dictionary is not written to a terminal").about(&label));
    }
    console.progress.start(Some(bytes));
    let written = recipe.generate(&mut console.progress.watch(sink.writer()));
    written.map_err(|error| Failure::coding(error, &label, &label))?;
    sink.commit()?;
    console.note(&format!(
        "{}: {entries} entries, {bytes} bytes",
        shown(&label)
    ));
    Ok(())
}

fn index(path: &Path, console: &Console) -> Result<()> {
    if is_standard(path) {
        bail!(Failure::usage(
            "an index is written beside its dictionary, so name a file"
        ));
    }
    let source = Source::open(path)?;
    console.progress.start(source.length());
    let read = Dictionary::read(console.progress.watch(source.file()));
    let dictionary = source
        .check_unchanged()
        .and(read)
        .map_err(|e| Failure::from(e).about(path))?;
    // Both files are written before either gets its name.
    let mut sinks = Vec::new();
    for (path, bytes) in index_paths(path).iter().zip(dictionary.index_files()) {
        let sink = Sink::open(&Destination::replacing(path), &[&source])?;
        sink.put(bytes)?;
        sinks.push(sink);
    }
    sinks.into_iter().try_for_each(Sink::commit)?;
    let [idx, rev] = index_paths(path).map(|path| shown(&path));
    console.note(&format!("{} -> {idx}, {rev}", shown(path)));
    Ok(())
}
