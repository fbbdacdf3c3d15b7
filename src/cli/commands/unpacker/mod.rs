//! `retropack unpacker`: writes the sources that load and unpack files on the 3DO.

mod gnu;
mod project;

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};

use crate::cli::arguments::{Syntax, Unpacker};
use crate::cli::files::output::{Destination, Sink};
use crate::cli::files::place::is_standard;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::text::{shell_word, shown};

macro_rules! kit_file {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../../kit/3do/", $name)))
    };
}

const KIT: [(&str, &str); 6] = [
    kit_file!("retropack.h"),
    kit_file!("retropack.mk"),
    kit_file!("rp_checked.c"),
    kit_file!("rp_load.c"),
    kit_file!("rp_methods.s"),
    kit_file!("rp_unpack.s"),
];

pub fn run(args: Unpacker, console: &Console) -> Result<Exit> {
    let directory = args.directory.as_path();
    if is_standard(directory) {
        bail!(Failure::usage("the kit is six files, so name a directory"));
    }
    // A file that is up to date is left alone, so that make does not rebuild from it.
    let mut outdated = Vec::new();
    for (name, source) in KIT {
        let path = directory.join(name);
        let text = text_of(name, source, args.syntax);
        if holds(&path, &text) {
            continue;
        }
        if !args.force && path.symlink_metadata().is_ok() {
            let failure = Failure::new("already exists, and differs from this kit's");
            bail!(failure.about(&path).hint("use --force to overwrite it"));
        }
        outdated.push((path, text));
    }

    fs::create_dir_all(directory).map_err(|error| Failure::io(directory, "create", error))?;
    // All are written before any gets its name.
    let mut sinks = Vec::new();
    for (path, text) in &outdated {
        let sink = Sink::open(&Destination::replacing(path), &[])?;
        sink.put(text.as_bytes())?;
        sinks.push(sink);
    }
    sinks.into_iter().try_for_each(Sink::commit)?;

    let names = KIT.map(|(name, _)| name).join(", ");
    console.note(&format!("{}: {names}", shown(directory)));
    if args.syntax == Syntax::Gnu {
        console.note("the .s files are for GNU as; the 3do-devkit needs the default, armasm");
    } else if let Some(line) = project::missing_include(directory) {
        console.note(&format!(
            "to pack assets/ onto the disc, end the Makefile with `{line}`"
        ));
    }
    for other in project::directories_below(directory) {
        if has_another_kit(&other) {
            let warning = format!(
                "this copy of the kit is older or edited, and may not load what is packed now; \
                 update it with `retropack unpacker --force {}`",
                shell_word(&other)
            );
            console.warn_even_if_quiet(&other, warning);
        }
    }
    Ok(Exit::Success)
}

/// Whether `directory` has a file of the kit that differs from this kit's, in either syntax.
fn has_another_kit(directory: &Path) -> bool {
    KIT.iter().any(|(name, source)| {
        let path = directory.join(name);
        let is_current = |syntax| holds(&path, &text_of(name, source, syntax));
        path.is_file() && !is_current(Syntax::Armasm) && !is_current(Syntax::Gnu)
    })
}

fn text_of(name: &str, source: &str, syntax: Syntax) -> String {
    // A checkout on Windows may have given the sources its own line ends.
    let source = source.replace("\r\n", "\n");
    if syntax == Syntax::Gnu && name.ends_with(".s") {
        return gnu::translate(&source);
    }
    source
}

/// Whether `path` is a file that holds just `text`.
fn holds(path: &Path, text: &str) -> bool {
    let fits = |file: fs::Metadata| file.is_file() && file.len() == text.len() as u64;
    path.metadata().is_ok_and(fits) && fs::read(path).is_ok_and(|old| old == text.as_bytes())
}
