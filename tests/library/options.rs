//! What follows from an option's declaration, for every format in the table.

use retropack::{Direction, Error, FORMATS, FormatOption, OptionKind, Settings};

use crate::helpers::*;

fn every_option() -> Vec<&'static FormatOption> {
    let specs = FORMATS.iter().map(|codec| codec.spec());
    specs
        .flat_map(|spec| spec.options(Direction::Both))
        .collect()
}

fn least_value(option: &FormatOption) -> u64 {
    match option.kind {
        OptionKind::Number(min, _) | OptionKind::Size(min, _) => min,
        _ => 1,
    }
}

#[test]
fn formats_that_share_a_flag_share_its_declaration() {
    for a in every_option() {
        for b in every_option() {
            assert!(a.flag != b.flag || a == b, "{}", a.flag);
        }
    }
}

#[test]
fn an_option_is_refused_by_the_formats_that_do_not_take_it() {
    for option in every_option() {
        if option.kind == OptionKind::Dictionary {
            continue;
        }
        let mut settings = settings(|s| s.set(option, least_value(option)));
        assert_eq!(settings.get(option), Some(least_value(option)));
        for spec in FORMATS.iter().map(|codec| codec.spec()) {
            for (direction, checked) in [
                (Direction::Compress, spec.check_compress(&settings)),
                (Direction::Decompress, spec.check_decompress(&settings)),
            ] {
                let refused = matches!(checked, Err(Error::NotApplicable { .. }));
                let taken = spec.options(direction).contains(&option);
                assert_ne!(refused, taken, "{} {}", spec.name, option.flag);
            }
        }
        settings.unset(option);
        assert_eq!(settings.get(option), None);
    }
}

#[test]
fn a_value_past_the_range_is_refused_before_any_work() {
    for &codec in FORMATS {
        for option in codec.spec().options(Direction::Compress) {
            let OptionKind::Number(_, max) = option.kind else {
                continue;
            };
            if max == u64::MAX {
                continue;
            }
            for value in [max + 1, u64::MAX] {
                let outcome = codec.compress_slice(b"data", &settings(|s| s.set(option, value)));
                assert!(
                    matches!(outcome, Err(Error::OutOfRange { .. })),
                    "{} {value}",
                    option.flag
                );
            }
        }
    }
}

#[test]
fn only_options_of_both_directions_carry_over_to_decoding() {
    let mut given = Settings::default();
    (given.order, given.seed, given.blocks) = (Some(2), Some(9), true);
    let decoding = given.for_decoding(codec("mtf"));
    assert_eq!(
        (decoding.order, decoding.seed, decoding.blocks),
        (Some(2), None, true)
    );
    // kmtf stores its order.
    assert_eq!(given.for_decoding(codec("kmtf")).order, None);
}
