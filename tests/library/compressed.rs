use std::cmp::Reverse;
use std::collections::BinaryHeap;

use retropack::{Input, Level, Settings};

use crate::helpers::*;
use crate::support::*;

#[test]
fn reads_the_original_with_either_size_of_name_length() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("compressed")
    {
        assert!(unpack("compressed", &packed).unwrap() == plain, "{name}");
        let narrow = [&packed[..4], &packed[8..]].concat();
        assert!(unpack("compressed", &narrow).unwrap() == plain, "{name}");
    }
}

/// A mode 0 file that stores the name `stdin`.
fn file(tree: &[u8], bits: &str) -> Vec<u8> {
    let length = |n: usize| (n as u32).to_le_bytes();
    let header = b"\x05\0\0\0\0\0\0\0stdin\0";
    [
        &header[..],
        &length(tree.len()),
        tree,
        &length(bits.len()),
        &from_bits(bits),
    ]
    .concat()
}

#[test]
fn small_alphabets_get_a_tree_of_two_leaves() {
    assert_eq!(pack("compressed", b""), file(&[0, 1, 0, 1, 1], ""));
    assert_eq!(pack("compressed", b"bbb"), file(b"\0\x01b\x01c", "000"));
    assert_eq!(pack("compressed", b"ccc"), file(b"\0\x01b\x01c", "111"));
}

#[test]
fn the_tree_is_optimal() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("compressed")
    {
        let mut counts = [0u64; 256];
        plain
            .iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1);
        let mut heap: BinaryHeap<_> = counts.into_iter().filter(|&n| n > 0).map(Reverse).collect();
        let mut least = 0;
        while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
            least += a + b;
            heap.push(Reverse(a + b));
        }
        let bits = |packed: &[u8]| -> u64 {
            let report = unpack_with("compressed", packed, &Settings::default())
                .unwrap()
                .1;
            let field = report.fields.iter().find(|field| field.0 == "code_bits");
            field.unwrap().1.to_string().parse().unwrap()
        };
        let ours = bits(&pack("compressed", &plain));
        assert_eq!(ours, least.max(plain.len() as u64), "{name}");
        assert!(ours <= bits(&packed), "{name}");
    }
}

#[test]
fn a_tree_may_be_255_levels_deep() {
    let tree: Vec<u8> = (0..255)
        .flat_map(|symbol| [0, 1, symbol])
        .chain([1, 255])
        .collect();
    let bits = format!("{}0{}0", "1".repeat(255), "1".repeat(200));
    assert_eq!(
        unpack("compressed", &file(&tree, &bits)).unwrap(),
        [255, 0, 200]
    );
}

#[test]
fn each_kind_of_damage_has_its_own_error() {
    let tree = b"\0\x01a\0\x01b\x01c";
    let good = file(tree, "01011");
    let with = |at: usize, bytes: &[u8]| [&good[..at], bytes, &good[at + bytes.len()..]].concat();
    let xz = testdata("frozen/text-odd-length.mode1.compressed");
    for (packed, message) in [
        (with(0, &[255; 4]), "the name's length"),
        (with(0, &[200]), "claims 200 bytes of name"),
        (with(13, &[2]), "unknown mode 2"),
        (with(14, &[255; 4]), "claims 4294967295 bytes of tree"),
        (with(26, &[255; 4]), "claims 4294967295 bits"),
        (file(&tree[..6], "0"), "malformed tree: it needs more bytes"),
        (file(b"\x01a\x01b", "0"), "malformed tree: it does not fill"),
        (file(b"\0\x02a\x01b", "0"), "neither 0 nor 1"),
        (file(&[0; 300], "0"), "over 255 levels"),
        (file(&[0; 800], "0"), "longer than a tree of 256 leaves"),
        (file(tree, "01"), "the bits end inside a code"),
        ([&good[..], &[0]].concat(), "trailing data"),
        ([&xz[..], &[1]].concat(), "trailing data"),
        (xz[..500].to_vec(), "inside the xz stream"),
    ] {
        let error = refusal("compressed", &packed);
        assert!(error.contains(message), "{message}: {error}");
    }
}

#[test]
fn too_much_for_mode_0_points_to_best() {
    let mut input = crate::et::phantom(1 << 32, 0, 0);
    let outcome = codec("compressed").compress(&mut input, &mut Vec::new(), &Settings::default());
    assert!(outcome.unwrap_err().hint().unwrap().contains("--best"));
}

#[test]
fn mode_1_of_several_blocks_is_the_same_on_any_threads() {
    let data = noise(1, 3000).repeat(3000);
    let [one, three] = [1, 3].map(|threads| {
        let settings = settings(|s| (s.level, s.threads) = (Level::Best, threads));
        let mut packed = Vec::new();
        codec("compressed")
            .compress(&mut Input::stream(&data[..]), &mut packed, &settings)
            .unwrap();
        packed
    });
    assert!(one == three && unpack("compressed", &one).unwrap() == data);
}
