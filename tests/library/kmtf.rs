use proptest::prelude::*;
use retropack::{Backend, Error, Level};

use crate::et::assert_takes_padding;
use crate::helpers::*;
use crate::support::*;

#[test]
fn every_frozen_sample_opens_whole() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("frozen")
    {
        assert!(
            unpack(name.rsplit('.').next().unwrap(), &packed).unwrap() == plain,
            "{name}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_parameters_round_trip_and_need_no_option(
        data in any_data(140_000),
        order in 0..=8u8,
        list_size in 1..=16u8,
        memory in 10..24u32,
        backend in prop::sample::select(Backend::ALL),
        level in prop::sample::select(&LEVELS),
    ) {
        let settings = settings(|s| {
            (s.order, s.list_size, s.memory) = (Some(order), Some(list_size), Some(1 << memory));
            (s.backend, s.level) = (Some(backend), level);
        });
        let packed = codec("kmtf").compress_slice(&data, &settings).unwrap();
        prop_assert!(unpack("kmtf", &packed).unwrap() == data);
        prop_assert!(codec("kmtf").decompress_slice(&packed, &settings.for_decoding(codec("kmtf"))).is_ok());
    }
}

#[test]
fn a_block_that_will_not_shrink_is_stored() {
    let data = noise(1, 5000);
    let packed = pack("kmtf", &data);
    assert_eq!(packed.len(), 15 + 13 + 5000 + 4 + 5);
    assert!(packed[15] == 1 && packed[28..5028] == data);
}

#[test]
fn concatenated_files_decode_as_one() {
    let parts = ["v1-best", "v1-rle"].map(|name| testdata(&format!("frozen/medley.{name}.kmtf")));
    let joined = [&parts[0][..], &pack("kmtf", b""), &parts[1]].concat();
    assert!(unpack("kmtf", &joined).unwrap() == testdata("inputs/medley.bin").repeat(2));
    assert!(refusal("kmtf", &[&joined[..], b"junk"].concat()).contains("trailing data"));
}

#[test]
fn a_lost_repeated_or_moved_block_is_noticed() {
    // Equal blocks differ only in their place in the chain.
    let packed = codec("kmtf")
        .compress_slice(&vec![0; 3 << 20], &at(Level::Fast))
        .unwrap();
    let (header, end) = (&packed[..15], &packed[packed.len() - 5..]);
    let frames: Vec<_> = packed[15..packed.len() - 5]
        .chunks((packed.len() - 20) / 3)
        .collect();
    let arranged = |order: &[usize]| {
        let frames: Vec<_> = order.iter().map(|&i| frames[i]).collect();
        unpack("kmtf", &[header, &frames.concat(), end].concat())
    };
    assert!(arranged(&[0, 1, 2]).is_ok());
    for order in [
        &[][..],
        &[0, 1],
        &[1, 2],
        &[0, 2],
        &[0, 2, 1],
        &[0, 1, 1, 2],
    ] {
        assert!(
            matches!(arranged(order), Err(Error::Damaged { .. })),
            "{order:?}"
        );
    }
}

/// Makes the CRCs of a file of one block agree with its changed bytes.
fn resealed(mut packed: Vec<u8>) -> Vec<u8> {
    let length = packed.len();
    for (from, to) in [(0, 11), (11, length - 9), (length - 9, length - 4)] {
        let check = crc32fast::hash(&packed[from..to]);
        packed[to..to + 4].copy_from_slice(&check.to_le_bytes());
    }
    packed
}

#[test]
fn damage_behind_sound_frame_checks_never_gives_wrong_data() {
    let (data, mut random) = (testdata("inputs/text-odd-length.bin"), Random(1));
    for name in ["arithmetic", "best", "huffman", "rle"] {
        let packed = testdata(&format!("frozen/text-odd-length.v1-{name}.kmtf"));
        assert_eq!(resealed(packed.clone()), packed);
        for at in (5..28).chain((28..packed.len() - 9).step_by(17)) {
            let mut changed = packed.clone();
            changed[at] ^= 1 << random.below(8);
            assert!(unpack("kmtf", &resealed(changed)).map_or(true, |decoded| decoded == data));
        }
    }
}

#[test]
fn a_header_is_checked_before_it_is_believed() {
    for (at, value, message) in [
        (4, 2, "unknown version 2"),
        (5, 9, "unknown order 9"),
        (6, 0, "unknown list size 0"),
        (7, 3, "unknown back end 3"),
        (
            9,
            27,
            "needs 1610612736 bytes, but `memory` allows 1073741824",
        ),
        (10, 31, "unknown block size exponent 31"),
    ] {
        let mut packed = testdata("frozen/medley.v1-arithmetic.kmtf");
        packed[at] = value;
        let error = refusal("kmtf", &resealed(packed));
        assert!(error.contains(message), "{error}");
    }
    let small = unpack_with(
        "kmtf",
        &pack("kmtf", b"a"),
        &settings(|s| s.memory = Some(1 << 20)),
    );
    assert!(matches!(
        small,
        Err(Error::MemoryLimit {
            needed: 6_291_456,
            ..
        })
    ));
}

#[test]
fn parameters_out_of_range_are_usage_errors() {
    let changes: [fn(&mut retropack::Settings); 4] = [
        |s| s.order = Some(9),
        |s| s.list_size = Some(0),
        |s| s.list_size = Some(17),
        |s| s.memory = Some(100),
    ];
    for change in changes {
        assert!(
            codec("kmtf")
                .compress_slice(b"", &settings(change))
                .unwrap_err()
                .is_usage()
        );
    }
}

#[test]
fn padding_may_follow_the_last_member_only() {
    let text = testdata("inputs/text.bin");
    let (empty, packed) = (pack("kmtf", b""), pack("kmtf", &text));
    assert_takes_padding("kmtf", &empty, b"", &settings(|_| {}));
    assert_takes_padding(
        "kmtf",
        &[&packed[..], &empty].concat(),
        &text,
        &settings(|_| {}),
    );
    assert!(refusal("kmtf", &[&packed[..], &[0; 9], &packed].concat()).contains("trailing data"));
    assert!(refusal("kmtf", &[&packed[..], &packed[..2]].concat()).contains("truncated"));
}
