//! What `patch` says when it has written the image.

use std::path::{Path, PathBuf};

use anyhow::Result;
use retropack::{Level, Mended, Patch};
use serde_json::{Value, json};

use super::Made;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::text::{format_name, offset_text, shown};

pub struct Done<'a> {
    pub image: &'a Path,
    pub output: &'a Path,
    /// What messages call the output.
    pub label: PathBuf,
    pub mended: Mended,
    pub backup: Option<PathBuf>,
    /// Whether each patch goes by the name of its file.
    pub is_folder: bool,
}

impl Done<'_> {
    pub fn tell(&self, made: &[Made], console: &Console) -> Result<()> {
        let note = |label: &Path, text: &str| {
            if !console.json {
                console.note(&format!("{}: {text}", shown(label)));
            }
        };
        for one in made {
            let label = if self.is_folder {
                &one.new
            } else {
                &self.label
            };
            // Each of these may mean a game that no longer runs.
            for warning in &one.patch.warnings {
                console.warn_even_if_quiet(label, warning);
            }
            note(label, &summary(&one.patch));
            if console.json {
                console.record(self.to_json(one))?;
            }
        }
        if self.is_folder {
            let text = match made.len() {
                0 => "no file has changed, so no byte has".into(),
                1 => "1 changed file put back".into(),
                count => format!("{count} changed files put back"),
            };
            note(&self.label, &text);
        }
        for part in &self.mended.parts {
            note(&self.label, &format!("mended {part}"));
        }
        for warning in &self.mended.warnings {
            console.warn_even_if_quiet(&self.label, warning);
        }
        Ok(())
    }

    fn to_json(&self, Made { new, patch }: &Made) -> Value {
        let warnings = patch.warnings.iter().chain(&self.mended.warnings);
        let mut object = json!({
            "input": self.image.to_string_lossy(),
            "output": self.output.to_string_lossy(),
            "new": new.to_string_lossy(),
            "offset": patch.old.offset,
            "format": patch.old.codec.spec().name,
            "raw": patch.old.is_raw(),
            "file": patch.old.file,
            "changed": !patch.bytes.is_empty(),
            "level": patch.level.name(),
            "input_bytes": patch.plain_bytes,
            "output_bytes": patch.packed_bytes,
            "old_input_bytes": patch.old.plain_bytes,
            "old_output_bytes": patch.old.packed_bytes,
            "room": patch.room,
            "moved_to": patch.moved_to,
            "pointers": patch.pointers,
            "copies": patch.copies,
            "mended": self.mended.parts,
            "warnings": warnings.map(ToString::to_string).collect::<Vec<_>>(),
        });
        if let Some(backup) = &self.backup {
            object["backup"] = backup.to_string_lossy().into();
        }
        object
    }
}

fn summary(patch: &Patch) -> String {
    let (format, place) = (format_name(&patch.old), offset_text(patch.old.offset));
    let stream = format!("the {format} stream at offset {place}");
    if patch.bytes.is_empty() {
        return format!("{stream} already holds this data; no byte changed");
    }
    let mut sizes = format!("{} -> {} bytes", patch.plain_bytes, patch.packed_bytes);
    if patch.level == Level::Best {
        sizes += " with --best";
    }
    if let Some(offset) = patch.moved_to {
        let pointers = list(&patch.pointers, "pointer", "pointers");
        let place = offset_text(offset);
        return format!("moved {stream} to {place}: {sizes}; changed the {pointers}; verified");
    }
    let mut line = format!("patched {stream}: {sizes}, in room for {}", patch.room);
    if !patch.copies.is_empty() {
        line += &format!("; and its {}", list(&patch.copies, "copy", "copies"));
    }
    line + "; verified"
}

/// Such as `pointers at 0x10, 0x24`.
fn list(offsets: &[u64], one: &str, many: &str) -> String {
    let name = if offsets.len() == 1 { one } else { many };
    let offsets: Vec<_> = offsets
        .iter()
        .map(|offset| format!("{offset:#x}"))
        .collect();
    format!("{name} at {}", offsets.join(", "))
}
