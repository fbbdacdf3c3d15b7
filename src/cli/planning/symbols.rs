//! Gives each file of an `--emit c` batch a C symbol that no other has.

use std::collections::HashMap;
use std::path::Path;

use super::job::{Job, Target};
use crate::cli::arguments::symbol;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::text::shown;

/// What a source file adds to its symbol, for each thing that it defines.
const ENDINGS: [&str; 3] = ["", "_size", "_plain_size"];

/// Puts the directory before the symbols that several files would share: `a/x` gives `a_x`.
pub fn keep_apart(jobs: &mut [Job], out_dir: &Path, console: &Console) -> Result<(), Failure> {
    for index in clashes(jobs).concat() {
        let job = &mut jobs[index];
        let (Target::InDirectory(directory), Some(name)) = (&job.target, job.input.file_name())
        else {
            continue;
        };
        let below = directory.strip_prefix(out_dir).unwrap_or(directory);
        let symbol = symbol::from_name(&below.join(name).to_string_lossy());
        if symbol != job.packaging.symbol_for(&job.input) {
            let name = shown(&job.input);
            console.note(&format!(
                "{name}: its symbol is {symbol}, to tell it from another's"
            ));
            job.packaging.symbol = Some(symbol);
        }
    }
    let Some(&[first, second]) = clashes(jobs).first() else {
        return Ok(());
    };
    let (first, second) = (shown(&jobs[first].input), shown(&jobs[second].input));
    let failure = Failure::new(format!(
        "{first} and {second} would define the same C symbol"
    ));
    Err(failure.hint("nothing was written; rename one, or give it a run of its own with --symbol"))
}

/// The positions of each two jobs that define a name in common.
fn clashes(jobs: &[Job]) -> Vec<[usize; 2]> {
    let (mut owners, mut clashes) = (HashMap::new(), Vec::new());
    for (index, job) in jobs.iter().enumerate() {
        let symbol = job.packaging.symbol_for(&job.input);
        for ending in ENDINGS {
            let earlier = owners.insert(format!("{symbol}{ending}"), index);
            clashes.extend(earlier.map(|earlier| [earlier, index]));
        }
    }
    clashes
}
