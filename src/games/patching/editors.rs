//! Telling the files that an editor saves from the bare pixels or text that a game wants.

/// A kind of file that an editor saves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EditorsFile {
    name: &'static str,
    /// Whether its magic number is too long for raw data to have by chance, and no use to a game.
    pub is_surely_wrong: bool,
}

const KINDS: [(&[u8], &str, bool); 10] = [
    (b"\x89PNG\r\n", "a PNG picture", true),
    (b"GIF8", "a GIF picture", true),
    (b"8BPS\0", "a Photoshop picture", true),
    (b"JASC-PAL", "a palette as text", true),
    (b"\xff\xd8\xff", "a JPEG picture", false),
    (b"RIFF", "a RIFF file, such as a .wav or a .pal", false),
    (
        b"PK\x03\x04",
        "a zip archive, as a word processor saves",
        false,
    ),
    (
        b"\xff\xfe",
        "like UTF-16 text with a byte-order mark",
        false,
    ),
    (
        b"\xfe\xff",
        "like UTF-16 text with a byte-order mark",
        false,
    ),
    (b"\xef\xbb\xbf", "text with a byte-order mark", false),
];

/// The kind of file that starts with `new`, if an editor saves it and `old` did not start so.
pub fn editors_file(old: &[u8], new: &[u8]) -> Option<EditorsFile> {
    kind_of(new).filter(|&kind| kind_of(old) != Some(kind))
}

fn kind_of(start: &[u8]) -> Option<EditorsFile> {
    let (name, is_surely_wrong) = match start {
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, _, _, 0, 0, ..] => ("a BMP picture", false),
        _ => {
            let row = KINDS.iter().find(|row| start.starts_with(row.0))?;
            (row.1, row.2)
        }
    };
    Some(EditorsFile {
        name,
        is_surely_wrong,
    })
}

impl EditorsFile {
    pub fn complaint(self) -> String {
        format!("the new data is {}, and the old was not", self.name)
    }

    pub fn warning(self) -> String {
        self.complaint() + "; convert it to the game's own form first"
    }
}
