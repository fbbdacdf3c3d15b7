//! Compressing a directory of assets while a crate builds.
//!
//! Copy this to `build.rs`, and add retropack to `[build-dependencies]` with
//! `default-features = false`. The crate then takes a result with
//! `include_bytes!(concat!(env!("OUT_DIR"), "/title.cel.compressed"))`.
//!
//! To try it here, give it the directory of assets:
//!
//!     OUT_DIR=target/assets cargo run --example build_script testdata/inputs

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use retropack::{Codec, Input, Level, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let assets = PathBuf::from(env::args_os().nth(1).unwrap_or("assets".into()));
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    fs::create_dir_all(&out_dir)?;
    println!("cargo::rerun-if-changed={}", assets.display());

    let codec = retropack::find("lzss3do").ok_or("no such format")?;
    for entry in fs::read_dir(&assets)? {
        let path = entry?.path();
        // The library's errors do not know the file's name.
        pack(codec, &path, &out_dir).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(())
}

fn pack(codec: &dyn Codec, path: &Path, out_dir: &Path) -> Result<(), Box<dyn Error>> {
    let mut settings = Settings::default();
    settings.level = Level::Best;
    let plain = fs::read(path)?;
    let mut packed = Vec::new();
    let report = codec.compress(&mut Input::slice(&plain), &mut packed, &settings)?;
    retropack::verify(
        codec,
        &mut Input::slice(&packed),
        &mut &plain[..],
        &settings,
        &report,
    )?;
    for warning in &report.warnings {
        println!("cargo::warning={}: {warning}", path.display());
    }

    let target = out_dir.join(path.file_name().ok_or("not a file")?);
    fs::write(
        codec.spec().compressed_name.apply(&target, None).path,
        packed,
    )?;
    Ok(())
}
