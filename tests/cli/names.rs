//! Formats from names, names from formats, and detection as the user sees it.

use crate::sandbox::Sandbox;
use crate::support::*;

#[test]
fn a_telling_extension_chooses_the_format() {
    let sandbox = Sandbox::with(&[("in", &testdata("inputs/text.bin"))]);
    sandbox.run("compress in out.et").ok();
    assert!(sandbox.read("out.et") == testdata("et/text.et"));
    sandbox
        .run("compress in out.compressed")
        .ok()
        .says("(lzss3do,");
    sandbox
        .run("compress -f entreepy in out.compressed")
        .ok()
        .says("(et,");
    sandbox
        .run("compress --best in out.et")
        .fails(2, "--best does not apply to compressing to et");
    sandbox
        .run("decompress --size 1 out.et x")
        .fails(2, "--size does not apply to decompressing et");
}

#[test]
fn a_guessed_name_needs_force_to_replace_a_file() {
    let sandbox = Sandbox::with(&[("d/a.b.txt", b"text")]);
    sandbox.run("compress -f et d/a.b.txt").ok();
    for (line, output) in [
        ("decompress d/a.b.txt.et", "d/decoded_a.b.txt"),
        ("compress -f compressor d/a.b.txt", "d/a.compressed"),
    ] {
        sandbox.run(line).ok();
        sandbox.write(output, b"mine");
        sandbox.run(line).fails(1, "already exists").says("--force");
        assert_eq!(sandbox.read(output), b"mine");
        sandbox.run(&format!("{line} --force")).ok();
    }
    assert_eq!(sandbox.read("d/decoded_a.b.txt"), b"text");

    sandbox
        .run("decompress d/a.compressed")
        .fails(1, "a.b.txt: already exists");
    std::fs::remove_file(sandbox.path("d/a.b.txt")).unwrap();
    sandbox.run("decompress d/a.compressed").ok();
    assert_eq!(sandbox.read("d/a.b.txt"), b"text");
}

#[test]
fn a_stored_name_does_no_harm() {
    let body = &testdata("compressed/abracadabra.compressed");
    let body = &body[8 + usize::from(body[0])..];
    let storing = |name: &str| [&(name.len() as u64).to_le_bytes(), name.as_bytes(), body].concat();
    for (stored, output) in [
        ("../../up.txt", "d/up.txt"),
        ("..", "d/in.decompressed"),
        ("", "d/in.decompressed"),
        ("aux.c", "d/in.decompressed"),
        ("\x1b]0;x\x07", "d/in.decompressed"),
    ] {
        let sandbox = Sandbox::with(&[("d/in", &storing(stored))]);
        assert!(
            !sandbox
                .run("decompress -v d/in")
                .ok()
                .stderr
                .contains('\x1b')
        );
        assert_eq!(sandbox.files(), ["d/in", output]);
        assert_eq!(sandbox.read(output), b"abracadabra");
    }
    let sandbox = Sandbox::with(&[("in", &storing("in"))]);
    sandbox
        .run("decompress --force in")
        .fails(1, "the same file");
}

#[test]
fn a_stranger_is_an_error_that_says_what_it_can() {
    for (data, message) in [
        (
            testdata("inputs/text.bin"),
            "not in a known format (lzss3do, ",
        ),
        (vec![0; 2048], "not in a known format"),
        (vec![], "not in a known format"),
        (b"\x1f\x8b\x08\0\0\0\0\0".to_vec(), "in the gzip format"),
        (b"PK\x03\x04\x14\0".to_vec(), "in the zip format"),
        (b"\xfd7zXZ\0\0\x04".to_vec(), "in the xz format"),
        (b"\x28\xb5\x2f\xfd\x04".to_vec(), "in the zstd format"),
    ] {
        let sandbox = Sandbox::with(&[("x.compressed", &data)]);
        sandbox.run("decompress x.compressed").fails(1, message);
        assert_eq!(sandbox.files(), ["x.compressed"]);
    }
}

#[test]
fn naming_the_wrong_3do_format_says_which_one_fits() {
    let files = [("lzss3do", "lzss"), ("comp3do", "comp3do"), ("ggc", "COMP")];
    for (right, extension) in files {
        for name in ["text", "abracadabra", "sdk-check", "zeros", "noise"] {
            let sandbox =
                Sandbox::with(&[("in", &testdata(&format!("{right}/{name}.{extension}")))]);
            for (wrong, _) in files.into_iter().filter(|file| file.0 != right) {
                sandbox
                    .run(&format!("decompress -f {wrong} in"))
                    .fails(1, &format!("use `-f {right}`"));
                assert_eq!(sandbox.files(), ["in"]);
            }
        }
    }
}

#[test]
fn a_name_that_merely_starts_like_the_input_is_still_a_guess() {
    let sandbox = Sandbox::with(&[("main.h", b"header"), ("main.c", b"source")]);
    sandbox.run("compress -f compressed main.h").ok();
    let run = sandbox.run("compress -f compressed main.c");
    run.fails(1, "main.compressed: already exists");
    assert_eq!(
        sandbox.run("decompress -c main.compressed").text(),
        "header"
    );
}

#[test]
fn a_suffixed_name_does_not_overwrite_the_archive_of_another_file() {
    let sandbox = Sandbox::with(&[("main.c", b"source"), ("main", b"program")]);
    sandbox.run("compress -f compressed main.c").ok();
    for line in ["compress main", "compress -f compressed main"] {
        let run = sandbox.run(line);
        run.fails(1, "main.compressed: already exists");
    }
    assert_eq!(
        sandbox.run("decompress -c main.compressed").text(),
        "source"
    );
}

#[test]
fn a_name_that_suggests_another_format_is_warned_of_even_when_quiet() {
    let sandbox = Sandbox::with(&[("t", b"data"), ("t.lz10", b"data")]);
    for (arguments, advice) in [
        ("t x.lz", "-f lz10 or -f lz11"),
        ("t x.SZS", "-f yaz0"),
        ("t x.lz77", "-f lz10"),
        ("t x.szp", "-f yay0"),
        ("--emit c t x.lz10.c", "-f lz10"),
        ("--suffix .lz t", "-f lz10"),
        ("-f lz10 t x.gz", "not gzip"),
    ] {
        let run = sandbox.run(&format!("compress -q {arguments}"));
        run.ok().says(advice);
    }
    let json = sandbox.run("compress --json t x.lz").ok().text();
    assert!(json.contains("the name suggests -f lz10"), "{json}");
    for arguments in ["t x.lzs", "-f lzss3do t x.lz", "t.lz10 t.lz10.x", "t.lz10"] {
        let run = sandbox.run(&format!("compress -q {arguments}"));
        assert_eq!(run.ok().stderr, "");
    }
}
