//! `compress --emit c`, through a C compiler.

use crate::sandbox::Sandbox;
use crate::support::*;

const MAIN: &str = r#"#include <stdio.h>
extern const unsigned char in_txt[];
extern const unsigned long in_txt_size, in_txt_plain_size;
int main(void)
{
    fwrite(in_txt, 1, in_txt_size, stdout);
    fprintf(stderr, "plain %lu, misaligned %lu", in_txt_plain_size, (unsigned long)in_txt % 4);
    return 0;
}
"#;

#[test]
fn it_is_strict_c89_that_holds_the_originals_bytes() {
    let plain = testdata("inputs/text-odd-length.bin");
    let sandbox = Sandbox::with(&[("in.txt", &plain), ("main.c", MAIN.as_bytes())]);
    let script = "set -e; retropack compress -q --emit c in.txt data.c
        cc -std=c89 -pedantic -Wall -Wextra -Werror main.c data.c; ./a.out";
    let run = sandbox.shell(script).ok();
    assert!(run.stdout == testdata("lzss3do/text-odd-length.lzss"));
    run.says(&format!("plain {}, misaligned 0", plain.len()));
}
