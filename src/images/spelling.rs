//! The text of a cue sheet, which may be in an old code page, and may spell a file's name otherwise
//! than the file system does.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

/// The bytes `80` to `9F` of Windows-1252. Its others are those of Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// `bytes` as UTF-8, or failing that as Windows-1252.
pub fn text_of(bytes: &[u8]) -> String {
    let decode = |&byte: &u8| {
        let special = WINDOWS_1252.chars().nth(byte.wrapping_sub(0x80).into());
        special.unwrap_or(byte.into())
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(decode).collect(), str::to_owned)
}

/// The `pieces` of a text, joined. If some need UTF-8 and others are not in it, all become UTF-8.
pub fn in_one_encoding(pieces: &[Vec<u8>]) -> Vec<u8> {
    let needs_utf8 = |piece: &Vec<u8>| !piece.is_ascii() && str::from_utf8(piece).is_ok();
    if !pieces.iter().any(needs_utf8) {
        return pieces.concat();
    }
    let lines = pieces
        .iter()
        .flat_map(|piece| piece.split_inclusive(|&byte| byte == b'\n'));
    lines.map(text_of).collect::<String>().into()
}

/// The entry of `folder` that has `name`. Failing that, the only one that has it in another encoding,
/// as macOS decomposes accents; and failing that, the only one that has it in another letter case.
/// Taking names from the folder itself keeps out those that Windows reads as drives or devices.
pub fn entry_named(folder: &Path, name: &[u8]) -> Option<OsString> {
    let composed = |name: &[u8]| text_of(name).nfc().collect::<String>();
    let (wanted, mut same, mut alike) = (composed(name), Vec::new(), Vec::new());
    for entry in fs::read_dir(folder.join(".")).ok()?.flatten() {
        let entry = entry.file_name();
        let text = composed(entry.as_encoded_bytes());
        if entry.as_encoded_bytes() == name {
            return Some(entry);
        } else if text == wanted {
            same.push(entry);
        } else if text.to_lowercase() == wanted.to_lowercase() {
            alike.push(entry);
        }
    }
    let mut found = if same.is_empty() { alike } else { same };
    found.pop().filter(|_| found.is_empty())
}
