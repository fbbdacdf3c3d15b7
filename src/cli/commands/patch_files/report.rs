//! What is said of a patch file, in words and as JSON.

use std::path::Path;

use retropack::patches::Summary;
use retropack::{Settings, Value};
use serde_json::{Map, json};

use crate::cli::reporting::console::Console;
use crate::cli::reporting::text::{escaped, shown};

pub fn warn(patch: &Path, summary: &Summary, console: &Console) {
    for warning in &summary.warnings {
        console.warning(patch, warning);
    }
}

/// A line for each thing that the patch says of its files and of itself.
fn details(summary: &Summary) -> String {
    let base = summary
        .base
        .map_or("not stated".into(), |base| base.to_string());
    let result = match (summary.result(), summary.result_bytes) {
        (Some(result), _) => result.to_string(),
        (None, Some(bytes)) => format!("{bytes} bytes"),
        (None, None) => "not stated".into(),
    };
    let checks = match (summary.base, summary.checks_result, summary.checks_itself) {
        (_, false, _) => "nothing",
        (None, ..) => "the result",
        (_, _, false) => "the base and the result",
        _ => "the base, the result and itself",
    };
    let mut text = format!("  base: {base}\n  result: {result}\n  checks: {checks}");
    for (name, value) in &summary.fields {
        text += &format!("\n  {name}: {}", escaped(&value.to_string()));
    }
    text
}

/// Shows the details, if `-v` asks for them.
pub fn note_details(summary: &Summary, settings: &Settings, console: &Console) {
    if settings.details {
        console.note(&details(summary));
    }
}

/// What `info` prints.
pub fn description(patch: &Path, summary: &Summary) -> String {
    let (patch, format, bytes) = (shown(patch), summary.format.name(), summary.patch_bytes);
    format!(
        "{patch}\n  format: {format}\n  patch: {bytes} bytes\n{}",
        details(summary)
    )
}

/// What `test` prints.
pub fn verdict(patch: &Path, summary: &Summary) -> String {
    let proof = match (summary.checks_itself, summary.checks_result) {
        (true, _) => "checksum verified",
        (false, true) => "it decodes, but its checksums can be verified only by applying it",
        (false, false) => "no checksum: it decodes, but changed data could pass",
    };
    format!(
        "{}: ok ({} patch, {proof})",
        shown(patch),
        summary.format.name()
    )
}

/// The object for a patch, which starts with the paths of the `files` that it concerns.
pub fn to_json(files: &[(&str, &Path)], summary: &Summary) -> serde_json::Value {
    let crc = |crc: u32| format!("{crc:08X}");
    let field = |(name, value): &(&str, Value)| match value {
        Value::Number(number) => (name.to_string(), json!(number)),
        Value::Text(text) => (name.to_string(), json!(text)),
    };
    let facts = [
        ("format", json!(summary.format.name())),
        ("patch_bytes", json!(summary.patch_bytes)),
        ("base_bytes", json!(summary.base.map(|base| base.length))),
        ("base_crc32", json!(summary.base.map(|base| crc(base.crc)))),
        ("result_bytes", json!(summary.result_bytes)),
        ("result_crc32", json!(summary.result_crc.map(crc))),
        ("checks_result", json!(summary.checks_result)),
        ("checks_itself", json!(summary.checks_itself)),
        (
            "warnings",
            summary.warnings.iter().map(ToString::to_string).collect(),
        ),
        (
            "fields",
            summary
                .fields
                .iter()
                .map(field)
                .collect::<Map<_, _>>()
                .into(),
        ),
    ];
    let files = files
        .iter()
        .map(|&(name, path)| (name, json!(path.to_string_lossy())));
    files.chain(facts).collect()
}
