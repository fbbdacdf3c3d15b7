//! The targets for ROMs, discs and cue sheets.

use retropack::{
    CueSheet, Embedded, Error, Image, Input, PatchOptions, Patcher, ScanOptions, Scanner,
};

/// `data` behind a sound header, and a pointer to its start.
pub fn gba(data: &[u8]) -> Vec<u8> {
    let mut header = [0; 0xc4];
    (header[0xb2], header[0xbd]) = (0x96, 0x51);
    header[0xc0..].copy_from_slice(&0x0800_00c4_u32.to_le_bytes());
    [&header, data].concat()
}

/// `data` as a ROM in the byte order that its length picks.
pub fn n64(data: &[u8]) -> Vec<u8> {
    let mut rom = [b"\x80\x37\x12\x40", data].concat();
    let unit = 1 << (data.len() % 3);
    rom.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
    rom
}

/// Streams must come in order, and the first must take a patch or say why not.
pub fn scan(file: &[u8]) {
    let mut options = ScanOptions::default();
    (options.align, options.min_size, options.threads) = (1 + file.len() as u64 % 4, 8, 1);
    let Ok(mut scanner) = Scanner::new(Input::slice(file), options) else {
        return;
    };
    let mut last = None;
    while let Some(stream) = scanner.next_stream().unwrap() {
        assert!(Some(stream.offset) > last);
        assert!(stream.offset + stream.packed_bytes <= file.len() as u64);
        if last.is_none() && stream.plain_bytes <= 50_000 {
            let mut plain = Vec::new();
            scanner.image().extract(&stream, &mut plain).unwrap();
            assert_eq!(plain.len() as u64, stream.plain_bytes);
            plain.rotate_left(4);
            patch(file, &stream, &plain);
        }
        last = Some(stream.offset);
    }
}

/// A patch that is accepted must read back, and one that is refused must change nothing.
fn patch(file: &[u8], stream: &Embedded, new: &[u8]) {
    let mut options = PatchOptions::default();
    (options.offset, options.format, options.threads) = (stream.offset, Some(stream.codec), 1);
    options.may_move = true;
    let mut patcher = Patcher::new(Image::open(Input::slice(file)).unwrap()).unwrap();
    // The bytes before it may look like a header, and then be a wrong one.
    let Ok(old) = patcher.stream(&options) else {
        return;
    };
    let replaced = patcher.replace(old, &mut Input::slice(new), &options);
    let mut patched = Vec::new();
    patcher.write(&mut patched).unwrap();
    match replaced {
        Ok(patch) => {
            assert!(patched.len() == file.len() || patch.moved_to.is_some());
            let (mut stream, mut back) = (patch.old, Vec::new());
            stream.offset = patch.moved_to.unwrap_or(stream.offset);
            stream
                .extract(&mut Input::slice(&patched), &mut back)
                .unwrap();
            assert!(back == new);
        }
        Err(Error::DoesNotFit { .. } | Error::CannotFill { .. } | Error::Format(_)) => {
            assert!(patched == file);
        }
        Err(error) => assert!(matches!(error, Error::TooLarge { .. }), "{error}"),
    }
}

/// A sheet must keep its files when they are renamed, and its tracks must be safe to read by.
pub fn cue(text: &[u8]) {
    let Ok(sheet) = CueSheet::parse(text) else {
        return;
    };
    if let Ok(renamed) = CueSheet::parse(&sheet.renamed(|_| Some("new.bin".into()))) {
        assert_eq!(renamed.files().len(), sheet.files().len());
    }
    let disc = include_bytes!("../../testdata/images/mode1.bin");
    for listing in sheet.data_files() {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz_targets");
        let located = listing.locate(&folder.join("game.cue"));
        assert!(located.is_err() || located.is_ok_and(|path| path.parent() == Some(&folder)));
        if let Ok(mut image) = Image::open_listed(Input::slice(disc), listing) {
            image.checksum().unwrap();
        }
    }
}
