use crate::sandbox::Sandbox;

#[test]
fn check_prints_a_line_for_each_vector() {
    let text = Sandbox::with(&[]).run("check").ok().text();
    let vectors: usize = retropack::FORMATS
        .iter()
        .map(|codec| codec.vectors().len())
        .sum();
    assert_eq!(
        text.lines().filter(|line| line.starts_with("ok ")).count(),
        vectors
    );
    assert!(text.contains("lzss3do    sdk-check"));
}

// macOS does not run a program whose signature no longer matches.
#[cfg(not(target_os = "macos"))]
#[test]
fn a_binary_with_a_wrong_vector_fails_its_check() {
    let mut binary = std::fs::read(crate::sandbox::BINARY).unwrap();
    let vector = crate::support::testdata("lzss3do/sdk-check.lzss");
    let at = binary
        .windows(vector.len())
        .position(|bytes| bytes == vector);
    binary[at.unwrap() + 3] ^= 1;
    let sandbox = Sandbox::with(&[]);
    sandbox.install("broken", &binary);
    let text = sandbox.run_as("broken", "check").fails(1, "1 of").text();
    assert!(text.contains("FAILED  lzss3do    sdk-check: encoder:") && text.contains("decoder:"));
}
