//! What may go wrong in the game, though a new stream is sound.

use super::fitting::Fitting;
use super::patch::Patch;
use super::places::VETTED_BYTES;
use super::stream::{Embedded, has_end_token};
use crate::base::{Fit, Input, Result, Settings, Vetted};
use crate::images::Image;

/// How the files start that an editor saves, where a game wants bare pixels or its own text.
const EDITORS_FILES: [(&[u8], &str); 10] = [
    (b"\x89PNG\r\n", "a PNG picture"),
    (b"GIF8", "a GIF picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"8BPS\0", "a Photoshop picture"),
    (b"JASC-PAL", "a palette as text"),
    (b"RIFF", "a RIFF file, such as a .wav or a .pal"),
    (b"PK\x03\x04", "a zip archive, as a word processor saves"),
    (b"\xff\xfe", "like UTF-16 text with a byte-order mark"),
    (b"\xfe\xff", "like UTF-16 text with a byte-order mark"),
    (b"\xef\xbb\xbf", "text with a byte-order mark"),
];

fn editors_file(start: &[u8]) -> Option<&'static str> {
    if let [b'B', b'M', _, _, _, _, 0, 0, 0, 0, _, _, 0, 0, ..] = start {
        return Some("a BMP picture");
    }
    let found = EDITORS_FILES.iter().find(|row| start.starts_with(row.0));
    found.map(|row| row.1)
}

/// A doubt if `data` is an editor's file, and that of `old` is not of that kind.
pub fn about_kind(old: &Embedded, data: &mut Input) -> Result<Option<String>> {
    data.rewind_to(0)?;
    let kind = editors_file(data.head()?.bytes);
    let kind = kind.filter(|&kind| editors_file(&old.preview) != Some(kind));
    Ok(kind.map(|kind| {
        format!(
            "the new data is {kind}, and the old was not; convert it to the game's own form first"
        )
    }))
}

/// The other doubts about the new data, whatever image it goes into.
pub fn about_data(patch: &Patch, new: &mut Fitting) -> Result<Vec<String>> {
    let (old, mut doubts) = (&patch.old, Vec::new());
    new.data.rewind_to(0)?;
    let head = new.data.head()?;
    if old.codec.probe(head, &Settings::default()) >= Fit::Whole {
        doubts.push(format!(
            "the new data looks like {} already, and has now been compressed twice",
            old.codec.spec().name
        ));
    }
    let (length, old_length) = (patch.plain_bytes, old.plain_bytes);
    let lengths = format!("the new data is {length} bytes, and the old was {old_length}");
    if length > old_length {
        doubts.push(format!("{lengths}; the game's buffer may be too small"));
    } else if length + new.report.padding < old_length {
        doubts.push(format!(
            "{lengths}; the game may still read as many as before"
        ));
    }
    if has_end_token(old.codec) && patch.packed_bytes != old.packed_bytes {
        doubts.push(format!(
            "the stream is now {} bytes, not {}; the game must pass the new length to its decoder",
            patch.packed_bytes, old.packed_bytes
        ));
    }
    Ok(doubts)
}

/// The doubts about the place of a stream that has not moved.
pub fn about_place(patch: &Patch, image: &mut Image) -> Result<Vec<String>> {
    let (old, mut doubts) = (&patch.old, Vec::new());
    let head = image.read(old.place..old.place + VETTED_BYTES as u64)?;
    let pointers = image.survey.pointers.as_ref();
    let is_likely = old.codec.vet(&head) == Vetted::Likely
        || pointers.is_some() && old.codec.vet_expected(&head) == Vetted::Likely;
    if !is_likely {
        doubts.push(format!(
            "a scan would not take the {} bytes at this offset for a stream; check the offset",
            old.packed_bytes
        ));
    }
    let is_pointed = |place| pointers.is_none_or(|all| all.to(place).next().is_some());
    if !is_pointed(old.place) && !is_pointed(old.named_place) {
        doubts.push(
            "no pointer leads to this stream: the game may not use it, or it may have been moved"
                .into(),
        );
    }

    let growth = patch.packed_bytes.saturating_sub(old.packed_bytes);
    if growth == 0 {
        return Ok(doubts);
    }
    let free = old.padding_in(image, growth)?;
    if free < growth {
        doubts.push(format!(
            "the {} bytes from offset {:#x} on were not padding, and are overwritten",
            growth - free,
            image.offset_of(old.range().end + free)?
        ));
    }
    if let Some((file, start)) = image.survey.files.at(old.place)
        && start + patch.packed_bytes > file.length
    {
        doubts.push(format!(
            "the stream now runs past the end of the file {}, which is all that the game loads",
            file.path
        ));
    }
    Ok(doubts)
}
