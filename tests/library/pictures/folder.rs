//! `extract` with pictures, and `rebuild`.

use std::fs;

use retropack::any::Input;
use retropack::games::{Extracted, FolderOptions, Image, extract, rebuild};
use retropack::pictures::{Console, Frames, Layout, Picture, Tiled};
use retropack::{Result, lz10};
use tempfile::TempDir;

use super::editor::Editor;
use super::{colours, look, png, refused, sample};

/// Where the parts of the ROM are. The last two are not compressed.
const TILES: usize = 0x400;
const PALETTE: usize = 0x800;
const MAP: usize = 0x900;
const RAW_TILES: usize = 0xa00;
const RAW_PALETTE: usize = 0xc00;

const SHEET: &str = "at = 0x400\nwidth = 5\npalette = 0x800";
const BACKGROUND: &str = "at = 0x400\nwidth = 8\npalette = 0x800\nmap = 0x900";
const RAW_SHEET: &str = "at = 0xa00\nbytes = 480\nwidth = 5";

fn rom() -> Vec<u8> {
    let mut rom = vec![0; 0x1000];
    (rom[0xb2], rom[0xbd]) = (0x96, 0x51);
    let mut put = |at: usize, bytes: &[u8]| rom[at..at + bytes.len()].copy_from_slice(bytes);
    let streams = [
        (TILES, "sheet4.4bpp"),
        (PALETTE, "sheet4.gbapal"),
        (MAP, "text.map"),
    ];
    for (index, (at, name)) in streams.into_iter().enumerate() {
        put(at, &lz10::compress(&sample(name)).unwrap());
        put(0x100 + 4 * index, &(0x0800_0000 + at as u32).to_le_bytes());
    }
    put(RAW_TILES, &sample("sheet4.4bpp"));
    put(RAW_PALETTE, &sample("sheet4.gbapal"));
    rom.resize(0x8000, 0xff);
    rom
}

/// The data of the stream that pointer number `index` leads to.
fn stream(rom: &[u8], index: usize) -> Vec<u8> {
    let pointer = u32::from_le_bytes(*rom[0x100 + 4 * index..].first_chunk().unwrap());
    let mut settings = retropack::any::Settings::default();
    settings.offset = Some(0);
    let codec = retropack::any::find("lz10").unwrap();
    codec
        .decompress_slice(&rom[pointer as usize - 0x0800_0000..], &settings)
        .unwrap()
}

/// A NARC of members with no names.
fn narc(members: &[Vec<u8>]) -> Vec<u8> {
    let block =
        |name: &[u8], body: &[u8]| [name, &(8 + body.len() as u32).to_le_bytes(), body].concat();
    let (mut table, mut data) = ((members.len() as u32).to_le_bytes().to_vec(), Vec::new());
    for member in members {
        table.extend(
            [data.len(), data.len() + member.len()]
                .map(|at| (at as u32).to_le_bytes())
                .as_flattened(),
        );
        data.extend(member);
        data.resize(data.len().next_multiple_of(4), 0xff);
    }
    let names = block(b"BTNF", &[4, 0, 0, 0, 0, 0, 1, 0]);
    let blocks = [block(b"BTAF", &table), names, block(b"GMIF", &data)].concat();
    let length = (16 + blocks.len() as u32).to_le_bytes();
    [
        b"NARC\xfe\xff\x00\x01",
        &length[..],
        &[16, 0, 3, 0],
        &blocks,
    ]
    .concat()
}

struct Hack {
    game: Vec<u8>,
    name: &'static str,
    folder: TempDir,
}

impl Hack {
    fn new(name: &'static str, game: Vec<u8>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { game, name, folder }
    }

    /// The ROM, extracted with an entry for each file and its keys.
    fn with(items: &[(&str, &str)]) -> Self {
        let hack = Self::new("game.gba", rom());
        hack.set_items(items);
        hack.extract(false).unwrap();
        hack
    }

    fn set_items(&self, items: &[(&str, &str)]) {
        let entry = |(file, keys): &(&str, &str)| format!("[[item]]\nfile = {file:?}\n{keys}\n");
        self.write(
            "retropack.toml",
            String::from_iter(items.iter().map(entry)).as_bytes(),
        );
    }

    fn options(&self, pictures: bool) -> FolderOptions {
        let mut options = FolderOptions::default();
        (options.pictures, options.game_name) = (pictures, self.name.into());
        options
    }

    fn extract(&self, pictures: bool) -> Result<Extracted> {
        let image = Image::open(Input::slice(&self.game))?;
        extract(image, self.folder.path(), &self.options(pictures))
    }

    fn rebuild(&self) -> Result<Vec<u8>> {
        let (image, mut new) = (Image::open(Input::slice(&self.game))?, Vec::new());
        rebuild(image, self.folder.path(), &self.options(false))?.write(&mut new)?;
        Ok(new)
    }

    fn read(&self, file: &str) -> Vec<u8> {
        fs::read(self.folder.path().join(file)).unwrap()
    }

    fn write(&self, file: &str, data: &[u8]) {
        fs::write(self.folder.path().join(file), data).unwrap();
    }

    /// All but the manifest.
    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|it| it.unwrap().file_name().into_string().unwrap())
            .collect();
        names.retain(|name| name != "retropack.toml");
        names.sort();
        names
    }

    fn edit(&self, file: &str, change: impl FnOnce(&mut Editor)) -> Picture {
        let mut editor = Editor::open(&png(&self.read(file)));
        change(&mut editor);
        self.write(file, &editor.indexed().to_png());
        editor.indexed()
    }

    fn recolour(&self, file: &str, index: usize, red: u8) {
        self.edit(file, |editor| editor.palette[index] = [red, 0, 0, 255]);
    }
}

fn shift(editor: &mut Editor) {
    editor.indices.copy_within(3..200, 0);
}

fn drawn(tiles: &[u8], map: Option<&[u8]>, width: usize) -> Picture {
    let (layout, palette) = (Layout::new(Console::Gba, 4, width), sample("sheet4.gbapal"));
    let palette = Some(&palette[..]);
    Tiled {
        layout,
        tiles,
        palette,
        map,
    }
    .draw()
    .unwrap()
}

#[test]
fn a_guessed_png_takes_the_place_of_its_raw_file() {
    let hack = Hack::new("game.gba", rom());
    hack.extract(false).unwrap();
    hack.extract(true).unwrap();
    let (files, manifest) = (hack.files(), hack.read("retropack.toml"));
    assert_eq!(files, ["00000400.png", "00000800.bin", "00000900.bin"]);
    assert!(
        str::from_utf8(&manifest)
            .unwrap()
            .contains("palette = 0x800")
    );
    for pictures in [false, true] {
        assert_eq!(hack.extract(pictures).unwrap().written, 0);
        assert!(hack.files() == files && hack.read("retropack.toml") == manifest);
    }

    for (way, saved) in Editor::open(&png(&hack.read(&files[0]))).careless_saves() {
        hack.write(&files[0], &saved.to_png());
        assert!(hack.rebuild().unwrap() == hack.game, "{way}");
    }
    assert!(hack.extract(true).unwrap().edited.is_empty());
}

#[test]
fn a_corrected_entry_is_drawn_again_and_is_no_edit() {
    let hack = Hack::with(&[("00000400.png", "at = 0x400\nwidth = 5\npalette = 0xa00")]);
    hack.set_items(&[("00000400.png", SHEET)]);
    assert!(hack.rebuild().unwrap() == hack.game);
    assert_eq!(hack.extract(false).unwrap().written, 1);
    assert!(colours(&png(&hack.read("00000400.png"))) == colours(&png(&sample("sheet4.png"))));

    hack.set_items(&[]);
    hack.extract(false).unwrap();
    assert_eq!(
        hack.files(),
        ["00000400.bin", "00000800.bin", "00000900.bin"]
    );
}

#[test]
fn edits_survive_a_second_extract() {
    let hack = Hack::with(&[]);
    hack.write("00000400.bin", &[0x11; 480]);
    assert_eq!(hack.extract(true).unwrap().edited.len(), 1);
    assert_eq!(stream(&hack.rebuild().unwrap(), 0), [0x11; 480]);

    let hack = Hack::with(&[("a.png", SHEET)]);
    let edited = hack.edit("a.png", shift);
    assert_eq!(hack.extract(true).unwrap().edited.len(), 1);
    assert_eq!(drawn(&stream(&hack.rebuild().unwrap(), 0), None, 5), edited);
}

#[test]
fn a_png_that_is_copied_over_another_is_an_edit() {
    let other = "at = 0xa20\nbytes = 480\nwidth = 5\npalette = 0x800";
    let hack = Hack::with(&[("a.png", SHEET), ("b.png", other)]);
    hack.write("a.png", &hack.read("b.png"));
    assert!(stream(&hack.rebuild().unwrap(), 0) == hack.game[0xa20..0xc00]);
}

#[test]
fn a_redrawn_background_gets_new_tiles_and_a_new_map() {
    let hack = Hack::with(&[("title.png", BACKGROUND), ("sheet.png", SHEET)]);
    assert!(colours(&png(&hack.read("title.png"))) == colours(&png(&sample("text.png"))));
    let edited = hack.edit("title.png", shift);
    let new = hack.rebuild().unwrap();
    assert!(look(&drawn(&stream(&new, 0), Some(&stream(&new, 2)), 8)) == look(&edited));

    hack.edit("sheet.png", shift);
    refused(hack.rebuild(), "sheet.png: changes the same tiles as");
}

#[test]
fn backgrounds_that_share_tiles_spare_each_other() {
    let other = "at = 0x400\nwidth = 2\npalette = 0x800\nmap = 0xd00\nmap_bytes = 8";
    let hack = Hack::with(&[("a.png", BACKGROUND), ("b.png", other)]);
    let edited = ["a.png", "b.png"].map(|file| hack.edit(file, shift));
    let new = hack.rebuild().unwrap();
    let tiles = stream(&new, 0);
    assert!(look(&drawn(&tiles, Some(&stream(&new, 2)), 8)) == look(&edited[0]));
    assert!(look(&drawn(&tiles, Some(&new[0xd00..0xd08]), 2)) == look(&edited[1]));
}

#[test]
fn plain_tiles_cannot_become_more() {
    let keys = "at = 0xa00\nbytes = 480\nwidth = 8\nmap = 0x900";
    let hack = Hack::with(&[("a.png", keys)]);
    hack.edit("a.png", |editor| editor.indices.rotate_left(67));
    refused(hack.rebuild(), "but there is room for only 15");
}

#[test]
fn changes_to_a_shared_palette_add_up_unless_they_clash() {
    for (first, second) in [("0x800", "0x800"), ("0xc00", "0xc00\npalette_bytes = 32")] {
        let hack = Hack::with(&[
            ("a.png", &format!("at = 0x400\npalette = {first}")),
            ("b.png", &format!("{RAW_SHEET}\npalette = {second}")),
        ]);
        hack.recolour("a.png", 1, 8);
        hack.recolour("b.png", 1, 8);
        hack.recolour("b.png", 2, 16);
        let mut expected = sample("sheet4.gbapal");
        if first == "0x800" {
            expected[30] ^= 1;
            hack.write("00000800.bin", &expected);
        }
        expected[2..6].copy_from_slice(&[1, 0, 2, 0]);
        let new = hack.rebuild().unwrap();
        match first {
            "0x800" => assert_eq!(stream(&new, 1), expected),
            _ => assert_eq!(new[RAW_PALETTE..][..32], expected),
        }
        hack.recolour("a.png", 2, 24);
        refused(hack.rebuild(), "changes the same colour as");
    }
}

#[test]
fn every_bad_png_is_named() {
    let hack = Hack::with(&[("a.png", SHEET), ("b.png", RAW_SHEET)]);
    let mut editor = Editor::open(&png(&hack.read("a.png")));
    hack.write(
        "a.png",
        &editor.paint(7, 3, [1, 2, 255, 255]).rgba().to_png(),
    );
    hack.write("b.png", &hack.read("b.png")[..100]);
    refused(
        hack.rebuild(),
        "a.png: the pixel at x 7, y 3 has the colour #0102ff",
    );
    refused(hack.rebuild(), "b.png: damaged PNG");
}

#[test]
fn a_mistake_in_an_entry_is_told_with_its_line() {
    for (file, keys, words) in [
        (
            "a.png",
            "at = 0x400\ndepth = 5",
            "line 4: \"depth\" must be 4 or 8",
        ),
        (
            "a.bin",
            "at = 0x400\nwidth = 5",
            "line 4: \"width\" is for a picture",
        ),
        (
            "a.png",
            "at = 0x400\nmap_bytes = 5",
            "needs an offset as \"map\"",
        ),
        (
            "a.png",
            "at = 0x400\nmap = 0xd00",
            "line 1: its map: no stream starts",
        ),
        (
            "a.png",
            "at = 0x400\npalette = 0x9000",
            "its palette: that goes past",
        ),
        ("a.png", "at = 0xa00\nbytes = 31", "less than one tile"),
    ] {
        let hack = Hack::new("game.gba", rom());
        hack.set_items(&[(file, keys)]);
        refused(hack.extract(true), words);
        assert!(hack.files().is_empty());
    }
}

#[test]
fn a_single_picture_is_a_game() {
    for name in [
        "coded4-packed.cel",
        "uncoded16.imag",
        "sheet4.NCGR",
        "sheet8.NCLR",
        "sheet8.8bpp",
        "sheet4.gbapal",
    ] {
        let hack = Hack::new(name, sample(name));
        hack.extract(true).unwrap();
        assert_eq!(hack.files(), ["00000000.png"], "{name}");
        assert!(hack.rebuild().unwrap() == hack.game, "{name}");

        let mut editor = Editor::open(&png(&hack.read("00000000.png")));
        let lines = 8 * editor.width;
        editor.indices[..lines].rotate_left(8);
        let edited = editor.rgba();
        hack.write("00000000.png", &edited.to_png());
        let again = Hack::new(name, hack.rebuild().unwrap());
        let manifest = String::from_utf8(hack.read("retropack.toml")).unwrap();
        again.write(
            "retropack.toml",
            &manifest.as_bytes()[manifest.rfind("[[item]]").unwrap()..],
        );
        again.extract(false).unwrap();
        assert!(again.game != hack.game, "{name}");
        if name.contains("sheet") == (name.ends_with("NCGR") || name.ends_with("bpp")) {
            assert!(
                look(&png(&again.read("00000000.png"))) == look(&edited),
                "{name}"
            );
        }
    }
}

#[test]
fn an_animation_has_a_png_for_each_frame() {
    let names = ["coded2-packed.cel", "uncoded16-packed.cel", "coded6.cel"];
    let hack = Hack::new(
        "walk.anim",
        lz10::compress(&names.map(sample).concat()).unwrap(),
    );
    hack.extract(true).unwrap();
    let files = hack.files();
    assert_eq!(
        files,
        ["00000000.000.png", "00000000.001.png", "00000000.002.png"]
    );
    let edited = [0, 2].map(|frame| hack.edit(&files[frame], shift));
    let new = lz10::decompress(&hack.rebuild().unwrap()).unwrap();
    let frames = Frames::read(&new).unwrap();
    assert_eq!([0, 2].map(|frame| frames.draw(frame).unwrap()), edited);
    assert!(new.windows(1560).any(|part| part == sample(names[1])));
}

#[test]
fn the_members_of_an_archive_colour_each_other() {
    let tiles = lz10::compress(&sample("sheet4.NCGR")).unwrap();
    let game = narc(&[tiles, sample("sheet4.NCLR"), sample("text.NSCR")]);
    let hack = Hack::new("art.narc", game);
    hack.extract(true).unwrap();
    let files = hack.files();
    assert!(colours(&png(&hack.read(&files[0]))) == colours(&png(&sample("sheet4.png"))));

    let member = files[0].trim_end_matches(".png");
    let keys = format!(
        "member = {member:?}\npalette = {:?}\nmap = {:?}",
        files[1], files[2]
    );
    hack.set_items(&[("title.png", &keys)]);
    hack.extract(false).unwrap();
    let edited = hack.edit("title.png", |editor| {
        shift(editor);
        editor.palette[3] = [8, 8, 248, 255];
    });
    let again = Hack::new("art.narc", hack.rebuild().unwrap());
    again.set_items(&[("title.png", &keys)]);
    again.extract(false).unwrap();
    assert!(look(&png(&again.read("title.png"))) == look(&edited));
}
