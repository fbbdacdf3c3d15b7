//! Mode 1 of `compressed` against xz itself.

use crate::sandbox::Sandbox;
use crate::support::*;

#[test]
fn xz_reads_mode_1_and_mode_1_reads_xz() {
    let sandbox = Sandbox::with(&[("in", &mixed(1, 300_000))]);
    let script = "set -eo pipefail; retropack compress -f compressed --best in ours
        tail -c +12 ours | xz -d | cmp - in
        { head -c 11 ours; xz -9 <in; } | retropack decompress - | cmp - in";
    sandbox.shell(script).ok();
}
