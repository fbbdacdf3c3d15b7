//! No two modules of one directory import each other, directly or through others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// For each module, the modules beside it that it or anything inside it uses. A module is named by
/// its path without `.rs`.
type Graph = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

fn is_module(path: &Path) -> bool {
    path.with_extension("rs").is_file() || path.join("mod.rs").is_file()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The modules that the paths in `code` lead to, if they start with `crate` or `super`.
fn used_modules(code: &str, module: &Path, root: &Path) -> Vec<PathBuf> {
    let mut used = Vec::new();
    let starts = code.match_indices("crate::");
    for (at, _) in starts.chain(code.match_indices("super::")) {
        if code[..at].ends_with("::") {
            continue;
        }
        let rest = &code[at..];
        let (path, after) = rest.split_at(rest.find(|c| !is_in_name(c) && c != ':').unwrap());
        let mut place = module.to_path_buf();
        for name in path.split("::") {
            match name {
                "crate" => place = root.into(),
                "super" => drop(place.pop()),
                "" => {}
                _ => place.push(name),
            }
        }
        if let Some(list) = after.strip_prefix('{') {
            let names = list[..list.find('}').unwrap()].split(|c| !is_in_name(c));
            let is_lower_case = |name: &&str| name.starts_with(char::is_lowercase);
            used.extend(names.filter(is_lower_case).map(|name| place.join(name)));
        }
        used.push(place);
    }
    used
}

fn add_imports(graph: &mut Graph, directory: &Path, root: &Path) {
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            add_imports(graph, &path, root);
        }
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let module = match path.ends_with("mod.rs") {
            true => directory.into(),
            false => path.with_extension(""),
        };
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|&line| line != "mod tests {");
        let code: Vec<_> = lines.filter(|l| !l.trim().starts_with("//")).collect();
        for used in used_modules(&(code.join("\n") + "\n"), &module, root) {
            // The edge joins the two children of the directory at which the paths part.
            let shared = module.iter().zip(&used).take_while(|(a, b)| a == b).count();
            let [from, to] =
                [&module, &used].map(|p| PathBuf::from_iter(p.iter().take(shared + 1)));
            // Some file systems take the type `Error` for the module `error`.
            let is_type = to.file_name().unwrap().as_encoded_bytes()[0].is_ascii_uppercase();
            if from != to && from.parent() == to.parent() && !is_type && is_module(&to) {
                graph.entry(from).or_default().insert(to);
            }
        }
    }
}

/// The modules from which imports lead back to themselves.
fn in_circles(root: &Path) -> Vec<PathBuf> {
    let mut graph = Graph::new();
    add_imports(&mut graph, root, root);
    let returns = |start: &&PathBuf| {
        let (mut seen, mut next) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = next.pop() {
            let used = graph.get(module).into_iter().flatten();
            next.extend(used.filter(|&used| seen.insert(used)));
        }
        seen.contains(start)
    };
    let relative = |module: &PathBuf| module.strip_prefix(root).unwrap().into();
    graph.keys().filter(returns).map(relative).collect()
}

#[test]
fn no_imports_run_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(in_circles(&source), [] as [PathBuf; 0]);
}

#[test]
fn a_circle_through_a_directory_is_noticed() {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("b")).unwrap();
    for (name, code) in [
        ("a.rs", "use super::{Thing, b};"),
        ("b/mod.rs", "mod inner;"),
        ("b/inner.rs", "use crate::c::Other;"),
        ("c.rs", "fn f() { super::a::g() }"),
        ("d.rs", "use super::a;"),
    ] {
        fs::write(root.path().join(name), code).unwrap();
    }
    assert_eq!(in_circles(root.path()), ["a", "b", "c"].map(PathBuf::from));
}
