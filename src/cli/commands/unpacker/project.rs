//! Looks at the project around the kit. This is only for advice, so what cannot be read is skipped.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::reporting::text::shown;

/// How many levels are searched, up or down. A devkit project needs two up and one down.
const REACH: usize = 3;

/// The line that would include the rules in `directory`, unless the nearest Makefile has such a one.
pub fn missing_include(directory: &Path) -> Option<String> {
    let absolute = std::path::absolute(directory).unwrap_or_default();
    let nearest = absolute.ancestors().take(1 + REACH).find_map(|root| {
        let paths = ["GNUmakefile", "makefile", "Makefile"].map(|name| root.join(name));
        let makefile = fs::read(paths.iter().find(|path| path.is_file())?).ok()?;
        Some((makefile, absolute.strip_prefix(root).ok()?))
    });
    let (makefile, kit) = nearest.unwrap_or((Vec::new(), directory));
    if String::from_utf8_lossy(&makefile)
        .lines()
        .any(includes_rules)
    {
        return None;
    }
    let rules = shown(&kit.join("retropack.mk")).replace(std::path::MAIN_SEPARATOR, "/");
    Some(format!("include {rules}"))
}

fn includes_rules(line: &str) -> bool {
    let mut words = line
        .split('#')
        .next()
        .unwrap_or_default()
        .split_whitespace();
    matches!(words.next(), Some("include" | "-include" | "sinclude"))
        && words.any(|word| word.ends_with("retropack.mk"))
}

/// In order of name, without links and hidden directories.
pub fn directories_below(top: &Path) -> Vec<PathBuf> {
    let (mut all, mut level) = (Vec::new(), vec![top.to_path_buf()]);
    for _ in 0..REACH {
        level = level
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten()
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
            .map(|entry| entry.path())
            .collect();
        all.extend_from_slice(&level);
    }
    all.sort();
    all
}
