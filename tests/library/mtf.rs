use retropack::{Error, Fit, Head, Input, Settings, Warning};

use crate::et::assert_takes_padding;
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
#[allow(deprecated, reason = "`hint` must go on naming flags")]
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
    assert!(refusal("mtf", &[&stream[..], &[1]].concat()).contains("trailing data"));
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

#[test]
fn both_modes_take_padding() {
    for name in [
        "empty.k3",
        "one-byte.k3",
        "zeros.k3",
        "text.k3",
        "text.k3.blocks",
    ] {
        let packed = testdata(&format!("mtf/{name}.mtf"));
        let plain = testdata(&format!("inputs/{}.bin", name.split('.').next().unwrap()));
        assert_takes_padding("mtf", &packed, &plain, &settings_of(&format!("{name}.mtf")));
    }
}

#[test]
fn a_cut_length_after_a_full_block_is_not_taken_for_padding() {
    let packed = testdata("mtf/two-blocks.k3.blocks.mtf");
    let first_end = 12 + u32::from_be_bytes(packed[8..12].try_into().unwrap()) as usize;
    let blocks = settings(|s| s.blocks = true);
    for kept in 1..=4 {
        let error = unpack_with("mtf", &packed[..first_end + kept], &blocks).unwrap_err();
        assert!(error.to_string().contains("truncated"), "{error}");
    }
    let padded = [&packed[..first_end], &[0; 4]].concat();
    assert_eq!(
        unpack_with("mtf", &padded, &blocks).unwrap().0.len(),
        8 << 20
    );
}

fn with_table(index: u64) -> Settings {
    settings(|s| s.set(codec("mtf").spec().option("--table").unwrap(), index))
}
const GROWING: u64 = 0;
const FIXED: u64 = 1;

#[test]
#[allow(deprecated, reason = "`hint` must go on naming flags")]
fn a_fixed_table_is_read_unasked_and_written_when_asked() {
    let (plain, packed) = (
        testdata("inputs/text.bin"),
        testdata("mtf-fixed-table/text.k3.mtf"),
    );
    assert_eq!(
        codec("mtf").probe(Head::of(&packed), &Settings::default()),
        Fit::Whole
    );
    // The original is given the same -m in both directions, and any value will do.
    for memory in [None, Some(1), Some(1 << 30)] {
        let (data, report) = unpack_with("mtf", &packed, &settings(|s| s.memory = memory)).unwrap();
        assert!(data == plain && report.warnings.is_empty());
        assert!(report.fields.contains(&("table", "fixed".into())));
    }
    let hint = unpack_with("mtf", &packed, &with_table(GROWING))
        .unwrap_err()
        .hint();
    assert!(hint.unwrap().contains("without --table"));

    let mut fixed = with_table(FIXED);
    fixed.seed = Some(u64::from_be_bytes(*packed.first_chunk().unwrap()));
    assert!(codec("mtf").compress_slice(&plain, &fixed).unwrap() == packed);
}

#[test]
fn the_table_is_found_wherever_it_first_fills() {
    let text = testdata("inputs/text.bin");
    // The decoder works in pieces of 256 Ki symbols, and the text fills the table in 400 bytes.
    for lead in ((256 << 10) - 420..(256 << 10) - 250)
        .step_by(7)
        .chain([3 << 20])
    {
        let data = [&vec![0; lead][..], &text].concat();
        for table in [GROWING, FIXED] {
            let packed = codec("mtf")
                .compress_slice(&data, &with_table(table))
                .unwrap();
            assert!(unpack("mtf", &packed).unwrap() == data, "{lead} {table}");
        }
    }
}

#[test]
fn a_file_that_fits_both_tables_is_read_as_growing_with_a_warning() {
    let text = testdata("inputs/text.bin");
    let mut ambiguous = 0;
    for length in 200..700 {
        let data = &text[..length];
        let (decoded, report) =
            unpack_with("mtf", &pack("mtf", data), &Settings::default()).unwrap();
        assert!(decoded == data);
        ambiguous += report.warnings.len();

        let packed = codec("mtf")
            .compress_slice(data, &with_table(FIXED))
            .unwrap();
        let (decoded, report) = unpack_with("mtf", &packed, &Settings::default()).unwrap();
        assert!(decoded == data || !report.warnings.is_empty(), "{length}");
        assert!(unpack_with("mtf", &packed, &with_table(FIXED)).unwrap().0 == data);
    }
    assert!((1..20).contains(&ambiguous), "{ambiguous} of 500");
}

#[test]
fn a_memory_limit_warns_when_the_original_must_run_without_one() {
    let text = testdata("inputs/text.bin");
    let warnings = |data: &[u8], memory| {
        let settings = settings(|s| s.memory = memory);
        let report = codec("mtf").compress(&mut Input::slice(data), &mut Vec::new(), &settings);
        report.unwrap().warnings
    };
    let given = warnings(&text, Some(1 << 20));
    assert!(matches!(&given[..], [Warning::Caveat(text)] if text.contains("without -m")));
    assert_eq!(warnings(&text, None), []);
    assert_eq!(warnings(&text[..100], Some(1 << 20)), []);
}
