//! NARC, U8, RARC and SARC.

use super::*;

#[test]
fn a_narc_moves_later_members_up_and_mends_its_lengths() {
    let old = load("images/named.narc");
    let new = resize(&old, "plain.txt", 21);
    assert_eq!(new[2332 + 21..2332 + 24], [0xff; 3]);
    assert_eq!(start_of(&new, "sub/all-bytes.lz"), 2332 + 24);
    assert_eq!((new.len(), le(&new, 8)), (old.len() + 16, old.len() + 16));
    assert_eq!(
        (&new[144..148], le(&new, 148)),
        (&b"GMIF"[..], new.len() - 144)
    );

    let new = resize(&old, "sub/runs.lz", 2001);
    assert_eq!(
        (le(&new, 8), &new[2696 + 2001..]),
        (2696 + 2004, &[0xff; 3][..])
    );
}

#[test]
fn a_member_that_fits_changes_only_its_bytes_and_its_length() {
    let old = load("containers/plain.u8");
    for length in [3, 32] {
        let mut expected = old.clone();
        expected[1280..1312].fill(0);
        set(&mut expected, 1280, &filler(length));
        set_be(&mut expected, 0x4c, length);
        assert!(resize(&old, "plain.txt", length) == expected);
    }
}

#[test]
fn a_gap_takes_up_growth() {
    let shrunk = resize(&load("containers/plain.u8"), "dir/odd.bin", 0);
    let new = resize(&shrunk, "plain.txt", 64);
    assert_eq!((new.len(), start_of(&new, "dir/runs.szs")), (1984, 1344));
}

#[test]
fn a_u8s_end_is_padded_only_if_it_was() {
    let (old, last) = (load("containers/plain.u8"), "dir/deep/all-bytes.lz");
    assert_eq!(resize(&old, last, 321)[1664 + 321..], [0; 31]);
    assert_eq!(resize(&old[..1964], last, 321).len(), 1664 + 321);
    let with_more = [&old[..], b"more"].concat();
    assert_eq!(resize(&with_more, last, 321)[1664 + 352..], *b"more");
}

#[test]
fn a_u8s_dot_directory_is_left_out() {
    let mut old = load("containers/plain.u8");
    set(&mut old, 0xb6, b".\0");
    assert_eq!(
        paths(&old)[3..],
        ["odd.bin", "runs.szs", "deep/all-bytes.lz"]
    );
}

#[test]
fn an_empty_members_offset_means_nothing() {
    for offset in [0, 300, 0x7fff_ffff] {
        let mut old = load("containers/plain.u8");
        set_be(&mut old, 0x30, offset);
        let new = resize(&old, "empty.bin", 40);
        assert_eq!(
            (start_of(&new, "empty.bin") % 32, new.len()),
            (0, 1984 + 64)
        );
    }
}

#[test]
fn shared_data_stays_shared_and_an_edited_member_gets_its_own() {
    let mut old = load("containers/plain.u8");
    // `dir/odd.bin` becomes the start of `dir/runs.szs`.
    set_be(&mut old, 0x60, 1344);
    let new = resize(&old, "last.bin", 2000);
    assert_eq!(
        start_of(&new, "dir/odd.bin"),
        start_of(&new, "dir/runs.szs")
    );
    for edited in ["dir/odd.bin", "dir/runs.szs"] {
        let new = resize(&old, edited, 5);
        assert_ne!(
            start_of(&new, "dir/odd.bin"),
            start_of(&new, "dir/runs.szs")
        );
    }
}

#[test]
fn a_rarcs_member_stays_in_its_part() {
    let old = load("containers/three-parts.rarc");
    let lengths = |rarc: &[u8]| [4, 16, 20, 24].map(|at| be(rarc, at));
    assert_eq!(lengths(&old), [0x6a0, 0x500, 0x1e0, 0x300]);
    for (path, length, expected) in [
        ("dir/zeros.szp", 129, [0x6c0, 0x520, 0x200, 0x300]),
        ("code.rel", 769, [0x6c0, 0x520, 0x1e0, 0x320]),
        ("dir/stays.bin", 33, [0x6c0, 0x520, 0x1e0, 0x300]),
    ] {
        let new = resize(&old, path, length);
        assert_eq!((lengths(&new), new.len()), (expected, 0x6c0), "{path}");
    }
    // `plain.txt` becomes an empty member of each part in turn, with an offset of 0.
    for (flags, start, expected) in [
        (0x21, 0x380, [0x6c0, 0x520, 0x1e0, 0x320]),
        (0x41, 0x680, [0x6c0, 0x520, 0x1e0, 0x300]),
    ] {
        let mut old = old.clone();
        old[0x78] = flags;
        set_be(&mut old, 0x80, 0);
        let new = resize(&old, "plain.txt", 9);
        assert_eq!(
            (start_of(&new, "plain.txt"), lengths(&new)),
            (start, expected)
        );
    }
}

#[test]
fn a_sarcs_members_keep_their_alignments() {
    let new = resize(&load("containers/big.sarc"), "runs.szs", 8193);
    let starts = [
        "picture.gtx",
        "odd.bin",
        "Dir/plain.txt",
        "Dir/shader.sharc",
    ];
    assert_eq!(
        starts.map(|path| start_of(&new, path)),
        [0x6000, 0x6300, 0x6314, 0x7000]
    );
    assert_eq!((be(&new, 8), new.len()), (0x7400, 0x7400));
    assert!(new[0x4001..0x6000].iter().all(|&byte| byte == 0));
}

#[test]
fn no_padding_follows_a_sarcs_last_member() {
    for length in [5, 1025] {
        let new = resize(&load("containers/little.sarc"), "Dir/shader.sharc", length);
        assert_eq!((le(&new, 8), new.len()), (8192 + length, 8192 + length));
    }
}

#[test]
fn a_sarcs_member_with_no_name_goes_by_number() {
    let mut old = load("containers/big.sarc");
    set_be(&mut old, 32 + 2 * 16 + 4, 0);
    assert_eq!(paths(&old)[2], "0002.bin");
}
