//! Games that have a table.

use super::*;

const GAMES: [&str; 9] = [
    "big.sarc",
    "catapult.iso",
    "little.sarc",
    "nested.nds",
    "plain.u8",
    "rarc.szs",
    "sarc.szs",
    "three-parts.rarc",
    "u8.szs",
];

fn game(name: &str) -> Vec<u8> {
    testdata(&format!("containers/{name}"))
}

#[test]
fn every_member_comes_out_unpacked_at_its_path() {
    let table = String::from_utf8(game("members.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|row| row.split('\t').collect()).collect();
    let mut checked = 0;
    for name in GAMES {
        let sandbox = extracted(&game(name));
        for row in rows
            .iter()
            .filter(|row| row[0] == name && !row[1].is_empty())
        {
            let path = match row[1] {
                "(arm9)" => "_system/arm9.bin".into(),
                "#0" | "#1" => format!("_system/overlay9/000{}.bin", &row[1][1..]),
                path => {
                    let name = |name: &str| match name.strip_prefix('#') {
                        Some(number) => format!("000{number}.bin"),
                        None => name.into(),
                    };
                    Vec::from_iter(path.split(" > ").map(name)).join("/")
                }
            };
            if !sandbox.path(format!("hack/{path}")).is_dir() {
                let data = sandbox.read(&format!("hack/{path}"));
                assert_eq!(
                    format!("{:08x}", crc32fast::hash(&data)),
                    row[6],
                    "{name}: {path}"
                );
                checked += 1;
            }
        }
        sandbox
            .run("rebuild -q game hack out")
            .ok()
            .never_says("warning");
        assert!(sandbox.read("out") == game(name), "{name}");
    }
    assert_eq!(checked, 37);
}

#[test]
fn edits_of_any_length_come_back_and_the_rest_stays() {
    let is_ours = |path: &str| ["Disc label", "rom_tags", "Catapult"].contains(&path);
    for (seed, name) in (0..).zip(GAMES.repeat(2)) {
        let (sandbox, mut random) = (extracted(&game(name)), Random(seed));
        let mut expected = files_in(&sandbox, "hack");
        expected.retain(|path, _| !is_ours(path));
        for (path, data) in &mut expected {
            let is_program = path.starts_with("_system/") && !path.contains("overlay");
            if is_program || random.below(2) == 0 {
                remove(&sandbox, &format!("hack/{path}"));
                continue;
            }
            *data = [&b"EDIT"[..], &mixed(random.next(), 4 * random.below(3000))].concat();
            sandbox.write(&format!("hack/{path}"), data);
        }
        sandbox.run("rebuild game hack out").ok();
        sandbox.run("rebuild -j 1 game hack alone").ok();
        assert!(sandbox.read("out") == sandbox.read("alone"));
        assert_eq!(sandbox.read("out")[..4], game(name)[..4]);
        sandbox.run("extract out back").ok().never_says("warning");
        let mut back = files_in(&sandbox, "back");
        back.retain(|path, _| !is_ours(path));
        assert!(back == expected, "{name} {seed}");
    }
}

#[test]
fn a_stream_keeps_its_header_and_its_padding() {
    let mut yaz0 = compress("yaz0 --alignment 0x2000", &text(1000));
    yaz0.resize((yaz0.len() + 1).next_multiple_of(32), 0);
    let sandbox = extracted(&yaz0);
    sandbox.write("hack/00000000.bin", &text(2001));
    sandbox.run("rebuild game hack out").ok();
    let out = sandbox.read("out");
    assert_eq!((&out[8..16], out.len() % 32), (&yaz0[8..16], 0));

    let sandbox = extracted(&game("nested.nds"));
    sandbox.write("hack/runs.bin", &text(100));
    sandbox.run("rebuild game hack out").ok();
    assert!(sandbox.read("out")[45056..].starts_with(b"LZ77\x10\x64\0\0"));
}

#[test]
fn a_program_that_grows_is_warned_of_and_one_that_will_not_pack_is_stored_plain() {
    let sandbox = extracted(&game("nested.nds"));
    let mut arm9 = sandbox.read("hack/_system/arm9.bin");
    put(&mut arm9, 0x5000, &noise(1, 9000));
    sandbox.write("hack/_system/arm9.bin", &arm9);
    sandbox.write("hack/_system/overlay9/0000.bin", &noise(2, 6000));
    sandbox.run("rebuild -q game hack out").ok().says("memory");
    sandbox.run("extract out back").ok();
    assert!(files_in(&sandbox, "back") == files_in(&sandbox, "hack"));
}

#[test]
fn any_name_comes_back_and_none_leaves_the_folder() {
    let names: [&[u8]; 9] = [
        b"../x",
        b"..",
        b"CON",
        b"Thumbs.db",
        b"retropack.toml",
        b"\x83\x5c\x83j",
        b"twin",
        b"TWIN",
        b"twin",
    ];
    let files = names.map(|name| (name, &b"shared"[..]));
    let sandbox = extracted(&u8_archive(&files));
    assert_eq!(sandbox.files().len(), 11);
    for path in files_in(&sandbox, "hack").keys() {
        sandbox.write(&format!("hack/{path}"), path.as_bytes());
    }
    sandbox
        .run("rebuild game hack out")
        .ok()
        .says("9 edited files");
    sandbox.run("extract out back").ok();
    assert_eq!(files_in(&sandbox, "back"), files_in(&sandbox, "hack"));
}

#[test]
fn extracting_again_keeps_edits_and_restores_what_is_missing() {
    let sandbox = extracted(&game("nested.nds"));
    let mut expected = files_in(&sandbox, "hack");
    expected.insert("data/named.carc/plain.txt".into(), b"mine".into());
    sandbox.write("hack/data/named.carc/plain.txt", b"mine");
    remove(&sandbox, "hack/runs.bin");
    std::fs::remove_dir_all(sandbox.path("hack/data/nested.narc")).unwrap();
    sandbox
        .run("extract game hack")
        .ok()
        .says("plain.txt: edited, and kept");
    assert!(files_in(&sandbox, "hack") == expected);
}

#[test]
fn every_cause_is_listed_and_nothing_is_written() {
    let sandbox = extracted(&game("plain.u8"));
    for litter in [
        ".git/HEAD",
        ".DS_Store",
        "dir/Thumbs.db",
        "a~",
        "b.bak",
        ".c.swp",
    ] {
        sandbox.write(&format!("hack/{litter}"), b"litter");
    }
    sandbox.write("hack/README.md", b"mine");
    sandbox.write("hack/docs/a/b.txt", b"mine");
    sandbox.write("hack/last.bin", b"\x89PNG\r\n\x1a\n");
    sandbox.write("hack/dir/runs.szs", b"");
    sandbox
        .run("rebuild game hack out")
        .fails(1, "README.md: belongs to nothing")
        .says("last.bin: the new data is a PNG")
        .says("runs.szs: the new data is empty")
        .says("4 errors");
    assert!(!sandbox.path("out").exists());

    remove(&sandbox, "hack/last.bin");
    remove(&sandbox, "hack/dir/runs.szs");
    sandbox.write("hack/retropack.toml", b"ignore = ['*.md', 'docs/']");
    for _ in 0..2 {
        sandbox.run("rebuild game hack hack/out").ok();
    }
    assert!(sandbox.read("hack/out") == game("plain.u8"));
    remove(&sandbox, "hack/out");
    for (out, cause) in [
        ("game", "the same file"),
        ("hack/plain.txt", "is the game or the output"),
        ("hack/retropack.toml", "is the game or the output"),
    ] {
        sandbox
            .run(&format!("rebuild game hack {out}"))
            .fails(1, cause);
    }
    assert_eq!(sandbox.read("hack/plain.txt"), b"abracadabra");
}

#[test]
fn another_game_is_refused() {
    let sandbox = extracted(&game("plain.u8"));
    sandbox.write("other", &game("u8.szs"));
    let before = sandbox.files();
    for line in ["rebuild other hack out", "extract other hack"] {
        sandbox
            .run(line)
            .fails(1, "this folder is for game (1984 bytes, CRC-32 79b0b3a9)");
    }
    assert_eq!(sandbox.files(), before);
}

#[test]
fn an_archive_may_be_replaced_by_one_of_its_kind() {
    let sandbox = extracted(&game("nested.nds"));
    std::fs::remove_dir_all(sandbox.path("hack/data/nested.narc")).unwrap();
    sandbox.write("hack/data/nested.narc", b"no archive");
    sandbox
        .run("rebuild game hack out")
        .fails(1, "where the game has a narc");
    sandbox.write("hack/data/nested.narc", &testdata("images/named.narc"));
    sandbox.run("rebuild game hack out.bps").ok();
    sandbox.run("apply game out.bps out").ok();
    sandbox.run("extract out back").ok();
    assert_eq!(sandbox.read("back/data/nested.narc/plain.txt").len(), 5);
}

#[cfg(unix)]
#[test]
fn no_link_leads_a_write_out_of_the_folder() {
    let sandbox = Sandbox::with(&[("game", &game("plain.u8")), ("outside/mine", b"")]);
    sandbox.symlink("../outside", "hack/dir");
    sandbox.run("extract game hack").fails(1, "dir");
    assert_eq!(files_in(&sandbox, "outside").len(), 1);
}

#[test]
fn an_archive_is_not_taken_for_a_gba_rom_by_chance() {
    let mut data = [0; 200];
    data[0xb2 - 64] = 0x96;
    let sandbox = extracted(&u8_archive(&[(b"a", &data)]));
    assert_eq!(sandbox.read("game")[0xb2], 0x96);
    assert_eq!(sandbox.read("hack/a"), data);
}
