//! `lz10`, `lz11`, `yaz0`, `yay0` and `mio0`.

mod compress;
mod decompress;
mod headers;
mod model;
mod remake;
mod search;

use retropack::{Report, Result, Settings, Value};

use crate::helpers::*;
use crate::support::testdata;

const ALL: [&str; 5] = ["lz10", "lz11", "yaz0", "yay0", "mio0"];

fn with_option(format: &str, flag: &str, value: u64) -> Settings {
    settings(|s| s.set(codec(format).spec().option(flag).unwrap(), value))
}

fn text(format: &str) -> Vec<u8> {
    testdata(&format!("{format}/text.{format}"))
}

/// Decodes `packed` from a pipe as `format`, and as whatever it is taken for. Both must agree.
fn decode(format: &str, packed: &[u8], offset: Option<u64>) -> Result<(Vec<u8>, Report)> {
    let mut settings = settings(|s| s.offset = offset);
    let named = unpack_with(format, packed, &settings)?;
    let (mut input, mut data) = (trickle(packed, 1), Vec::new());
    let found = retropack::detect(&mut input, None, &settings)?;
    assert_eq!(found.codec.spec().name, format);
    settings.strict = found.strict;
    let report = found.codec.decompress(&mut input, &mut data, &settings)?;
    assert!(data == named.0);
    assert_eq!(report.warnings, named.1.warnings);
    assert_eq!(report.input_bytes, named.1.input_bytes);
    Ok(named)
}

/// What `info` says of `packed`.
fn describe(format: &str, packed: &[u8]) -> Report {
    let settings = settings(|s| (s.describe, s.details) = (true, true));
    unpack_with(format, packed, &settings).unwrap().1
}

fn field(report: &Report, name: &str) -> Option<Value> {
    let found = report.fields.iter().find(|field| field.0 == name);
    found.map(|field| field.1.clone())
}
