//! Sheets of tiles, and palettes.

use retropack::pictures::{Console, Kind, Layout, Options, Redrawn, Tiled, convert};

use super::editor::Editor;
use super::{bad_pixel, colours, png, refused, sample};

fn sheet<'a>(tiles: &'a [u8], palette: &'a [u8], depth: u8, width: usize) -> Tiled<'a> {
    Tiled {
        layout: Layout::new(Console::Gba, depth, width),
        tiles,
        palette: Some(palette),
        map: None,
    }
}

/// Entries 0 and 5 are equal, and so are 3 and 9. Entry 2 has its top bit set.
fn awkward_palette() -> Vec<u8> {
    let mut words: Vec<u16> = (0..16).map(|i| 0x0421 * i + 2 * i + 1).collect();
    (words[5], words[9], words[2]) = (words[0], words[3], words[2] | 0x8000);
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}

/// Three tiles, in which the pixel at `x` and `y` has the index `(x + 8 * y) % 16`.
fn ramps() -> Vec<u8> {
    [0x10, 0x32, 0x54, 0x76, 0x98, 0xba, 0xdc, 0xfe].repeat(12)
}

#[test]
fn the_original_tools_files_show_their_sources() {
    for (tiles, palette, depth, width, source) in [
        ("sheet4.4bpp", "sheet4.gbapal", 4, 5, "sheet4.png"),
        ("sheet8.8bpp", "sheet8.gbapal", 8, 8, "sheet8.png"),
        ("sheet4.NCGR", "sheet4.NCLR", 8, 0, "sheet4.png"),
        ("sheet8.NCGR", "sheet8.NCLR", 4, 0, "sheet8.png"),
        (
            "sheet4.no-size.NCGR",
            "sheet4.pcmp.NCLR",
            4,
            5,
            "sheet4.png",
        ),
        ("sheet4.rows.NCGR", "sheet4.NCLR", 4, 5, "sheet4.png"),
        ("sheet4.sopc.NCGR", "sheet4.NCLR", 4, 5, "sheet4.png"),
        ("sprite.forward.NCGR", "sheet4.NCLR", 4, 5, "sprite.png"),
        ("sprite.backward.NCGR", "sheet4.NCLR", 4, 5, "sprite.png"),
    ] {
        let (file, palette) = (sample(tiles), sample(palette));
        let tiled = sheet(&file, &palette, depth, width);
        let (drawn, source) = (tiled.draw().unwrap(), png(&sample(source)));
        assert!(colours(&drawn) == colours(&source), "{tiles}");
        assert_eq!(tiled.redraw(&source).unwrap(), Redrawn::default());

        let mut editor = Editor::open(&drawn);
        editor.set(9, 9, (editor.indices[9 * drawn.width() + 9] + 1) % 16);
        let new = tiled.redraw(&editor.indexed()).unwrap().tiles.unwrap();
        assert_eq!(new.iter().zip(&file).filter(|(a, b)| a != b).count(), 1);
        let again = sheet(&new, &palette, depth, width).draw().unwrap();
        assert!(Editor::open(&again).indices == editor.indices, "{tiles}");
    }
}

#[test]
fn a_png_gives_the_bytes_of_gbagfx() {
    for name in [
        "sheet4.4bpp",
        "sheet4.gbapal",
        "sheet8.8bpp",
        "sheet8.gbapal",
    ] {
        let (source, kind) = (sample(&format!("{}.png", &name[..6])), Kind::of(name));
        let options = Options::default();
        let new = convert(&source, None, kind.unwrap(), &options).unwrap();
        assert!(new.bytes == sample(name), "{name}");

        let drawn = convert(&new.bytes, kind, Kind::Png, &options).unwrap();
        let back = convert(&drawn.bytes, None, kind.unwrap(), &options).unwrap();
        assert!(back.bytes == sample(name), "{name}");
    }
}

#[test]
fn tiles_and_a_palette_from_direct_colour_belong_together() {
    let source = Editor::open(&png(&sample("sheet4.png"))).rgba();
    let make = |kind, options| convert(&source.to_png(), None, kind, &options).map(|c| c.bytes);
    let mut options = Options::default();
    let tiles = make(Kind::Tiles4, options).unwrap();
    let palette = make(Kind::Palette, options).unwrap();
    assert!(colours(&sheet(&tiles, &palette, 4, 5).draw().unwrap()) == colours(&source));

    let given = sample("sheet4.gbapal");
    options.palette = Some(&given);
    let tiles = make(Kind::Tiles4, options).unwrap();
    assert!(colours(&sheet(&tiles, &given, 4, 5).draw().unwrap()) == colours(&source));
    options.palette = Some(&given[..8]);
    bad_pixel(make(Kind::Tiles4, options), "not in the palette");
}

#[test]
fn no_way_of_saving_is_an_edit() {
    let tiles = ramps();
    for palette in [awkward_palette(), vec![0; 32], vec![1; 6], Vec::new()] {
        for depth in [4, 8] {
            let tiled = sheet(&tiles, &palette, depth, 2);
            for (way, saved) in Editor::open(&tiled.draw().unwrap()).careless_saves() {
                let redrawn = tiled.redraw(&saved).unwrap();
                assert_eq!(redrawn, Redrawn::default(), "{way}, {depth}, {palette:?}");
            }
        }
    }
}

#[test]
fn an_interlaced_png_and_a_grey_one_are_read() {
    let (tiles, palette) = (sample("sheet4.4bpp"), sample("sheet4.gbapal"));
    let interlaced = png(&sample("sheet4.interlaced.png"));
    let redrawn = sheet(&tiles, &palette, 4, 5).redraw(&interlaced);
    assert_eq!(redrawn.unwrap(), Redrawn::default());

    let grey = sample("sheet4.grey.png");
    let redrawn = sheet(&[0; 480], &[], 4, 5).redraw(&png(&grey)).unwrap();
    assert!(redrawn.tiles.unwrap() == tiles);
    assert!(
        convert(&grey, None, Kind::Tiles4, &Options::default())
            .unwrap()
            .bytes
            == tiles
    );
}

#[test]
fn an_edit_is_the_same_however_it_is_saved() {
    let (tiles, palette) = (ramps(), awkward_palette());
    let tiled = sheet(&tiles, &palette, 4, 2);
    let mut editor = Editor::open(&tiled.draw().unwrap());
    // An opaque pixel in the colour of entry 0 must not vanish.
    editor.set(1, 0, 7).set(2, 0, 0).set(3, 0, 5).set(0, 2, 5);
    let mut expected = tiles.clone();
    (expected[0], expected[1], expected[8]) = (0x70, 0x50, 0x15);
    for (way, saved) in editor.saves() {
        let redrawn = tiled.redraw(&saved).unwrap();
        assert_eq!(redrawn.tiles.as_ref(), Some(&expected), "{way}");
        assert_eq!(redrawn.palette, None, "{way}");
    }
}

#[test]
fn equal_colours_stay_distinct_in_indexed_mode() {
    let (tiles, palette) = (ramps(), awkward_palette());
    let tiled = sheet(&tiles, &palette, 4, 2);
    let mut editor = Editor::open(&tiled.draw().unwrap());
    let edited = editor.set(3, 0, 9).set(1, 1, 3).indexed();
    let new = tiled.redraw(&edited).unwrap().tiles.unwrap();
    assert_eq!((new[1], new[4]), (0x92, 0x38));
}

#[test]
fn a_changed_colour_goes_back_with_its_top_bit() {
    let (tiles, palette) = (ramps(), awkward_palette());
    let tiled = sheet(&tiles, &palette, 4, 2);
    let mut editor = Editor::open(&tiled.draw().unwrap());
    editor.palette[2] = [248, 8, 0, 255];
    let mut expected = palette.clone();
    expected[4..6].copy_from_slice(&[0x3f, 0x80]);
    let redrawn = tiled.redraw(&editor.indexed()).unwrap();
    assert_eq!((redrawn.tiles, redrawn.palette), (None, Some(expected)));
    assert_eq!(bad_pixel(tiled.redraw(&editor.rgba()), "#f80800"), (2, 0));

    let redrawn = sheet(&tiles, &[], 4, 2).redraw(&editor.indexed()).unwrap();
    assert_eq!((redrawn.tiles, redrawn.palette), (None, None));
    assert!(redrawn.warnings[0].contains("only their indices"));
}

#[test]
fn what_the_tiles_cannot_hold_is_named() {
    let (tiles, palette) = (ramps(), awkward_palette());
    let tiled = sheet(&tiles, &palette, 4, 2);
    let editor = Editor::open(&tiled.draw().unwrap());
    for (x, y, colour, words) in [
        (5, 11, [255, 0, 255, 255], "not in the palette"),
        (15, 3, [8, 0, 0, 128], "partly transparent"),
        (9, 10, editor.palette[1], "past the end"),
    ] {
        for (way, saved) in editor.clone().paint(x, y, colour).saves() {
            assert_eq!(bad_pixel(tiled.redraw(&saved), words), (x, y), "{way}");
        }
    }
    refused(
        tiled.redraw(&png(&sample("sheet4.png"))),
        "is 40 by 24 pixels",
    );
}

#[test]
fn the_key_of_a_scrambled_file_cannot_be_painted_over() {
    let file = sample("sprite.backward.NCGR");
    let tiled = sheet(&file, &[], 4, 5);
    let edited = Editor::open(&tiled.draw().unwrap())
        .set(38, 23, 1)
        .indexed();
    refused(tiled.redraw(&edited), "x 38, y 23 must stay transparent");
}

#[test]
fn a_mega_drive_sprite_runs_down_its_columns() {
    let tiles: Vec<u8> = (0..4).flat_map(|tile| [0x10 + tile; 32]).collect();
    let palette = [
        [0; 32],
        [[0x10, 0x0f], [0x0e, 0x42]]
            .repeat(8)
            .concat()
            .try_into()
            .unwrap(),
    ];
    let mut tiled = sheet(&tiles, palette.as_flattened(), 4, 2);
    (tiled.layout.console, tiled.layout.column, tiled.layout.row) = (Console::MegaDrive, 2, 1);
    let mut editor = Editor::open(&tiled.draw().unwrap());
    let at = |x: usize, y: usize| editor.indices[16 * y + x];
    assert_eq!(
        [at(0, 0), at(1, 0), at(1, 8), at(9, 0), at(9, 8)],
        [1, 0, 1, 2, 3]
    );
    assert_eq!(editor.palette[1], [36, 72, 255, 255]);

    editor.palette[2] = [0, 146, 0, 255];
    let redrawn = tiled.redraw(&editor.set(8, 0, 3).indexed()).unwrap();
    assert_eq!(redrawn.tiles.unwrap()[64], 0x32);
    assert_eq!(redrawn.palette.unwrap()[36..38], [0x10, 0x81]);
}

#[test]
fn two_colours_that_are_swapped_in_the_palette_change_no_tile() {
    let (tiles, mut palette) = (ramps(), awkward_palette());
    let tiled = sheet(&tiles, &palette, 4, 3);
    let mut editor = Editor::open(&tiled.draw().unwrap());
    editor.palette.swap(6, 7);
    let redrawn = tiled.redraw(&editor.indexed()).unwrap();
    palette[12..16].rotate_left(2);
    assert_eq!((redrawn.tiles, redrawn.palette), (None, Some(palette)));
}

#[test]
fn a_flattened_picture_and_one_with_another_palette_are_warned_of() {
    let (tiles, palette, other) = (ramps(), awkward_palette(), sample("sheet4.gbapal"));
    let tiled = sheet(&tiles, &palette, 4, 3);
    let mut flat = Editor::open(&tiled.draw().unwrap());
    flat.indices
        .iter_mut()
        .for_each(|index| *index = (*index).max(1));
    assert!(tiled.redraw(&flat.rgba()).unwrap().warnings[0].contains("flattened"));
    let foreign = sheet(&tiles, &other, 4, 3).draw().unwrap();
    assert!(tiled.redraw(&foreign).unwrap().warnings[0].contains("nearly every colour"));
}
