use retropack::{Error, Settings};

use crate::helpers::*;
use crate::support::*;

/// The settings in a vector's name, `NAME.kK[.blocks].mtf`.
pub fn settings_of(name: &str) -> Settings {
    settings(|s| {
        s.order = name
            .split('.')
            .nth(1)
            .and_then(|part| part.strip_prefix('k')?.parse().ok());
        s.blocks = name.contains(".blocks.");
    })
}

#[test]
fn matches_the_thesis_tool_in_both_directions() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("mtf")
    {
        let mut settings = settings_of(&name);
        assert!(
            codec("mtf").decompress_slice(&packed, &settings).unwrap() == plain,
            "{name}"
        );
        settings.seed = Some(u64::from_be_bytes(*packed.first_chunk().unwrap()));
        assert!(
            codec("mtf").compress_slice(&plain, &settings).unwrap() == packed,
            "{name}"
        );
    }
}

#[test]
fn a_wrong_order_or_mode_is_an_error_that_suggests_the_right_one() {
    for (name, suggestion) in [
        ("text.k0.mtf", "try `--order 0`"),
        ("text.k3.mtf", "try `--order 3`"),
        ("text.k8.mtf", "try `--order 8`"),
        ("text.k3.blocks.mtf", "try `--order 3 --blocks`"),
    ] {
        let (packed, right) = (testdata(&format!("mtf/{name}")), settings_of(name));
        for (order, blocks) in (0..=8).flat_map(|order| [(Some(order), false), (Some(order), true)])
        {
            if (order, blocks) != (right.order, right.blocks) {
                let wrong = settings(|s| (s.order, s.blocks) = (order, blocks));
                let hint = unpack_with("mtf", &packed, &wrong)
                    .unwrap_err()
                    .hint()
                    .unwrap();
                assert!(
                    hint.contains(suggestion),
                    "{name} {order:?} {blocks}: {hint}"
                );
            }
        }
    }
}

#[test]
fn the_table_refuses_to_outgrow_memory() {
    let (data, tight) = (noise(1, 100_000), settings(|s| s.memory = Some(1 << 20)));
    let packing = codec("mtf").compress_slice(&data, &tight);
    let unpacking = codec("mtf").decompress_slice(&pack("mtf", &data), &tight);
    assert!(matches!(packing, Err(Error::MemoryLimit { .. })));
    assert!(matches!(unpacking, Err(Error::MemoryLimit { .. })));
}

#[test]
fn trailing_data_and_short_blocks_are_errors() {
    let stream = testdata("mtf/text.k3.mtf");
    assert!(refusal("mtf", &[&stream[..], &[0]].concat()).contains("trailing data"));
    let blocks = testdata("mtf/text.k3.blocks.mtf");
    let twice = [&blocks[..], &blocks[8..]].concat();
    let error = unpack_with("mtf", &twice, &settings(|s| s.blocks = true)).unwrap_err();
    assert!(error.to_string().contains("wrong length"));
}

/// Past 7,549,747 keys, contexts take over each other's slots. The expected length and CRC are
/// those of the thesis tool's file for this input.
#[test]
fn a_crowded_table_matches_the_thesis_tool() {
    let data = noise(8, 7_600_000).repeat(2);
    let settings = settings(|s| (s.order, s.seed) = (Some(4), Some(1_797_750_761_301_262_484)));
    let packed = codec("mtf").compress_slice(&data, &settings).unwrap();
    assert_eq!(
        (packed.len(), crc32fast::hash(&packed)),
        (7_883_474, 0xa5a0_8014)
    );
}
