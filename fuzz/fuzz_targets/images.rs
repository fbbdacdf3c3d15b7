//! The targets for ROMs, discs, archives and cue sheets.

use std::fs;

use retropack::games::{self, FolderOptions};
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

/// `data` behind the header of a Mega Drive ROM, swapped if its length is odd.
pub fn megadrive(data: &[u8]) -> Vec<u8> {
    let mut rom = [&[0; 0x100][..], b"SEGA", &[0; 0xa0], data].concat();
    let unit = 1 << (data.len() % 2);
    rom.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
    rom
}

/// A game must rebuild to itself, and a longer file must be refused or come out again as it went in.
pub fn rebuild(file: &[u8]) {
    let scratch = tempfile::tempdir().unwrap();
    let [old, new] = ["old", "new"].map(|name| scratch.path().join(name));
    let mut options = FolderOptions::default();
    options.threads = 1;
    let rebuilt = || {
        let (image, mut bytes) = (Image::open(Input::slice(file))?, Vec::new());
        games::rebuild(image, &old, &options)?.write(&mut bytes)?;
        Ok::<_, Error>(bytes)
    };
    let extract = |game, folder| games::extract(Image::open(Input::slice(game))?, folder, &options);
    if extract(file, &old).is_err() {
        return;
    }
    assert!(rebuilt().unwrap() == file);

    // A rebuild writes into these itself.
    let kept_out = [
        "retropack.toml",
        "arm9.bin",
        "banner.bin",
        "Disc label",
        "rom_tags",
        "Catapult",
    ];
    let entries = walkdir::WalkDir::new(&old).sort_by_file_name().into_iter();
    let mut files: Vec<_> = entries.map(Result::unwrap).collect();
    files.retain(|entry| {
        let is_named = |name: &&str| entry.file_name().eq_ignore_ascii_case(name);
        entry.file_type().is_file() && !kept_out.iter().any(is_named)
    });
    let pick = crc32fast::hash(file) as usize;
    let Some(path) = files
        .get(pick % files.len().max(1))
        .map(|entry| entry.path())
    else {
        return;
    };
    let edit = [fs::read(path).unwrap(), vec![7; 4 * (pick >> 22)]].concat();
    fs::write(path, &edit).unwrap();
    let Ok(game) = rebuilt() else {
        return;
    };
    // In a game with no table, a stream's name changes when it moves.
    if matches!(
        extract(&game, &new).unwrap().kind,
        Some("ds" | "narc" | "u8" | "rarc" | "sarc" | "3do")
    ) {
        let again = new.join(path.strip_prefix(&old).unwrap());
        // An archive that was cut may be whole now.
        assert!(again.is_dir() || fs::read(again).unwrap() == edit);
    }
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
        if let Ok(image) = Image::open_listed(Input::slice(disc), listing) {
            image.checksum().unwrap();
        }
    }
}
