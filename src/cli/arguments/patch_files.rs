//! The arguments of `diff` and `apply`, which write and apply patch files.

use std::path::PathBuf;

use clap::Args;
use retropack::patches::Format;

use super::common::Json;
use super::values;

pub const DIFF_EXAMPLES: &str = "\
Examples:
  retropack diff game.gba hack.gba hack.bps
  retropack diff --best disc.bin english.bin english.xdelta";

pub const APPLY_EXAMPLES: &str = "\
Example:
  retropack apply game.gba hack.bps hack.gba";

#[derive(Args)]
pub struct Diff {
    /// The file that the patch will be applied to
    pub old: PathBuf,
    /// The file that it should make; `-` is standard input
    pub new: PathBuf,
    /// The patch: a .bps, .ips, .ups, .xdelta or .vcdiff; `-` is standard output
    pub out: PathBuf,
    /// The format: bps, ips, ups or xdelta [default: from OUT's ending]
    #[arg(short, long, value_parser = format)]
    pub format: Option<Format>,
    /// Take longer, for a smaller BPS or xdelta. The xdelta uses LZMA, which web patchers cannot read
    #[arg(long)]
    pub best: bool,
    /// Replace a read-only OUT, and take a patch or a cue sheet as a plain file
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub json: Json,
}

#[derive(Args)]
pub struct Apply {
    /// The file that the patch is for
    pub old: PathBuf,
    /// A BPS, IPS, UPS or xdelta patch; `-` is standard input
    pub patch: PathBuf,
    /// Where to write the patched copy; `-` is standard output
    pub new: PathBuf,
    /// Fail if NEW would be larger than SIZE [default: 1G more than twice OLD and PATCH]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub max_output: Option<u64>,
    /// Replace a NEW that is read-only or a patch, and take a cue sheet as a plain file
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub json: Json,
}

fn format(name: &str) -> Result<Format, &'static str> {
    Format::named(name).ok_or("expected bps, ips, ups or xdelta")
}
