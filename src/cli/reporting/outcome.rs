//! A finished job, as a line for people and as an object for programs.

use std::path::PathBuf;

use anyhow::Result;
use retropack::{Codec, Remade, Report, Table, Value, Warning};
use serde_json::{Map, json};

use super::console::Console;
use super::tables;
use super::text::{percent, ratio, shown};

/// A file as the user named it, and as messages call it. The two differ for `-`.
#[derive(Clone, Default)]
pub struct Named {
    pub path: PathBuf,
    pub label: PathBuf,
}

pub struct Outcome {
    pub codec: &'static dyn Codec,
    pub is_compression: bool,
    pub input: Named,
    /// `None` if the output was discarded.
    pub output: Option<Named>,
    /// Where the file that had the output's name has gone, if it was kept.
    pub backup: Option<PathBuf>,
    /// A warning that the output's name promises another format.
    pub misleading_name: Option<String>,
    /// Where the stream starts, if it lies inside a larger file.
    pub offset: Option<u64>,
    /// Whether the user asked for header fields and statistics.
    pub details: bool,
    pub report: Report,
    /// How to make the stream again, if the user asked.
    pub remade: Option<Remade>,
}

impl Outcome {
    /// The compressed size and the plain one.
    fn sizes(&self) -> (u64, u64) {
        let Report {
            input_bytes,
            output_bytes,
            ..
        } = self.report;
        if self.is_compression {
            (output_bytes, input_bytes)
        } else {
            (input_bytes, output_bytes)
        }
    }

    /// Shows the warnings. `-q` hides none that is serious, or says that a file was moved away or
    /// written in a format that was not meant.
    pub fn warn(&self, console: &Console) {
        for warning in &self.report.warnings {
            console.warning(&self.input.label, warning);
        }
        let Some(output) = &self.output else { return };
        for warning in self.misleading_name.iter().chain(&self.backup_warning()) {
            console.warn_even_if_quiet(&output.label, warning);
        }
    }

    fn backup_warning(&self) -> Option<String> {
        let backup = shown(self.backup.as_ref()?);
        let command = if self.is_compression {
            "compress"
        } else {
            "decompress"
        };
        Some(format!(
            "this was taken as OUT, but looked like a second input, so the old file is kept as \
             {backup}; for many inputs use `retropack {command} --out-dir DIR`"
        ))
    }

    /// Says what `compress` or `decompress` did.
    pub fn tell(&self, console: &Console) -> Result<()> {
        if console.json {
            return console.record(self.to_json());
        }
        let mut summary = self.summary();
        if self.output.is_none() {
            summary += "; nothing written";
        }
        console.note(&summary);
        if self.details {
            for text in tables::details(&self.report) {
                console.note(&text);
            }
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        let (read, written) = (self.report.input_bytes, self.report.output_bytes);
        let (packed, plain) = self.sizes();
        let mut line = shown(&self.input.label);
        if let Some(output) = &self.output {
            line += &format!(" -> {}", shown(&output.label));
        }
        let (format, ratio) = (self.codec.spec().name, percent(packed, plain));
        line += &format!(": {read} -> {written} bytes ({format}, {ratio})");
        if let Some(offset) = self.offset {
            line += &format!("; the stream at offset {offset} takes up {read} bytes");
            // On a raw CD, the sectors' own bytes lie in between.
            let end = self.report.number("end_offset").unwrap_or(offset + read);
            line += &format!(" ({offset:#x} to {end:#x})");
        }
        line
    }

    pub fn to_json(&self) -> serde_json::Value {
        let (report, (packed, plain)) = (&self.report, self.sizes());
        let fields = report
            .fields
            .iter()
            .map(|(name, value)| (name.to_string(), to_json(value)));
        let tables = report
            .tables
            .iter()
            .map(|table| (table.name.to_string(), rows(table)));
        let mut warnings: Vec<_> = report.warnings.iter().map(ToString::to_string).collect();
        warnings.extend(self.misleading_name.clone());
        warnings.extend(self.backup_warning());
        let mut object = json!({
            "input": self.input.path.to_string_lossy(),
            "output": self.output.as_ref().map(|output| output.path.to_string_lossy()),
            "format": self.codec.spec().name,
            "input_bytes": report.input_bytes,
            "output_bytes": report.output_bytes,
            "ratio": ratio(packed, plain),
            "warnings": warnings,
            "fields": fields.collect::<Map<_, _>>(),
            "tables": tables.collect::<Map<_, _>>(),
        });
        if !self.is_compression {
            object["checksum"] = report.checksummed.into();
            object["padding_bytes"] = report.padding_after.into();
        }
        match &self.remade {
            Some(Remade::Exactly(recipe)) => {
                object["match"] = recipe.words().into();
                object["match_bytes"] = recipe.bytes.into();
            }
            Some(Remade::DiffersAt(offset)) => {
                object["match"] = serde_json::Value::Null;
                object["differs_at"] = (*offset).into();
            }
            None => {}
        }
        if let Some(backup) = &self.backup {
            object["backup"] = backup.to_string_lossy().into();
        }
        object
    }
}

/// A warning, if `padding` bytes after a stream of `size` would trouble the original decoder.
pub fn padding_warning(codec: &dyn Codec, size: u64, padding: u64) -> Option<Warning> {
    let advice = codec.spec().padding_advice.filter(|_| padding >= 4)?;
    Some(Warning::MayBreakGame(format!(
        "the stream is {size} bytes, and {padding} bytes of padding follow it; {advice}"
    )))
}

fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Number(number) => json!(number),
        Value::Text(text) => json!(text),
    }
}

fn rows(table: &Table) -> serde_json::Value {
    let object = |row: &Vec<Value>| {
        let cells = table.columns.iter().zip(row);
        cells
            .map(|(name, cell)| (name.to_string(), to_json(cell)))
            .collect::<Map<_, _>>()
    };
    table.rows.iter().map(object).collect()
}
