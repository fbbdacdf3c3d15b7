//! A wildcard that matches two files makes the second one OUT.

use crate::sandbox::Sandbox;
use crate::support::*;

const SECOND: &[u8] = b"the second picture";

fn two_cels() -> Sandbox {
    Sandbox::with(&[("a.cel", b"the first picture..."), ("b.cel", SECOND)])
}

#[test]
fn the_second_file_is_kept_even_when_quiet() {
    for command in ["compress -q", "as 3ct compress", "as comp3do"] {
        let sandbox = two_cels();
        let run = sandbox.run(&format!("{command} a.cel b.cel")).ok();
        run.says("warning: b.cel: ")
            .says("b.cel.bak")
            .says("--out-dir");
        assert_eq!(sandbox.read("b.cel.bak"), SECOND);
        let back = sandbox.run("decompress b.cel -").ok().stdout;
        assert_eq!(back, sandbox.read("a.cel"));
    }
}

#[test]
fn directory_and_extension_count_however_they_are_spelt() {
    for (input, output) in [("d/a.cel", "d/../d/b.CEL"), ("d/a", "./d/b")] {
        let sandbox = Sandbox::with(&[(input, b"data"), (output, SECOND)]);
        sandbox.run(&format!("compress {input} {output}")).ok();
        assert_eq!(sandbox.read(&format!("{output}.bak")), SECOND);
    }
}

#[test]
fn a_backup_never_replaces_another_and_json_names_it() {
    let sandbox = two_cels();
    sandbox.write("b.cel.bak", b"older");
    let json = sandbox.run("compress --json a.cel b.cel").ok().text();
    assert!(json.contains(r#""backup":"b.cel.bak2""#), "{json}");
    assert_eq!(sandbox.read("b.cel.bak"), b"older");
    assert_eq!(sandbox.read("b.cel.bak2"), SECOND);
}

#[test]
fn a_rerun_in_any_format_makes_no_backup() {
    for codec in retropack::FORMATS {
        let (sandbox, format) = (Sandbox::with(&[]), codec.spec().name);
        for seed in 1..3 {
            sandbox.write("a.bin", &mixed(seed, 4000));
            sandbox
                .run(&format!("compress -f {format} a.bin b.bin"))
                .ok();
            sandbox
                .run(&format!("decompress -f {format} b.bin c.bin"))
                .ok();
        }
        assert_eq!(sandbox.files(), ["a.bin", "b.bin", "c.bin"], "{format}");
    }
}

#[test]
fn no_backup_is_made_of_what_a_wildcard_would_not_match_or_with_force() {
    let sandbox = two_cels();
    sandbox.write("empty.cel", b"");
    sandbox.write("other.lzs", SECOND);
    sandbox.write("d/b.cel", SECOND);
    let before = sandbox.files();
    for output in ["empty.cel", "other.lzs", "d/b.cel", "--force b.cel"] {
        let run = sandbox.run(&format!("compress a.cel {output}"));
        run.ok().never_says("warning");
    }
    assert_eq!(sandbox.files(), before);
}

#[test]
fn decompressing_keeps_a_second_compressed_file() {
    let second = testdata("et/abracadabra.et");
    let sandbox = Sandbox::with(&[("a.z", &testdata("lzss3do/runs.lzss")), ("b.z", &second)]);
    sandbox.run("decompress a.z b.z").ok().says("b.z.bak");
    assert_eq!(sandbox.read("b.z.bak"), second);
    assert!(sandbox.read("b.z") == testdata("inputs/runs.bin"));
}

#[test]
fn a_failure_leaves_the_second_file_where_it_was() {
    let sandbox = two_cels();
    sandbox.write("a.cel", &noise(1, 100_000));
    sandbox.run("compress -f ggc a.cel b.cel").fails(1, "a.cel");
    assert_eq!(sandbox.files(), ["a.cel", "b.cel"]);
    assert_eq!(sandbox.read("b.cel"), SECOND);
}

#[test]
fn a_second_compressed_file_survives_the_wrong_command_and_its_own_damage() {
    let whole = testdata("lzss3do/text.lzss");
    for (command, second) in [("compress", &whole[..]), ("decompress", &whole[..5000])] {
        let sandbox = Sandbox::with(&[("a.z", &testdata("lzss3do/runs.lzss")), ("b.z", second)]);
        sandbox.run(&format!("{command} a.z b.z")).ok();
        assert!(sandbox.read("b.z.bak") == second);
    }
}

#[test]
fn a_light_picture_is_kept_though_it_reads_as_a_stream() {
    let mut random = Random(3);
    let mut light = vec![0xff; 5000];
    light.extend((0..200_000).map(|_| [0xff, 0xff, 0xf0][random.below(3)]));
    // This one even has an end token.
    let white = [&[0xff; 9000][..], &[0; 4]].concat();
    let speckled = [&[0xff, 0xfc][..], &white[2..]].concat();
    for picture in [light, white, speckled] {
        let sandbox = Sandbox::with(&[("a.cel", SECOND), ("b.cel", &picture)]);
        sandbox.run("compress a.cel b.cel").ok().says("b.cel.bak");
        assert!(sandbox.read("b.cel.bak") == picture);
    }
}

#[test]
fn a_rerun_at_another_level_makes_no_backup() {
    let sandbox = Sandbox::with(&[("a.bin", &mixed(1, 4001))]);
    for options in ["--best", "--fast", "--pad 512", ""] {
        sandbox.run(&format!("compress {options} a.bin b.bin")).ok();
    }
    assert_eq!(sandbox.files(), ["a.bin", "b.bin"]);
}
