//! The old tools' command lines.

use crate::sandbox::{BINARY, Run, Sandbox};
use crate::support::*;

fn sandbox() -> Sandbox {
    Sandbox::with(&[("example.txt", &testdata("inputs/sdk-check.bin"))])
}

#[test]
fn as_3ct_it_prints_the_report_that_scripts_parse() {
    let sandbox = sandbox();
    let report = "- input:\n  - filepath: example.txt\n  - size_in_bytes: 1024\n  - size_in_words: 256\n\
        - output:\n  - filepath: example.txt.compressed\n  - size_in_bytes: 144\n  - size_in_words: 36\n";
    assert_eq!(
        sandbox.run("as 3ct compress example.txt").ok().text(),
        report
    );
    let report = "- input:\n  - filepath: example.txt\n  - size_in_bytes: 1024\n\
        - output:\n  - filepath: example.txt.COMP\n  - size_in_bytes: 54\n";
    assert_eq!(
        sandbox
            .run("as 3ct ggc-compress --file-type SAVE example.txt")
            .ok()
            .text(),
        report
    );
    sandbox
        .run("as 3ct decompress example.txt.compressed a")
        .ok();
    sandbox.run("as 3ct ggc-decompress example.txt.COMP").ok();
    for name in ["a", "example.txt.COMP.decompressed"] {
        assert_eq!(sandbox.read(name), sandbox.read("example.txt"));
    }
    let check = sandbox.run("as 3ct check").ok().text();
    assert!(check.starts_with(
        "* output of 3ct compressor matches SDK\n* output of 3ct decompressor matches SDK\n"
    ));
    assert!(
        sandbox
            .run("as 3ct --help-all")
            .ok()
            .text()
            .contains("--file-type")
    );
    sandbox.run("as 3ct compress a a").fails(1, "the same file");
}

#[test]
fn a_link_or_a_copy_takes_the_command_line_of_its_name() {
    let sandbox = sandbox();
    sandbox.install("comp3do", &std::fs::read(BINARY).unwrap());
    sandbox.run_as("comp3do", "example.txt packed").ok();
    #[cfg(unix)]
    {
        sandbox.symlink(BINARY, "decomp3do");
        sandbox.run_as("decomp3do", "packed back").ok();
        assert_eq!(sandbox.read("back"), sandbox.read("example.txt"));
    }
    assert_eq!(
        sandbox.read("packed"),
        testdata("comp3do/sdk-check.comp3do")
    );
}

#[test]
fn entreepy_flags_combine() {
    let sandbox = sandbox();
    assert!(
        sandbox
            .run("as entreepy -td c example.txt")
            .ok()
            .text()
            .contains("code")
    );
    assert_eq!(sandbox.files().len(), 1);
    sandbox.run("as entreepy c example.txt --output x.et").ok();
    assert_eq!(sandbox.read("x.et"), testdata("et/sdk-check.et"));
    let run = sandbox
        .run("as entreepy -ptd d x.et")
        .ok()
        .says("time taken");
    assert_eq!(
        (run.stdout, sandbox.files().len()),
        (sandbox.read("example.txt"), 2)
    );
    assert_eq!(
        sandbox.run("as entreepy -p d x.et").ok().stdout,
        sandbox.read("example.txt")
    );
    assert_eq!(sandbox.read("decoded_x"), sandbox.read("example.txt"));
}

#[test]
fn tools_that_restore_a_name_keep_their_input_and_any_different_file() {
    for (compress, decompress, packed) in [
        (
            "compressor -c -n example.txt",
            "compressor -d",
            "example.compressed",
        ),
        (
            "compressor -c -h example.txt",
            "compressor -d",
            "example.compressed",
        ),
        (
            "MTF -c -f example.txt -k 2 -p -m 1000000",
            "MTF -d -k 2 -p -f",
            "example.txt.mtf",
        ),
    ] {
        let (sandbox, restore) = (sandbox(), format!("as {decompress} {packed}"));
        sandbox.run(&format!("as {compress}")).ok();
        sandbox.run(&restore).ok();
        sandbox.write("example.txt", &[b'x'; 1024]);
        sandbox.run(&restore).fails(1, "already exists");
        assert_eq!(sandbox.read("example.txt"), [b'x'; 1024]);
        sandbox.run(&format!("{restore} --force")).ok();
        assert_eq!(
            sandbox.read("example.txt"),
            testdata("inputs/sdk-check.bin")
        );
        assert!(sandbox.files().len() == 2 && sandbox.path(packed).exists());
    }
}

#[test]
fn traksht2_takes_its_dictionary_first() {
    let sandbox = sandbox();
    sandbox.run("t2db gen db").ok();
    sandbox
        .run("as traksht2 -debug db example.txt packed")
        .ok()
        .says("cycles");
    sandbox.run("as extraksht2 db packed back").ok();
    assert_eq!(sandbox.read("back"), sandbox.read("example.txt"));
}

#[test]
fn every_tool_fails_loudly() {
    let sandbox = sandbox();
    for line in [
        "3ct compress no",
        "comp3do no x",
        "entreepy c no",
        "compressor -d no",
        "MTF -c -f no",
        "traksht2 no a b",
    ] {
        sandbox
            .run(&format!("as {line}"))
            .fails(1, "no: cannot open");
        let tool = line.split(' ').next().unwrap();
        sandbox.run(&format!("as {tool}")).fails(2, "sage: ");
    }
    sandbox.run("as gzip").fails(2, "possible values: 3ct");
    assert!(
        sandbox
            .run("as compressor -help")
            .ok()
            .text()
            .contains("-c -n FILE")
    );
}

#[test]
fn as_3ct_an_empty_argument_is_one_left_out() {
    let sandbox = sandbox();
    let run = |words: &[&str]| Run::of(sandbox.command("as 3ct").args(words)).ok();
    run(&["compress", "example.txt", ""]);
    let packed = sandbox.read("example.txt.compressed");
    assert_eq!(packed, testdata("lzss3do/sdk-check.lzss"));
    run(&["ggc-compress", "--file-type", "", "example.txt", ""]);
    let packed = sandbox.read("example.txt.COMP");
    assert_eq!(packed, testdata("ggc/sdk-check.COMP"));
}

#[test]
fn as_3ct_every_command_takes_help_all() {
    let sandbox = sandbox();
    for line in ["compress", "ggc-decompress example.txt", "check"] {
        let help = sandbox.run(&format!("as 3ct {line} --help-all")).ok();
        assert!(help.text().contains("Usage: 3ct"));
    }
    assert_eq!(sandbox.files(), ["example.txt"]);
}

#[test]
fn entreepy_takes_whole_words_repeated_flags_and_o_inside_a_group() {
    let sandbox = sandbox();
    let plain = sandbox.read("example.txt");
    sandbox.run("as entreepy compress example.txt").ok();
    sandbox.run("as entreepy decompress example.txt.et").ok();
    assert_eq!(sandbox.read("decoded_example.txt"), plain);
    let run = sandbox.run("as entreepy d example.txt.et -op a").ok();
    assert!(run.stdout == plain && sandbox.read("a") == plain);
    sandbox
        .run("as entreepy -d -d d example.txt.et -o unused -o b")
        .ok();
    assert!(sandbox.read("b") == plain && !sandbox.path("unused").exists());
    // With nothing after it, the rest of the group is still the name.
    sandbox.run("as entreepy d example.txt.et -op").ok();
    assert_eq!(sandbox.read("p"), plain);
}

#[test]
fn as_mtf_another_extension_gets_a_warning_about_the_name() {
    let sandbox = sandbox();
    sandbox.run("as MTF -c -c -k 5 -k 3 -f example.txt").ok();
    sandbox.write("z.txt.xyz", &sandbox.read("example.txt.mtf"));
    let run = sandbox.run("as MTF -d -f z.txt.xyz").ok();
    run.says("the original would write z.txt,");
    let plain = sandbox.read("z.txt.xyz.decompressed");
    assert_eq!(plain, sandbox.read("example.txt"));
}

/// Runs `line` on the file `IN`, which holds `input`, and returns what is then in `OUT`.
fn converted(line: &str, input: &[u8]) -> Vec<u8> {
    let mut files = line.split(' ').filter(|word| word.contains('.'));
    let sandbox = Sandbox::with(&[(files.next().unwrap(), input)]);
    let run = sandbox.run(&format!("as {line}")).ok();
    assert_eq!((&*run.stdout, &*run.stderr), (&[][..], ""), "{line}");
    sandbox.read(files.next().unwrap())
}

#[test]
fn the_nintendo_tools_write_their_own_bytes_in_silence() {
    let runs = testdata("inputs/runs.bin");
    for (line, vector) in [
        ("gbagfx a.bin a.lz", "lz10/runs.lz10"),
        ("gbagfx a.png a.4bpp.lz -search 1", "lz10/runs.d1.lz10"),
        (
            "gbagfx a.bin a.lz -overflow 14",
            "lz10-overflow/runs.14.lz10",
        ),
        ("gbagfx a.bin a.rl", "rle/runs.rl"),
        ("nitrogfx a.NCGR a.NCGR.lz -nopad", "lz10-ds/runs.lz10"),
        ("nitrogfx a.bin a.lz -nopad -extfmt", "lz11-ds/runs.lz11"),
        ("nitrogfx a.bin a.lz -reverse", "lz10/runs.lz10"),
        ("crunch64 compress Yaz0 a.bin a.out", "yaz0/runs.yaz0"),
        ("crunch64 compress yay0 a.bin a.out", "yay0/runs.yay0"),
        ("crunch64 compress MIO0 a.bin a.out", "mio0/runs.mio0"),
    ] {
        assert!(converted(line, &runs) == testdata(vector), "{line}");
    }
    for (line, vector) in [
        ("gbagfx a.lz a.bin", "lz10/runs.lz10"),
        ("gbagfx a.rl a.bin", "rle/runs.rl"),
        ("nitrogfx a.NCGR.lz a.NCGR", "lz11-ds/runs.lz11"),
        ("crunch64 decompress yay0 a.in a.bin", "yay0/runs.yay0"),
    ] {
        assert!(converted(line, &testdata(vector)) == runs, "{line}");
    }
    for (options, kind) in [("", 0x24), (" -depth 8", 0x28)] {
        let packed = converted(&format!("gbagfx a.bin a.huff{options}"), &runs);
        assert_eq!(packed[0], kind);
        assert!(converted("gbagfx a.huff a.bin", &packed) == runs);
    }
}

#[test]
fn what_stays_with_the_nintendo_tools_is_refused_and_writes_nothing() {
    let sandbox = Sandbox::with(&[("a.png", b"data"), ("a.NCER.lz", b"data")]);
    for (line, code, message) in [
        ("gbagfx a.png a.4bpp", 1, "stays with gbagfx"),
        ("nitrogfx a.png a.NCGR.lz", 1, "stays with nitrogfx"),
        ("nitrogfx a.NCER.lz a.json", 1, "stays with nitrogfx"),
        ("crunch64 compress gzip a.png out", 1, "stays with crunch64"),
        ("gbagfx a.png", 1, "usage: gbagfx IN OUT"),
        ("gbagfx a.png b.lz -nopad", 1, "unknown option '-nopad'"),
        ("gbagfx a.png b.lz -search", 1, "needs a number"),
        ("gbagfx a.png b.lz -search 5000", 1, "from 1 to 4096"),
        ("gbagfx a.png b.huff -depth 5", 1, "4 or 8"),
        ("gbagfx a.NCER.lz b.bin", 1, "not in the lz10 format"),
        ("crunch64 compress lz10 a.png out", 2, "usage: crunch64"),
    ] {
        sandbox.run(&format!("as {line}")).fails(code, message);
    }
    assert_eq!(sandbox.files(), ["a.NCER.lz", "a.png"]);
}

#[cfg(unix)]
#[test]
fn the_nintendo_tools_work_through_links() {
    let sandbox = sandbox();
    for (name, line, vector) in [
        ("gbagfx", "example.txt out.lz", "lz10/sdk-check.lz10"),
        (
            "nitrogfx",
            "example.txt out.lz -reverse",
            "lz10/sdk-check.lz10",
        ),
        (
            "crunch64",
            "compress yaz0 example.txt out.lz",
            "yaz0/sdk-check.yaz0",
        ),
    ] {
        sandbox.symlink(BINARY, name);
        sandbox.run_as(name, line).ok();
        assert_eq!(sandbox.read("out.lz"), testdata(vector));
    }
}
