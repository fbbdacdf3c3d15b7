//! Tiles drawn through a map.

use retropack::pictures::{Console, Layout, MapKind, Picture, Redrawn, Tiled};

use super::editor::Editor;
use super::{bad_pixel, colours, look, png, refused, sample};
use crate::support::{Random, noise};

#[derive(Clone)]
struct Background {
    layout: Layout,
    tiles: Vec<u8>,
    palette: Vec<u8>,
    map: Vec<u8>,
}

impl Background {
    /// Tiles of noise after a blank one, and three palette rows whose entry 1 is the same.
    fn new(tiles: usize, width: usize, entries: &[u16]) -> Self {
        let colour = |i: u16| if i % 16 == 1 { 0x7fff } else { 37 * i };
        Self {
            layout: Layout::new(Console::Gba, 4, width),
            tiles: [vec![0; 32], noise(1, 32 * (tiles - 1))].concat(),
            palette: (0..48).map(colour).flat_map(u16::to_le_bytes).collect(),
            map: entries.iter().flat_map(|e| e.to_le_bytes()).collect(),
        }
    }

    fn tiled(&self) -> Tiled<'_> {
        Tiled {
            layout: self.layout,
            tiles: &self.tiles,
            palette: Some(&self.palette),
            map: Some(&self.map),
        }
    }

    fn editor(&self) -> Editor {
        Editor::open(&self.tiled().draw().unwrap())
    }

    /// The parts after an edit, which must then show it, and the warnings.
    fn with(&self, edited: &Picture) -> (Self, Vec<String>) {
        let redrawn = self.tiled().redraw(edited).unwrap();
        let new = Self {
            tiles: redrawn.tiles.unwrap_or(self.tiles.clone()),
            map: redrawn.map.unwrap_or(self.map.clone()),
            ..self.clone()
        };
        assert!(look(&new.tiled().draw().unwrap()) == look(edited));
        (new, redrawn.warnings)
    }

    fn entries(&self) -> Vec<u16> {
        let entries = self.map.as_chunks().0.iter();
        entries.map(|&entry| u16::from_le_bytes(entry)).collect()
    }
}

/// Fills the first `cells` cells with noise in indices 2 to 15.
fn scribble(editor: &mut Editor, cells: usize) {
    let (mut random, across) = (Random(7), editor.width / 8);
    for (cell, i) in (0..cells).flat_map(|cell| (0..64).map(move |i| (cell, i))) {
        let (x, y) = (cell % across * 8 + i % 8, cell / across * 8 + i / 8);
        editor.set(x, y, 2 + random.below(14));
    }
}

fn sampled(tiles: &str, palette: &str, map: &str, depth: u8, width: usize) -> Background {
    let mut layout = Layout::new(Console::Gba, depth, width);
    if map == "affine.map" {
        layout.map_kind = MapKind::Affine;
    }
    Background {
        layout,
        tiles: sample(tiles),
        palette: sample(palette),
        map: sample(map),
    }
}

#[test]
fn the_original_tools_maps_show_their_pictures() {
    for (tiles, palette, map, depth, width, shown) in [
        ("sheet4.4bpp", "sheet4.gbapal", "text.map", 4, 8, "text.png"),
        (
            "sheet4.sopc.NCGR",
            "sheet4.NCLR",
            "text.NSCR",
            4,
            0,
            "text.png",
        ),
        (
            "sheet8.8bpp",
            "sheet8.gbapal",
            "affine.map",
            8,
            0,
            "affine.png",
        ),
    ] {
        let old = sampled(tiles, palette, map, depth, width);
        assert!(
            colours(&old.tiled().draw().unwrap()) == colours(&png(&sample(shown))),
            "{map}"
        );
        for (way, saved) in old.editor().careless_saves() {
            assert_eq!(
                old.tiled().redraw(&saved).unwrap(),
                Redrawn::default(),
                "{map}, {way}"
            );
        }
        let mut editor = old.editor();
        scribble(&mut editor, 20);
        let (new, warnings) = old.with(&editor.indexed());
        assert!(new.tiles.len() > old.tiles.len() && warnings[0].contains("video memory"));
    }
}

#[test]
fn a_grown_ncgr_has_a_true_header_and_keeps_its_other_blocks() {
    let old = sampled("sheet4.sopc.NCGR", "sheet4.NCLR", "text.NSCR", 4, 0);
    let mut editor = old.editor();
    scribble(&mut editor, 32);
    let file = old.with(&editor.indexed()).0.tiles;
    let half = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    assert_eq!(
        [half(8), half(0x14), half(0x28)],
        [0, 32, 64].map(|less| file.len() - less)
    );
    assert_eq!(half(0x18) * half(0x1a) * 32, half(0x28));
    assert!(file.ends_with(&old.tiles[old.tiles.len() - 16..]));
}

#[test]
fn a_map_64_wide_is_in_blocks_unless_it_is_said_to_be_in_rows() {
    let mut entries = vec![0; 64 * 64];
    (entries[32], entries[1024], entries[2048 + 1]) = (1, 1, 1);
    let mut background = Background::new(2, 64, &entries);
    background.tiles[32..].fill(0x11);
    for (kind, expected) in [
        (MapKind::Text, [(32, 0), (0, 1), (1, 32)]),
        (MapKind::Rows, [(32, 0), (0, 16), (1, 32)]),
    ] {
        background.layout.map_kind = kind;
        let indices = background.editor().indices;
        let cells = (0..64 * 64).map(|cell| (cell % 64, cell / 64));
        let painted = cells.filter(|(x, y)| indices[8 * y * 512 + 8 * x] != 0);
        assert_eq!(Vec::from_iter(painted), expected);
    }
}

#[test]
fn a_touch_up_changes_one_tile_unless_that_is_shared() {
    let old = Background::new(4, 2, &[0x1401, 2, 2, 0]);
    for (way, saved) in old.editor().set(0, 0, 17).set(1, 0, 16).saves() {
        let (new, warnings) = old.with(&saved);
        let mut expected = old.tiles.clone();
        expected[32 + 3] = 0x10;
        assert!(
            new.tiles == expected && new.map == old.map && warnings.is_empty(),
            "{way}"
        );
    }
    // Tile 3 is not in this map, so something else may use it.
    let (new, _) = old.with(&old.editor().set(8, 0, 0).set(9, 0, 0).indexed());
    assert_eq!(new.entries(), [0x1401, 4, 2, 0]);
    assert!(new.tiles.starts_with(&old.tiles));
}

#[test]
fn equal_and_flipped_tiles_are_shared_whatever_their_rows() {
    let old = Background::new(1, 5, &[0; 5]);
    let mut editor = old.editor();
    for (x, y, index) in [(0, 1, 2), (15, 1, 2), (16, 6, 18), (31, 6, 34), (32, 1, 2)] {
        editor.set(x, y, index);
    }
    for (way, saved) in editor.saves() {
        let (new, _) = old.with(&saved);
        assert_eq!(new.entries(), [0, 0x400, 0x1800, 0x2c00, 0], "{way}");
        assert_eq!(new.tiles.len(), 32);
    }
}

#[test]
fn a_cell_gets_a_row_that_holds_all_its_colours() {
    let old = Background::new(1, 2, &[0x1000, 0x1000]);
    let mut editor = old.editor();
    // White is in every row.
    editor.set(0, 0, 17).set(8, 0, 1).set(9, 0, 35);
    for (way, saved) in editor.saves() {
        let rows = old.with(&saved).0.entries().into_iter().map(|e| e >> 12);
        assert_eq!(Vec::from_iter(rows), [1, 2], "{way}");
    }
    for (way, saved) in editor.set(10, 0, 36).set(12, 5, 2).saves() {
        let pixel = bad_pixel(old.tiled().redraw(&saved), "same palette row");
        assert_eq!(pixel, (12, 5), "{way}");
    }
}

#[test]
fn a_tile_base_and_a_first_row_shift_the_entries() {
    let plain = Background::new(3, 3, &[1, 0x1002, 0]);
    let mut old = Background::new(3, 3, &[0xd101, 0xe102, 7]);
    (old.layout.first_row, old.layout.tile_base) = (13, 0x100);
    assert!(look(&old.tiled().draw().unwrap()) == look(&plain.tiled().draw().unwrap()));

    let mut editor = old.editor();
    editor.palette[0xe2] = [8, 16, 24, 255];
    let redrawn = old.tiled().redraw(&editor.indexed()).unwrap();
    assert_eq!(redrawn.palette.unwrap()[36..38], [0x41, 0x0c]);
    let (new, _) = old.with(&old.editor().set(16, 0, 0xf2).rgba());
    assert_eq!(new.entries(), [0xd101, 0xe102, 0xf103]);
}

#[test]
fn tiles_that_the_map_never_showed_are_taken_last() {
    let mut old = Background::new(20, 8, &[1000; 32]);
    old.layout.tile_base = 1000;
    let mut editor = old.editor();
    scribble(&mut editor, 23);
    let (new, warnings) = old.with(&editor.indexed());
    assert!(new.tiles.len() == 24 * 32 && warnings[0].contains("use them elsewhere"));
    scribble(&mut editor, 26);
    let words = "needs 27 tiles, but there is room for only 24";
    refused(old.tiled().redraw(&editor.indexed()), words);
}

#[test]
fn a_mega_drive_cell_keeps_its_priority() {
    let mut old = Background::new(2, 2, &[]);
    old.layout.console = Console::MegaDrive;
    old.palette = (0..64_u16)
        .flat_map(|i| [i as u8 / 8 * 2, i as u8 % 8 * 2])
        .collect();
    old.tiles[32..].fill(0);
    old.tiles[32] = 0x30;
    old.map = vec![0xb8, 0x01, 0x80, 0x00];
    let mut editor = old.editor();
    assert_eq!(editor.indices[7 * 16 + 7], 16 + 3);
    let (new, _) = old.with(&editor.set(15, 0, 48 + 3).rgba());
    assert_eq!(
        (new.map, new.tiles),
        (vec![0xb8, 0x01, 0xe8, 0x01], old.tiles)
    );
}

#[test]
fn an_extended_palette_has_rows_of_256() {
    let mut old = sampled("sheet8.NCGR", "sheet8.gbapal", "text.NSCR", 8, 0);
    old.palette = (0..512_u16).flat_map(u16::to_le_bytes).collect();
    (old.map[0x1c], old.map[0x1e]) = (2, 2);
    old.map[0x24..0x26].copy_from_slice(&[0, 0x10]);
    let picture = old.tiled().draw().unwrap();
    let entry = 256 + u16::from(old.tiles[0x30 + 9]);
    let expected = [entry as u8 & 31, (entry >> 5) as u8, 0];
    assert_eq!(colours(&picture)[picture.width() + 1], expected);
    old.with(&old.editor().paint(1, 1, [8, 72, 0, 255]).rgba());
}
