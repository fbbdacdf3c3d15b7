//! `patch --in-place` on network file systems, whose locks `locks.c` imitates.

use crate::sandbox::{Run, Sandbox};
use crate::support::testdata;

#[test]
fn a_patch_in_place_needs_no_lock_and_no_second_descriptor() {
    let sandbox = Sandbox::with(&[("locks.c", include_bytes!("locks.c")), ("new", b"new data")]);
    let build = "cc -Wall -Wextra -Werror -shared -fPIC -o locks.so locks.c";
    sandbox.shell(build).ok();
    for variable in ["NO_LOCKS", "SHARE"] {
        sandbox.write("image", &testdata("yaz0/text.yaz0"));
        let mut command = sandbox.command("patch --offset 0 image new --in-place");
        command.env("LD_PRELOAD", sandbox.path("locks.so"));
        Run::of(command.env(variable, "1")).ok();
        let data = sandbox.run("decompress --offset 0 image -").ok().stdout;
        assert_eq!(data, b"new data");
    }
}
