//! `retropack formats`: lists the formats, with their extensions, options and limits.

use anyhow::Result;
use retropack::{Direction, FORMATS};
use serde_json::json;

use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Exit;
use crate::cli::reporting::text::spelt;

pub fn run(console: &Console) -> Result<Exit> {
    for spec in FORMATS.iter().map(|codec| codec.spec()) {
        let flags = |direction| {
            let options = spec.options(direction).into_iter();
            options.map(|option| option.flag).collect::<Vec<_>>()
        };
        let (compress, decompress) = (flags(Direction::Compress), flags(Direction::Decompress));
        if console.json {
            console.record(json!({
                "format": spec.name,
                "aliases": spec.aliases,
                "extension": spec.extension,
                "origin": spec.origin,
                "good_for": spelt(spec.good_for),
                "limits": spelt(spec.limits),
                "compress_options": compress,
                "decompress_options": decompress,
            }))?;
            continue;
        }
        let facts = [
            ("also called", spec.aliases.join(", ")),
            ("origin", spec.origin.into()),
            ("good for", spelt(spec.good_for)),
            ("limits", spelt(spec.limits)),
            ("compress", compress.join(" ")),
            ("decompress", decompress.join(" ")),
        ];
        let mut text = format!("{} (.{})\n", spec.name, spec.extension);
        for (name, fact) in facts.iter().filter(|fact| !fact.1.is_empty()) {
            text += &format!("  {name:<12} {fact}\n");
        }
        console.print(&text)?;
    }
    Ok(Exit::Success)
}
