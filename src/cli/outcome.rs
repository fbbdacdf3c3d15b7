//! A finished job, as a line for people and as an object for programs.

use std::path::PathBuf;

use retropack::{Codec, Report, Table, Value};
use serde_json::{Map, json};

use super::console::{percent, shown};
use super::job::Job;

pub struct Outcome {
    pub codec: &'static dyn Codec,
    /// The input as messages call it.
    pub input_label: PathBuf,
    /// The output's path and what messages call it, unless it was discarded.
    pub output: Option<(PathBuf, PathBuf)>,
    pub report: Report,
}

impl Outcome {
    /// The compressed size and the plain one.
    fn sizes(&self, job: &Job) -> (u64, u64) {
        let Report {
            input_bytes,
            output_bytes,
            ..
        } = self.report;
        if job.is_compression() {
            (output_bytes, input_bytes)
        } else {
            (input_bytes, output_bytes)
        }
    }

    pub fn summary(&self, job: &Job) -> String {
        let (read, written) = (self.report.input_bytes, self.report.output_bytes);
        let (packed, plain) = self.sizes(job);
        let mut line = shown(&self.input_label);
        if let Some((_, label)) = &self.output {
            line += &format!(" -> {}", shown(label));
        }
        let (format, ratio) = (self.codec.spec().name, percent(packed, plain));
        line += &format!(": {read} -> {written} bytes ({format}, {ratio})");
        if let Some(offset) = job.settings.offset {
            line += &format!("; the stream at offset {offset} takes up {read} bytes");
        }
        line
    }

    pub fn to_json(&self, job: &Job) -> serde_json::Value {
        let (report, (packed, plain)) = (&self.report, self.sizes(job));
        let fields = report
            .fields
            .iter()
            .map(|(name, value)| (name.to_string(), to_json(value)));
        let tables = report
            .tables
            .iter()
            .map(|table| (table.name.to_string(), rows(table)));
        let mut object = json!({
            "input": job.input.to_string_lossy(),
            "output": self.output.as_ref().map(|(path, _)| path.to_string_lossy()),
            "format": self.codec.spec().name,
            "input_bytes": report.input_bytes,
            "output_bytes": report.output_bytes,
            "ratio": ratio(packed, plain),
            "warnings": report.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "fields": fields.collect::<Map<_, _>>(),
            "tables": tables.collect::<Map<_, _>>(),
        });
        if !job.is_compression() {
            object["checksum"] = report.checksummed.into();
        }
        object
    }
}

/// The compressed size over the plain one, unless that is 0.
pub fn ratio(packed: u64, plain: u64) -> Option<f64> {
    (plain > 0).then(|| packed as f64 / plain as f64)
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
