//! `retropack formats`

use anyhow::Result;
use retropack::{FORMATS, Setting};
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::failure::Exit;

pub fn run(console: &Console) -> Result<Exit> {
    let flags = |settings: &[Setting]| {
        settings
            .iter()
            .map(|setting| setting.flag())
            .collect::<Vec<_>>()
    };
    for spec in FORMATS.iter().map(|codec| codec.spec()) {
        let (compress, decompress) = (
            flags(spec.compress_settings),
            flags(spec.decompress_settings),
        );
        if console.json {
            console.record(json!({
                "format": spec.name,
                "aliases": spec.aliases,
                "extension": spec.extension,
                "origin": spec.origin,
                "good_for": spec.good_for,
                "limits": spec.limits,
                "compress_options": compress,
                "decompress_options": decompress,
            }))?;
            continue;
        }
        let facts = [
            ("also called", spec.aliases.join(", ")),
            ("origin", spec.origin.into()),
            ("good for", spec.good_for.into()),
            ("limits", spec.limits.into()),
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
