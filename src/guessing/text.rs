//! Recognises text, and its encoding.

/// Text is judged by this many bytes at its start.
const HEAD_BYTES: usize = 512;
const BROKEN: char = char::REPLACEMENT_CHARACTER;

/// The encoding in which `data` reads as words, if there is one.
pub fn encoding(data: &[u8]) -> Option<&'static str> {
    let head = &data[..data.len().min(HEAD_BYTES)];
    let count = |test: fn(&u8) -> bool| head.iter().filter(|byte| test(byte)).count();
    let filled = count(|&byte| byte != 0);
    if count(|byte| matches!(byte, 1..=8 | 11 | 12 | 14..=31)) > filled / 16 {
        return None;
    }
    // Tiles can be all letters too, but have few different ones, in long runs.
    let mut seen = [false; 256];
    head.iter().for_each(|&byte| seen[usize::from(byte)] = true);
    let repeats = (head.windows(2)).filter(|pair| pair[0] != 0 && pair[0] == pair[1]);
    if seen.iter().filter(|&&is_seen| is_seen).count() < (head.len() / 2).min(12)
        || (10 * repeats.count() > 3 * filled && !head.contains(&b'\n'))
    {
        return None;
    }

    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = head.as_chunks().0.iter().map(move |&pair| unit(pair));
        char::decode_utf16(units).map(|decoded| decoded.unwrap_or(BROKEN))
    };
    let is_mostly_ascii = 20 * count(|byte| matches!(byte, 32..=126)) >= 17 * filled;
    if is_wordy(String::from_utf8_lossy(head).chars()) {
        Some("utf-8")
    } else if is_wordy(shift_jis(head)) {
        Some("shift_jis")
    } else if is_mostly_ascii && is_wordy(head.iter().map(|&byte| char::from(byte))) {
        Some("windows-1252")
    } else if is_wordy(utf16(u16::from_le_bytes)) {
        Some("utf-16le")
    } else {
        is_wordy(utf16(u16::from_be_bytes)).then_some("utf-16be")
    }
}

/// Shift JIS, roughly: kana stay kana, and all other Japanese characters have one stand-in.
fn shift_jis(bytes: &[u8]) -> impl Iterator<Item = char> {
    let mut bytes = bytes.iter().copied();
    std::iter::from_fn(move || {
        Some(match bytes.next()? {
            byte @ ..=0x7f => char::from(byte),
            0xa1..=0xdf => '字',
            lead @ (0x81..=0x9f | 0xe0..=0xfc) => match (lead, bytes.next()?) {
                (0x82, kana @ 0x9f..=0xf1) => char::from_u32(0x3041 + u32::from(kana - 0x9f))?,
                (0x83, kana @ 0x40..=0x96) => char::from_u32(0x30a1 + u32::from(kana - 0x40))?,
                (_, 0x40..=0xfc) => '字',
                _ => BROKEN,
            },
            _ => BROKEN,
        })
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Script {
    Latin,
    Kana,
    Cyrillic,
    Other,
}

fn script(character: char) -> Script {
    match character {
        'a'..='z' | 'A'..='Z' => Script::Latin,
        '\u{3041}'..='\u{30ff}' => Script::Kana,
        '\u{410}'..='\u{44f}' => Script::Cyrillic,
        _ => Script::Other,
    }
}

/// Whether over a quarter of the text is words. One broken character is allowed, for the cut.
fn is_wordy(text: impl Iterator<Item = char>) -> bool {
    let mut text = Vec::from_iter(text);
    text.dedup_by(|a, b| *a == '\0' && *b == '\0');
    let (mut wordy, mut end) = (0, 0);
    for run in text.chunk_by(|&a, &b| script(a) == script(b)) {
        end += run.len();
        let ends_word = |next: &char| next.is_whitespace() || "\0.,:;!?=(<>\"'".contains(*next);
        // Flat pixels and the rising numbers of a map can be letters too, but never spell so.
        let is_even = |[a, b, c]: &[char; 3]| {
            let [a, b, c] = [a, b, c].map(|&letter| u32::from(letter));
            a + c == 2 * b && a.abs_diff(b) <= 1
        };
        wordy += match (script(run[0]), run.len()) {
            _ if run.array_windows().any(is_even) => 0,
            (Script::Latin, 3..) if text.get(end).is_some_and(ends_word) => run.len() + 1,
            (Script::Kana, 2..) | (Script::Cyrillic, 3..) => run.len(),
            _ => 0,
        };
    }
    text.iter().filter(|&&each| each == BROKEN).count() <= 1 && wordy > text.len() / 4
}
