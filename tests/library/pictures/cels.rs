//! The 3DO's cels, animations and images.

use retropack::Result;
use retropack::pictures::{Frames, Kind, Options, Picture, convert};

use super::editor::Editor;
use super::{bad_pixel, look, png, refused, sample};
use crate::support::Random;

const CODINGS: [&str; 8] = [
    "coded1",
    "coded2",
    "coded4",
    "coded6",
    "coded8",
    "coded16",
    "uncoded8",
    "uncoded16",
];

/// Where a sample's flags, P-modes and pixels are.
const FLAGS: usize = 12;
const P_MODES: usize = 60;
const PIXELS: usize = 88;

const BLACK: [u8; 4] = [0, 0, 0, 255];

/// Each file that `3it` wrote, with its source.
fn samples() -> Vec<(String, Vec<u8>, Picture)> {
    let cels = CODINGS.map(|name| [format!("{name}.cel"), format!("{name}-packed.cel")]);
    let others = ["uncoded8-repeat.cel", "uncoded16.lr.cel", "uncoded16.imag"].map(String::from);
    let load = |name: String| {
        let source = png(&sample(&format!("{}.png", name.split('.').next().unwrap())));
        (name.clone(), sample(&name), source)
    };
    cels.into_iter().flatten().chain(others).map(load).collect()
}

fn draw(file: &[u8], frame: usize) -> Picture {
    Frames::read(file).unwrap().draw(frame).unwrap()
}

fn redraw(file: &[u8], edits: &[Picture]) -> Result<Vec<u8>> {
    let mut frames = Frames::read(file).unwrap();
    for (frame, edited) in edits.iter().enumerate() {
        frames.redraw(frame, edited)?;
    }
    Ok(frames.to_bytes())
}

fn new_cel(picture: &Picture, set: impl FnOnce(&mut Options)) -> Result<Vec<u8>> {
    let mut options = Options::default();
    set(&mut options);
    Ok(convert(&picture.to_png(), None, Kind::Cel, &options)?.bytes)
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(8 + body.len() as u32).to_be_bytes(), body].concat()
}

#[test]
fn each_file_of_3it_shows_its_source_and_survives_any_editor() {
    for (name, file, source) in samples() {
        let drawn = draw(&file, 0);
        assert!(look(&drawn) == look(&source), "{name}");
        for (way, saved) in Editor::open(&drawn).careless_saves() {
            assert!(redraw(&file, &[saved]).unwrap() == file, "{name}, {way}");
        }
    }
}

#[test]
fn an_edit_is_the_same_however_it_is_saved() {
    for (name, file, _) in samples() {
        let mut editor = Editor::open(&draw(&file, 0));
        editor.indices.copy_within(300..400, 510);
        let expected = redraw(&file, &[editor.rgba()]).unwrap();
        assert!(
            expected != file && look(&draw(&expected, 0)) == look(&editor.rgba()),
            "{name}"
        );
        for (way, saved) in editor.saves() {
            assert!(
                redraw(&file, &[saved]).unwrap() == expected,
                "{name}, {way}"
            );
        }
    }
}

#[test]
fn a_new_cel_is_lossless_and_no_larger_than_that_of_3it() {
    for (name, file, source) in samples() {
        let smallest = new_cel(&source, |_| ()).unwrap();
        assert!(smallest.len() <= file.len(), "{name}");
        assert!(look(&draw(&smallest, 0)) == look(&source), "{name}");
    }
}

#[test]
fn what_leaves_no_choice_has_the_bytes_of_3it() {
    let source = sample("uncoded16.png");
    let cel = new_cel(&png(&source), |options| options.packed = Some(false));
    assert!(cel.unwrap() == sample("uncoded16.cel"));
    let image = convert(&source, None, Kind::Image, &Options::default());
    assert!(image.unwrap().bytes == sample("uncoded16.imag"));
}

#[test]
fn every_depth_and_packing_reads_back() {
    let mut random = Random(3);
    let (mut plain_bytes, mut overlapped_bytes) = (0, 0);
    for round in 0..120 {
        let (width, depth) = (1 + random.below(150), [1, 2, 4, 6, 8, 16][round % 6]);
        let mut colours = vec![[0; 4]];
        while colours.len() < 3 * width {
            let level = 8 * random.below((1 << depth.min(5)) - 1) as u8;
            let colour = [level, 64, 0, if random.below(4) == 0 { 0 } else { 255 }];
            let reach = 1 << random.below(8);
            colours.extend(vec![colour; 1 + random.below(reach)]);
        }
        let source = Editor::of_colours(width, &colours[..3 * width]).rgba();
        let sizes = [(false, false), (true, false), (true, true)].map(|(packed, overlap)| {
            let file = new_cel(&source, |options| {
                (options.depth, options.packed) = (Some(depth), Some(packed));
                options.overlap = overlap;
            });
            let file = file.unwrap();
            assert!(look(&draw(&file, 0)) == look(&source), "{round}");
            file.len()
        });
        plain_bytes += sizes[1];
        overlapped_bytes += sizes[2];
    }
    assert!(overlapped_bytes < plain_bytes);
}

#[test]
fn a_cel_that_would_lose_something_is_refused() {
    let many = png(&sample("coded6.png"));
    refused(new_cel(&many, |o| o.depth = Some(4)), "depth 4 holds 16");
    refused(new_cel(&many, |o| o.depth = Some(5)), "must be 1, 2, 4");
    let both = Editor::of_colours(2, &[BLACK, [0; 4]]).rgba();
    refused(
        new_cel(&both, |o| o.packed = Some(false)),
        "only a packed cel",
    );
    let soft = Editor::of_colours(2, &[BLACK, [9; 4]]).rgba();
    assert_eq!(bad_pixel(new_cel(&soft, |_| ()), "partly"), (1, 0));
    refused(
        new_cel(&Editor::of_colours(2049, &[BLACK; 2049]).rgba(), |_| ()),
        "at most 2048",
    );
}

#[test]
fn p_mode_bits_survive_an_edit() {
    for (name, first_bits, mask) in [("coded6.cel", 0x80, 0x03), ("uncoded16.cel", 0x80, 0x00)] {
        let mut file = sample(name);
        file[PIXELS] |= first_bits;
        let mut editor = Editor::open(&draw(&file, 0));
        let other = editor.indices.iter().find(|&&i| i != editor.indices[0]);
        let edited = editor.set(0, 0, *other.unwrap()).rgba();
        let new = redraw(&file, &[edited]).unwrap();
        assert!(
            new != file && new[PIXELS + 2..] == file[PIXELS + 2..],
            "{name}"
        );
        assert_eq!(new[PIXELS] & (0x80 | mask), file[PIXELS] & (0x80 | mask));
    }
}

#[test]
fn black_is_not_lost_where_it_is_transparent() {
    let mut file = sample("uncoded16.cel");
    file[FLAGS + 3] &= !0x20;
    let mut editor = Editor::open(&draw(&file, 0));
    let edited = editor.paint(0, 0, BLACK).paint(1, 0, [0; 4]).rgba();
    assert_eq!(
        redraw(&file, &[edited]).unwrap()[PIXELS..][..4],
        [0, 1, 0, 0]
    );

    let erased = editor.rgba();
    let opaque = redraw(&sample("uncoded16.cel"), &[erased]);
    assert_eq!(bad_pixel(opaque, "is transparent"), (1, 0));
}

#[test]
fn multipliers_scale_a_coded_colour() {
    let mut file = sample("coded8.cel");
    file[P_MODES..][..4].copy_from_slice(&[0x23, 0, 0x23, 0]);
    (file[PIXELS], file[PIXELS + 1]) = (0xe2, 0x62);
    let shown = look(&draw(&file, 0));
    assert_eq!(
        shown[1],
        shown[0].map(|levels| levels.map(|level| level / 2))
    );

    let mut editor = Editor::open(&draw(&file, 0));
    let edited = editor.set(2, 0, editor.indices[1]).rgba();
    assert_eq!(
        look(&draw(&redraw(&file, &[edited]).unwrap(), 0))[2],
        shown[1]
    );
}

/// A wrapped animation of two packed frames, with the preamble in `PDAT` and one `PLUT` for both.
fn animation() -> Vec<u8> {
    let file = sample("coded4-packed.cel");
    let (mut block, plut) = (file[..80].to_vec(), file.len() - 44);
    block[FLAGS + 1] &= !0x40;
    let pdat = chunk(b"PDAT", &[&file[64..68], &file[PIXELS..plut]].concat());
    let header = chunk(b"ANIM", &[0; 24]);
    let parts = [
        &header,
        &block,
        &file[plut..],
        &pdat,
        &pdat,
        &chunk(b"CPYR", b"ours"),
    ];
    chunk(b"3DO ", &parts.concat())
}

#[test]
fn a_frame_may_change_its_length() {
    let file = animation();
    let second = draw(&file, 1);
    assert!(look(&second) == look(&png(&sample("coded4-packed.png"))));
    let mut editor = Editor::open(&second);
    editor.indices[..500].fill(3);
    let new = redraw(&file, &[editor.indexed(), second.clone()]).unwrap();
    assert!(new.len() < file.len() && new.ends_with(&file[file.len() - 420..]));
    assert_eq!(new[4..8], (new.len() as u32).to_be_bytes());
    assert!(draw(&new, 0) == editor.indexed() && draw(&new, 1) == second);
}

#[test]
fn changes_to_a_shared_plut_add_up_unless_they_clash() {
    let file = animation();
    let recoloured = |index: usize, red| {
        let mut editor = Editor::open(&draw(&file, 0));
        editor.palette[index] = [red, 0, 0, 255];
        editor.indexed()
    };
    let new = redraw(&file, &[recoloured(1, 8), recoloured(2, 16)]).unwrap();
    let palette = Editor::open(&draw(&new, 1)).palette;
    assert_eq!(palette[1..3], [[8, 0, 0, 255], [16, 0, 0, 255]]);
    refused(
        redraw(&file, &[recoloured(1, 8), recoloured(1, 16)]),
        "colour 1",
    );
}

#[test]
fn an_image_keeps_bit_15_and_goes_by_its_colour_tables() {
    let header = |depth, order| {
        let sizes = [1_u32, 2, 2].map(u32::to_be_bytes);
        chunk(
            b"IMAG",
            &[sizes.as_flattened(), &[depth, 3, 1, 0, 0, 0, order, 0]].concat(),
        )
    };
    let mut record = [0xff; 164];
    record[20..24].copy_from_slice(&[1, 100, 101, 102]);
    let pixels = chunk(b"PDAT", &[0x84, 0x21, 0x80, 0x00]);
    let file = [header(16, 2), pixels, chunk(b"VDL ", &record)].concat();
    assert_eq!(draw(&file, 0).to_rgba(), [BLACK, [100, 101, 102, 255]]);
    let edited = Editor::of_colours(1, &[[100, 0, 255, 255], BLACK]).rgba();
    assert_eq!(
        redraw(&file, &[edited]).unwrap()[36..40],
        [0x80, 0x00, 0x84, 0x1f]
    );

    let edited = Editor::of_colours(1, &[[1, 127, 128, 255], [255, 130, 77, 255]]).rgba();
    for (depth, order) in [(24, 0), (32, 3)] {
        let file = [header(depth, order), chunk(b"PDAT", &[0; 8])].concat();
        let new = redraw(&file, std::slice::from_ref(&edited)).unwrap();
        assert_eq!(draw(&new, 0), edited);
    }
}

#[test]
fn a_cut_file_is_refused() {
    for name in ["uncoded8.cel", "uncoded16-packed.cel", "uncoded16.imag"] {
        let file = sample(name);
        for length in (0..file.len() - 4).step_by(7) {
            let frames = Frames::read(&file[..length]);
            assert!(
                frames.is_none_or(|f| f.draw(0).is_err()),
                "{name}, {length}"
            );
        }
    }
}
