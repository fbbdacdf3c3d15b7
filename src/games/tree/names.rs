//! The names that a container's members get on disk. Hacks keep their edits under these, so the
//! rules are a stored format, and `docs/formats/folder.md` states them.
//!
//! A table may hold any bytes as a name. What Windows, macOS or an editor would refuse, change or
//! take for its own is written as `%` and two hex digits a byte. Names that would then be the same
//! where case is ignored get `+2`, `+3` and so on before their ending.

use std::collections::HashMap;
use std::fmt::Write;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The file that describes a folder.
pub const MANIFEST: &str = "retropack.toml";
/// File systems allow 255 bytes. The rest is left for a twin's number, and for an added ending.
const LONGEST: usize = 200;

/// The path on disk for each of `paths`, with `/` between its names.
pub fn on_disk<'p>(paths: impl Iterator<Item = &'p [Vec<u8>]>) -> Vec<String> {
    // A folder goes by its index among `prefixes`.
    let mut prefixes = vec![String::new()];
    let mut folders = HashMap::new();
    let mut taken = Taken::default();
    let path_of = |path: &'p [Vec<u8>]| {
        let (name, parents) = path.split_last().map_or((&[][..], path), |(a, b)| (a, b));
        let mut folder = 0;
        for parent in parents {
            folder = *folders.entry((folder, parent)).or_insert_with(|| {
                let name = taken.claim(folder, &escaped(parent));
                prefixes.push(format!("{}{name}/", prefixes[folder]));
                prefixes.len() - 1
            });
        }
        prefixes[folder].clone() + &taken.claim(folder, &escaped(name))
    };
    paths.map(path_of).collect()
}

/// For each folder and folded name in use, the number of its latest twin.
#[derive(Default)]
struct Taken(HashMap<(usize, String), u64>);

impl Taken {
    fn claim(&mut self, folder: usize, name: &str) -> String {
        let (first, mut free) = ((folder, folded(name)), name.to_owned());
        let mut key = first.clone();
        while self.0.contains_key(&key) {
            let number = self.0.entry(first.clone()).or_default();
            *number += 1;
            let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
            free = format!("{stem}+{number}{ending}");
            key.1 = folded(&free);
        }
        self.0.insert(key, 1);
        free
    }
}

/// `path` in a form that is equal for all the ways in which a file system may spell it.
pub fn folded(path: &str) -> String {
    if path.is_ascii() {
        return path.to_ascii_lowercase();
    }
    let upper = path.nfd().flat_map(char::to_uppercase);
    upper.flat_map(char::to_lowercase).nfc().collect()
}

/// Whether `name` is safe on every system as it is.
pub fn is_safe(name: &str) -> bool {
    escaped(name.as_bytes()) == name
}

fn escaped(name: &[u8]) -> String {
    let mut safe = String::new();
    let text = str::from_utf8(name).ok();
    // In another encoding, such as Shift JIS, a run of bytes may pass for UTF-8 by chance.
    let units: Vec<&[u8]> = match text.filter(|text| text.is_ascii() || is_nfc(text)) {
        Some(text) => text.split_inclusive(|_| true).map(str::as_bytes).collect(),
        None => name.chunks(1).collect(),
    };
    for unit in units {
        if safe.len() >= LONGEST {
            break;
        }
        match str::from_utf8(unit) {
            Ok(unit) if !unit.contains(is_forbidden) => safe += unit,
            _ => safe += &in_hex(unit),
        }
    }
    let escape_at = |safe: &mut String, at: usize| {
        let hex = in_hex(&safe.as_bytes()[at..=at]);
        safe.replace_range(at..=at, &hex);
    };
    if safe.is_empty() {
        safe.push('%');
    }
    // Windows drops a last dot or space. That also settles `.` and `..`.
    if safe.ends_with(['.', ' ', '~', '#']) {
        let last = safe.len() - 1;
        escape_at(&mut safe, last);
    }
    if is_device(&safe) {
        escape_at(&mut safe, 0);
    }
    if is_litter(&safe) || safe.eq_ignore_ascii_case(MANIFEST) {
        safe = safe.replace('.', "%2E");
    }
    safe
}

fn in_hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "%{byte:02X}");
        text
    })
}

/// What Windows forbids, and the invisible characters that macOS leaves out when it compares.
fn is_forbidden(c: char) -> bool {
    c.is_control()
        || r#"<>:"/\|?*"#.contains(c)
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(
            c,
            '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

/// Windows takes these for devices, whatever ending follows.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end_matches(' ').to_ascii_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&&*stem)
        || port.is_some_and(|digit| digit.chars().count() == 1 && "0123456789¹²³".contains(digit))
}

/// Whether `name` is one that editors, file managers and version control leave behind.
pub fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 5] = [".ds_store", "thumbs.db", "desktop.ini", ".hg", ".svn"];
    const STARTS: [&str; 4] = [".git", "._", ".#", ".retropack"];
    const ENDS: [&str; 4] = ["~", ".bak", ".swp", ".swo"];
    let name = name.to_ascii_lowercase();
    NAMES.contains(&&*name)
        || STARTS.iter().any(|start| name.starts_with(start))
        || ENDS.iter().any(|end| name.ends_with(end))
        || name.starts_with('#') && name.ends_with('#')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_is_made_safe_and_kept_apart() {
        let cases: &[(&[&[u8]], &str)] = &[
            (&[b"data", b"Map 1.bin"], "data/Map 1.bin"),
            (&[b"data", b"map 1.BIN"], "data/map 1+2.BIN"),
            (&[b"data", b"Map 1.bin"], "data/Map 1+3.bin"),
            (&[b"DATA", b"x"], "DATA+2/x"),
            (&[b"data"], "data+3"),
            (&[b"..", b"x"], ".%2E/x"),
            (&[b"../x"], "..%2Fx"),
            (&[b"C:\\x"], "C%3A%5Cx"),
            (&[b"", b"."], "%/%2E"),
            (&[b"CON"], "%43ON"),
            (&[b"lpt1 .txt"], "%6Cpt1 .txt"),
            (&[b"Thumbs.db"], "Thumbs%2Edb"),
            (&[b"RetroPack.toml"], "RetroPack%2Etoml"),
            (&[b".git", b"old.bak"], "%2Egit/old%2Ebak"),
            (&[b"notes~"], "notes%7E"),
            (&[b"\x83\x5c\x83j.bin"], "%83%5C%83j.bin"),
            (&["Poké".as_bytes()], "Poké"),
            (&["POKÉ".as_bytes()], "POKÉ+2"),
            (&["Poke\u{301}".as_bytes()], "Poke%CC%81"),
            (&[&[b'x'; 300]], &"x".repeat(200)),
        ];
        let owned = |path: &[&[u8]]| path.iter().map(|name| name.to_vec()).collect();
        let paths: Vec<Vec<_>> = cases.iter().map(|case| owned(case.0)).collect();
        let expected: Vec<_> = cases.iter().map(|case| case.1).collect();
        assert_eq!(on_disk(paths.iter().map(Vec::as_slice)), expected);
    }
}
