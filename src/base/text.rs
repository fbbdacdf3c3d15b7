//! Reading a text file as a user's editor or shell saved it.

/// The text of a file in UTF-8, with or without a byte-order mark, or in UTF-16 of either order, as
/// Notepad and PowerShell write it. The mark is left out. `None` if the file is neither.
#[doc(hidden)]
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    // With no mark, UTF-16 shows by the zero that is half of its first, ASCII, character.
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return str::from_utf8(bytes).ok().map(without_mark),
    };
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16(&units).ok().as_deref().map(without_mark)
}

fn without_mark(text: &str) -> String {
    text.trim_start_matches('\u{feff}').into()
}

#[cfg(test)]
mod tests {
    use super::decode_text;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "name = \"Poké 𝄞\"\r\n";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
            let utf8 = marked.as_bytes().to_vec();
            for bytes in [utf8, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(decode_text(&bytes).as_deref(), Some(text));
            }
        }
        assert_eq!(decode_text(b"").as_deref(), Some(""));
    }

    #[test]
    fn other_bytes_are_not_text() {
        assert_eq!(decode_text(b"Pok\xe9"), None);
        assert_eq!(decode_text(b"\xff\xfe\x00\xd8a\x00"), None);
    }
}
