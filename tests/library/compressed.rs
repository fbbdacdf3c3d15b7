use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, Read, Write};
use std::num::NonZero;

use lzma_rust2::{XzOptions, XzWriter, XzWriterMt};
use retropack::{Error, Input, Level, Settings};

use crate::et::assert_takes_padding;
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
        ([&good[..], &[1]].concat(), "trailing data"),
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
    assert!(
        outcome
            .unwrap_err()
            .advice()
            .unwrap()
            .contains("`level=best`")
    );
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

    // The crate's own parallel writer joins the blocks in the same way.
    let mut options = XzOptions::with_preset(6);
    options.set_block_size(NonZero::new(8 << 20));
    let mut writer = XzWriterMt::new(MODE_1_HEADER.to_vec(), options, 2).unwrap();
    writer.write_all(&data).unwrap();
    assert!(one == writer.finish().unwrap());
}

const MODE_1_HEADER: &[u8] = b"\x05\0\0\0\0\0\0\0stdin\x01";

#[test]
fn a_lost_repeated_or_moved_xz_block_is_noticed() {
    let data = mixed(1, 3 * 4096);
    let mut options = XzOptions::with_preset(0);
    options.lzma_options.dict_size = 4096;
    options.set_block_size(NonZero::new(4096));
    let mut writer = XzWriter::new(Vec::new(), options).unwrap();
    writer.write_all(&data).unwrap();
    let stream = writer.finish().unwrap();

    // The blocks have equal headers. The footer gives the size of the index.
    let (start, rest) = stream.split_at(12);
    let index_bytes = 4 * (usize::from(rest[rest.len() - 8]) + 1);
    let (body, end) = rest.split_at(rest.len() - 12 - index_bytes);
    let mut cuts: Vec<_> = (0..body.len())
        .filter(|&at| body[at..].starts_with(&body[..12]))
        .collect();
    cuts.push(body.len());
    let blocks: Vec<_> = cuts.windows(2).map(|cut| &body[cut[0]..cut[1]]).collect();
    let arranged = |order: &[usize]| {
        let blocks: Vec<_> = order.iter().map(|&i| blocks[i]).collect();
        unpack(
            "compressed",
            &[MODE_1_HEADER, start, &blocks.concat(), end].concat(),
        )
    };

    assert!(arranged(&[0, 1, 2]).unwrap() == data);
    for order in [
        &[1, 0, 2][..],
        &[0, 2, 1],
        &[0, 0, 2],
        &[0, 1, 1, 2],
        &[0, 2],
        &[],
    ] {
        assert!(
            matches!(arranged(order), Err(Error::Xz { .. })),
            "{order:?}"
        );
    }
}

/// Fails every call, with an error that does not come from the system.
struct Failing(io::ErrorKind);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.into())
    }
}

#[test]
fn io_errors_keep_their_side_and_kind_inside_xz() {
    let (format, best) = (codec("compressed"), at(Level::Best));
    let data = noise(1, 400_000);
    let packed = format.compress_slice(&data, &best).unwrap();

    for kind in [
        io::ErrorKind::TimedOut,
        io::ErrorKind::UnexpectedEof,
        io::ErrorKind::InvalidData,
    ] {
        let mut plain_input = Input::stream(data[..300_000].chain(Failing(kind)));
        let mut packed_input = Input::stream(packed[..300_000].chain(Failing(kind)));
        for outcome in [
            format.compress(&mut plain_input, &mut io::sink(), &best),
            format.decompress(&mut packed_input, &mut io::sink(), &best),
        ] {
            assert!(matches!(outcome, Err(Error::Read(error)) if error.kind() == kind));
        }
    }
    let mut room = [0; 1000];
    for outcome in [
        format.compress(&mut Input::slice(&data), &mut &mut room[..], &best),
        format.decompress(&mut Input::slice(&packed), &mut &mut room[..], &best),
    ] {
        assert!(
            matches!(outcome, Err(Error::Write(error)) if error.kind() == io::ErrorKind::WriteZero)
        );
    }
}

#[test]
fn both_modes_take_padding() {
    for level in [Level::Default, Level::Best] {
        for data in [vec![], vec![7; 64], mixed(2, 20_000)] {
            let packed = codec("compressed")
                .compress_slice(&data, &at(level))
                .unwrap();
            assert_takes_padding("compressed", &packed, &data, &Settings::default());
        }
    }
}

/// The test runs itself again in a process where no thread can start, because no system has room
/// for a stack of this size.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[test]
fn work_goes_on_when_no_thread_can_start() {
    const HUGE_STACK: &str = "1000000000000000000";
    if std::env::var("RUST_MIN_STACK").as_deref() != Ok(HUGE_STACK) {
        let run = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["work_goes_on_when_no_thread_can_start", "--test-threads=1"])
            .env("RUST_MIN_STACK", HUGE_STACK)
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&run.stdout);
        assert!(run.status.success() && log.contains("1 passed"), "{run:?}");
        return;
    }
    assert!(std::thread::Builder::new().spawn(|| ()).is_err());

    let data = noise(1, 3000).repeat(3000);
    let settings = settings(|s| (s.level, s.threads) = (Level::Best, 3));
    let packed = codec("compressed")
        .compress_slice(&data, &settings)
        .unwrap();
    assert!(unpack("compressed", &packed).unwrap() == data);

    let [file, idx, rev] = ["", ".idx", ".rev"].map(|end| testdata(&format!("t2db/v1.t2db{end}")));
    retropack::t2::Dictionary::from_indexes(&file[..], [idx, rev]).unwrap();
}
