//! Imports run one way, as docs/architecture.md says.

use std::fs;
use std::path::{Path, PathBuf};

/// Each module may import only itself and those before it.
const LIBRARY: &[&str] = &[
    "base",
    "coding",
    "patches",
    "pictures",
    "formats",
    "catalog",
    "images",
    "containers",
    "scanning",
    "guessing",
    "games",
];
const COMMAND_LINE: &[&str] = &[
    "blocking_io",
    "arguments",
    "reporting",
    "page",
    "files",
    "planning",
    "running",
    "commands",
    "compat",
];

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(path)
}

/// The files of a module, which is a directory or a single file.
fn files_of(module: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(module) else {
        let is_rust = module.extension().is_none_or(|extension| extension == "rs");
        let file = is_rust.then(|| module.with_extension("rs"));
        return Vec::from_iter(file.filter(|file| file.exists()));
    };
    entries
        .flat_map(|entry| files_of(&entry.unwrap().path()))
        .collect()
}

/// The names that follow `prefix` in the code of `module`, each with its file.
fn imports(module: &Path, prefix: &str) -> Vec<(String, PathBuf)> {
    let mut found = Vec::new();
    for path in files_of(module) {
        let text = fs::read_to_string(&path).unwrap();
        let code = text.lines().filter(|line| !line.trim().starts_with("//"));
        for rest in code.flat_map(|line| line.split(prefix).skip(1)) {
            let name = rest
                .chars()
                .take_while(|c| c.is_alphanumeric() || *c == '_');
            found.push((name.collect(), path.clone()));
        }
    }
    found
}

#[test]
fn no_layer_imports_one_above_it() {
    for (parent, prefix, layers) in [
        ("", "crate::", LIBRARY),
        ("cli", "crate::cli::", COMMAND_LINE),
    ] {
        for (rank, layer) in layers.iter().enumerate() {
            for (name, file) in imports(&source(parent).join(layer), prefix) {
                let allowed = &layers[..=rank];
                assert!(allowed.contains(&&*name), "{file:?} uses {prefix}{name}");
            }
        }
    }
}

#[test]
fn an_image_knows_nothing_of_formats() {
    for (name, file) in imports(&source("images"), "crate::") {
        assert!(["base", "images"].contains(&&*name), "{file:?} uses {name}");
    }
}

#[test]
fn no_format_imports_another() {
    for entry in fs::read_dir(source("formats")).unwrap() {
        let directory = entry.unwrap().path();
        if directory.is_dir() {
            for (name, file) in imports(&directory, "crate::formats::") {
                assert!(directory.ends_with(&name), "{file:?} uses {name}");
            }
        }
    }
}
