//! Finding the options that make a stream again.

use retropack::{Input, Level, Remade, Settings, lz11};

use super::headers::KINDS;
use super::model::{Model, Token};
use super::text;
use crate::helpers::*;
use crate::support::*;

fn remade(format: &str, bytes: &[u8], settings: &Settings) -> Remade {
    retropack::remake(codec(format), &mut trickle(bytes, 1), settings).unwrap()
}

/// The options for `packed`, which are seen to give all of it.
fn words(format: &str, packed: &[u8], decoding: &Settings) -> String {
    let recipe = match remade(format, packed, decoding) {
        Remade::Exactly(recipe) => recipe,
        differs => panic!("{format}: {differs:?}"),
    };
    let data = unpack_with(format, packed, decoding).unwrap().0;
    let again = codec(format).compress_slice(&data, &recipe.settings());
    let mut again = again.unwrap();
    again.resize(
        again
            .len()
            .next_multiple_of(recipe.pad_to.unwrap_or(1) as usize),
        0,
    );
    assert!(again == packed, "{recipe:?}");
    assert_eq!(recipe.bytes, packed.len() as u64);
    recipe.words().join(" ")
}

#[test]
fn every_file_of_an_original_encoder_is_remade() {
    let folders =
        "lz10 lz10-ds lz10-overflow lz11 lz11-ds yaz0 yay0 mio0 lzss3do comp3do ggc rle blz";
    for folder in folders.split(' ') {
        for sample in samples(folder) {
            let format = folder.split('-').next().unwrap();
            words(format, &sample.packed, &Settings::default());
        }
    }
}

#[test]
fn every_exact_vector_of_every_format_is_remade() {
    for codec in retropack::FORMATS {
        for vector in codec.vectors().iter().filter(|vector| vector.exact) {
            let decoding = settings(vector.configure).for_decoding(*codec);
            words(codec.spec().name, vector.packed, &decoding);
        }
    }
}

#[test]
fn every_header_is_remade() {
    for (format, change) in KINDS {
        words(format, &change(&text(format)), &Settings::default());
    }
}

#[test]
fn only_the_options_that_matter_are_named() {
    let file = |path| testdata(path);
    let plain = testdata("inputs/text.bin");
    let best = codec("yaz0").compress_slice(&plain, &at(Level::Best));
    let far = lz11::Options::new()
        .min_distance(5)
        .compress(&file("inputs/runs.bin"));
    let zeros = [&file("yaz0/abracadabra.yaz0")[..], &[0; 6]].concat();
    for (packed, expected) in [
        (file("lz10/text.lz10"), "-f lz10"),
        (file("lz10/runs.d1.lz10"), "-f lz10 --min-distance 1"),
        (file("lz10-ds/abracadabra.lz10"), "-f lz10 --no-pad"),
        (
            file("lz10-ds/zeros.lz10"),
            "-f lz10 --encoder nitrogfx --no-pad",
        ),
        (file("lz10-overflow/zeros.40.lz10"), "-f lz10 --overflow 40"),
        (b"\x10\0\0\0".into(), "-f lz10 --header short"),
        (far.unwrap(), "-f lz11 --min-distance 5"),
        (file("yaz0/text.yaz0"), "-f yaz0"),
        (best.unwrap(), "-f yaz0 --best"),
        (zeros, "-f yaz0 --pad 8"),
    ] {
        let found = words(&expected[3..7], &packed, &Settings::default());
        assert_eq!(found, expected);
    }
}

#[test]
fn a_stream_is_remade_inside_a_larger_input_and_before_ff() {
    for (format, path) in [
        ("lz11", "lz11-ds/text.lz11"),
        ("lzss3do", "lzss3do/text.lzss"),
    ] {
        let packed = testdata(path);
        let rom = [&noise(1, 12)[..], &packed, &noise(2, 99)].concat();
        let padded = [&packed[..], &[0xff; 8]].concat();
        for (bytes, offset) in [(rom, Some(12)), (padded, None)] {
            let found = remade(format, &bytes, &settings(|s| s.offset = offset));
            assert!(
                matches!(found, Remade::Exactly(recipe) if recipe.bytes == packed.len() as u64)
            );
        }
    }
}

#[test]
fn a_strangers_stream_gets_the_offset_of_the_first_difference() {
    // No encoder of ours writes the second group's repeated bytes as literals.
    let data = b"abcdefgh++++++++";
    let packed = Model::of("yaz0").pack(16, &data.map(Token::Literal));
    let rom = [&[9; 100], &packed[..]].concat();
    let settings = settings(|s| s.offset = Some(100));
    let found = retropack::remake(codec("yaz0"), &mut Input::slice(&rom), &settings);
    assert!(matches!(found, Ok(Remade::DiffersAt(125))), "{found:?}");
}
