//! `retropack check`: runs every format's test vectors.

use anyhow::Result;
use retropack::FORMATS;
use serde_json::json;

use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};

pub fn run(console: &Console) -> Result<Exit> {
    let (mut total, mut failed) = (0, 0);
    for &codec in FORMATS {
        for vector in codec.vectors() {
            let checked = vector.check(codec);
            let sides = [("encoder", &checked.encoder), ("decoder", &checked.decoder)];
            let faults = sides
                .iter()
                .filter_map(|(side, result)| Some(format!("{side}: {}", result.as_ref().err()?)));
            let error = faults.reduce(|first, second| format!("{first}; {second}"));
            total += 1;
            failed += usize::from(error.is_some());
            let (format, name) = (codec.spec().name, vector.name);
            match error {
                _ if console.json => console.record(json!({"ok": error.is_none(), "format": format, "vector": name, "error": error})),
                None => console.verdict(&format!("ok      {format:<10} {name}")),
                Some(error) => console.print(&format!("FAILED  {format:<10} {name}: {error}")),
            }?;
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
