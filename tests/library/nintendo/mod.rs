//! `lz10`, `lz11`, `yaz0`, `yay0` and `mio0`.

mod compress;
mod decompress;
mod model;

use retropack::{Report, Settings, Value};

use crate::helpers::*;

const ALL: [&str; 5] = ["lz10", "lz11", "yaz0", "yay0", "mio0"];

fn with_option(format: &str, flag: &str, value: u64) -> Settings {
    settings(|s| s.set(codec(format).spec().option(flag).unwrap(), value))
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
