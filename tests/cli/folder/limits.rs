//! Small files that would unpack without end.

use super::*;

#[test]
fn deep_nesting_is_left_packed() {
    let mut game = b"the innermost".to_vec();
    for _ in 0..2000 {
        game = u8_archive(&[(b"a", &game)]);
    }
    let sandbox = Sandbox::with(&[("game", &game)]);
    sandbox
        .run("extract -q game hack")
        .ok()
        .says("inside 16 archives");
    assert_eq!(sandbox.files().len(), 3);
    sandbox.run("rebuild game hack out").ok();
    assert!(sandbox.read("out") == game);
    sandbox.run("scan game").ok();
}

#[test]
fn shared_data_that_multiplies_is_refused_and_leaves_nothing() {
    let mut game = vec![1; 1 << 20];
    for _ in 0..3 {
        let names: Vec<_> = (0..40).map(|n| format!("{n}").into_bytes()).collect();
        game = u8_archive(&Vec::from_iter(names.iter().map(|it| (&it[..], &game[..]))));
    }
    let sandbox = Sandbox::with(&[("game", &game)]);
    sandbox
        .run("extract game hack")
        .fails(1, "game: it unpacks to over 520 MiB");
    assert_eq!(sandbox.files(), ["game"]);
}

#[test]
fn a_huge_stream_is_left_packed() {
    // One literal, and matches of 65,808 bytes each.
    let mut stream = b"\x11\0\0\0\0\0\0\0\x7fA".to_vec();
    stream.extend(b"\x1f\xff\xf0\0".repeat(7));
    stream.extend(
        [&[0xff][..], &b"\x1f\xff\xf0\0".repeat(8)]
            .concat()
            .repeat(200),
    );
    put(&mut stream, 4, &(1 + 65_808 * 1607_u32).to_le_bytes());
    let sandbox = Sandbox::with(&[("game", &u8_archive(&[(b"huge", &stream)]))]);
    sandbox.run("extract -q game hack").ok().says("over 64 MiB");
    assert!(sandbox.read("hack/huge") == stream);
}

#[test]
fn a_table_that_points_outside_is_refused_or_left_whole() {
    let mut archive = u8_archive(&[(b"a", b"data")]);
    put(&mut archive, 52, &[0x7f; 4]);
    let outer = u8_archive(&[(b"inner", &archive)]);
    let sandbox = Sandbox::with(&[("inner", &archive), ("outer", &outer)]);
    sandbox
        .run("extract inner hack")
        .fails(1, "inner: it cannot be taken apart");
    sandbox
        .run("extract -q outer hack")
        .ok()
        .says("inner: it is left as it is stored");
    assert!(sandbox.read("hack/inner") == archive);
}
