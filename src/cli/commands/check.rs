//! `retropack check`

use anyhow::Result;
use retropack::FORMATS;

use crate::cli::console::Console;
use crate::cli::failure::{Exit, Failure};

pub fn run(console: &Console) -> Result<Exit> {
    let (mut total, mut failed) = (0, 0);
    for &codec in FORMATS {
        for vector in codec.vectors() {
            let checked = vector.check(codec);
            let sides = [("encoder", &checked.encoder), ("decoder", &checked.decoder)];
            let faults: Vec<_> = sides
                .iter()
                .filter_map(|(side, result)| Some(format!("{side}: {}", result.as_ref().err()?)))
                .collect();
            total += 1;
            failed += usize::from(!faults.is_empty());
            let (format, name) = (codec.spec().name, vector.name);
            console.print(&match faults.is_empty() {
                true => format!("ok      {format:<10} {name}"),
                false => format!("FAILED  {format:<10} {name}: {}", faults.join("; ")),
            })?;
        }
    }
    if failed > 0 {
        let failure = Failure::new(format!("{failed} of {total} vectors do not match"));
        return Err(failure
            .hint("this build is broken; do not trust its output")
            .into());
    }
    console.note(&format!("all {total} vectors match"));
    Ok(Exit::Success)
}
