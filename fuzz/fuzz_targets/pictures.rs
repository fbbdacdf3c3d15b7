//! The target for PNGs, tiles and the 3DO's pictures.

use retropack::pictures::{
    Console, Frames, Kind, Layout, MapKind, Options, Picture, Tiled, convert,
};

/// Larger pictures take no other paths, only more time.
const MOST_PIXELS: usize = 1 << 15;

pub fn convert_and_edit(data: &[u8]) {
    png(&with_sound_crcs(data));
    if let Some(frames) = Frames::read(data) {
        frame(data, frames);
    } else if let Some((&choices, parts)) = data.split_first_chunk() {
        tiles(choices, parts);
    }
}

fn is_small(picture: &Picture) -> bool {
    picture.width() * picture.height() <= MOST_PIXELS
}

/// What a picture shows, to 5 bits a level.
fn look(picture: &Picture) -> Vec<Option<[u8; 3]>> {
    let look = |[r, g, b, alpha]: [u8; 4]| (alpha != 0).then_some([r >> 3, g >> 3, b >> 3]);
    picture.to_rgba().into_iter().map(look).collect()
}

/// Mends each chunk's CRC, so that changes reach what lies behind it.
fn with_sound_crcs(data: &[u8]) -> Vec<u8> {
    let (mut file, mut at) = (data.to_vec(), 8);
    while let Some(&length) = file.get(at..).and_then(<[u8]>::first_chunk) {
        let end = at + 8 + u32::from_be_bytes(length) as usize;
        if end + 4 > file.len() {
            break;
        }
        let check = crc32fast::hash(&file[at + 4..end]);
        file[end..end + 4].copy_from_slice(&check.to_be_bytes());
        at = end + 4;
    }
    file
}

/// A new cel must show what its PNG does.
fn png(file: &[u8]) {
    let Some(picture) = Picture::from_png(file).ok().filter(is_small) else {
        return;
    };
    let mut options = Options::default();
    for kind in [Kind::Image, Kind::Tiles4, Kind::Tiles8, Kind::Palette] {
        let _ = convert(file, None, kind, &options);
    }
    options.overlap = file.len() % 2 == 1;
    if let Ok(cel) = convert(file, None, Kind::Cel, &options) {
        let drawn = Frames::read(&cel.bytes).unwrap().draw(0).unwrap();
        assert!(look(&drawn) == look(&picture));
    }
}

/// No edit must change nothing. The first frame of a damaged copy must go in, or be refused.
fn frame(file: &[u8], mut frames: Frames) {
    let Some(picture) = frames.draw(0).ok().filter(is_small) else {
        return;
    };
    frames
        .redraw(0, &Picture::from_png(&picture.to_png()).unwrap())
        .unwrap();
    assert!(frames.to_bytes() == file);

    let mut copy = file.to_vec();
    copy[file.len() * 2 / 3] ^= 0x5a;
    let Some(Ok(edited)) = Frames::read(&copy).map(|frames| frames.draw(0)) else {
        return;
    };
    if frames.redraw(0, &edited).is_ok() {
        Frames::read(&frames.to_bytes()).unwrap().draw(0).unwrap();
    }
}

/// No edit must change nothing, and the same parts with their tiles moved on must go in.
fn tiles(choices: [u8; 8], parts: &[u8]) {
    let [kind, width, column, row, first_row, base, colours, cells] = choices.map(usize::from);
    let console = [Console::Gba, Console::MegaDrive][kind & 1];
    let mut layout = Layout::new(console, 4 << (kind >> 1 & 1), width % 70);
    layout.map_kind = [MapKind::Text, MapKind::Rows, MapKind::Affine][(kind >> 2) % 3];
    (layout.column, layout.row) = (column % 5, row % 17);
    (layout.first_row, layout.tile_base) = (first_row % 17, base % 4);
    let tiled = Tiled {
        layout,
        tiles: parts,
        palette: parts.get(..3 * colours),
        map: parts.get(..cells).filter(|map| !map.is_empty()),
    };
    let Some(picture) = tiled.draw().ok().filter(is_small) else {
        return;
    };
    let redrawn = tiled
        .redraw(&Picture::from_png(&picture.to_png()).unwrap())
        .unwrap();
    assert!(redrawn == Default::default());

    let mut other = parts.to_vec();
    other.rotate_left(1);
    let Ok(edited) = (Tiled {
        tiles: &other,
        ..tiled
    })
    .draw() else {
        return;
    };
    if let Ok(new) = tiled.redraw(&edited) {
        let new = Tiled {
            tiles: new.tiles.as_deref().unwrap_or(parts),
            map: new.map.as_deref().or(tiled.map),
            ..tiled
        };
        // The Mega Drive has only 3 bits a level.
        let shift = if console == Console::MegaDrive { 2 } else { 0 };
        let coarse =
            |pixel: Option<[u8; 3]>| pixel.map(|levels| levels.map(|level| level >> shift));
        let shown = look(&new.draw().unwrap()).into_iter().map(coarse);
        assert!(shown.eq(look(&edited).into_iter().map(coarse)));
    }
}
