//! The arguments of the commands that take a game apart and put edits back.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use retropack::{Codec, Level};

use super::common::Json;
use super::values::{self, FormatParser};

pub const EXTRACT_EXAMPLES: &str = "\
Examples:
  retropack extract game.nds hack          every file, unpacked, with archives as folders
  retropack extract game.gba hack          every compressed stream, named by its offset
  retropack extract --png game.gba hack    the same, with the pictures as PNG

A file that is in DIR already is kept, so this can be run again at any time.";

pub const REBUILD_EXAMPLES: &str = "\
Examples:
  retropack rebuild game.nds hack new.nds
  retropack rebuild game.gba hack hack.bps      a patch file to release

A file that is missing from DIR is unchanged. One that belongs to nothing is an error.";

#[derive(Args)]
pub struct Extract {
    /// A ROM, a disc image, a cue sheet or an archive, compressed or not
    pub game: PathBuf,
    /// The folder to write its files into
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Write pictures as PNG, each with an entry in retropack.toml that you can correct
    #[arg(long)]
    pub png: bool,
    #[command(flatten)]
    pub json: Json,
}

#[derive(Args)]
pub struct Rebuild {
    /// The unchanged game that was extracted
    pub game: PathBuf,
    /// The folder with your edits and retropack.toml
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// The new game; or a patch file, if it ends in .bps, .ips, .ups, .xdelta or .vcdiff
    pub out: PathBuf,
    /// Make a patch file as small as can be
    #[arg(long)]
    best: bool,
    /// Replace OUT even if it is read-only, and a cue sheet's files whatever they hold
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub json: Json,
}

impl Rebuild {
    pub fn level(&self) -> Level {
        if self.best {
            Level::Best
        } else {
            Level::Default
        }
    }
}

pub const SCAN_EXAMPLES: &str = "\
Examples:
  retropack scan game.gba                       list the compressed streams in a ROM
  retropack scan --out-dir found disc.cue       extract each of them too, for `patch --from`
  retropack scan -f lz10 --align 1 game.nds     one format, at every offset

To edit a game, `extract` and `rebuild` are simpler.";

pub const PATCH_EXAMPLES: &str = "\
Examples:
  retropack patch --from found --move game.gba new.gba
  retropack patch --offset 0x1a2b0 disc.iso english.txt patched.iso
  retropack patch --offset 0x8000 --room 4K game.gba tiles.bin --in-place

To edit a game, `extract` and `rebuild` are simpler.";

#[derive(Args)]
#[command(group = ArgGroup::new("outputs").args(["out_dir", "html"]).multiple(true))]
pub struct Scan {
    /// ROMs, disc images, cue sheets or any other files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Look for this format only [default: those that can be told from other bytes]
    #[arg(short, long, value_parser = FormatParser::CONSOLE)]
    pub format: Option<&'static dyn Codec>,
    /// Look only at offsets that are multiples of N [default: 4, but any for a magic number]
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub align: Option<u64>,
    /// Leave out streams that decompress to less than N bytes [default: 64, or 8 behind a pointer or in a table]
    #[arg(long, value_name = "N", value_parser = values::size)]
    pub min_size: Option<u64>,
    /// Decompress each stream into DIR, as FILE-OFFSET-FORMAT.bin
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    /// Overwrite extracted files that you have changed, or an --html FILE that is no web page
    #[arg(long, requires = "outputs")]
    pub force: bool,
    /// Write a web page with a map of the image, and a preview of each stream
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub json: Json,
}

#[derive(Args)]
pub struct Patch {
    /// The ROM, disc image, cue sheet or other file that holds the stream
    pub image: PathBuf,
    /// The new data, not compressed; `-` is standard input. Leave it out with --from
    #[arg(required_unless_present = "from")]
    pub new: Option<PathBuf>,
    /// Where to write the patched copy of IMAGE; or a patch file, if it ends in .bps or the like
    #[arg(required_unless_present_any = ["in_place", "from"])]
    pub out: Option<PathBuf>,
    /// Put back every file of DIR that has changed since `scan --out-dir` wrote it
    #[arg(long, value_name = "DIR", conflicts_with_all = ["offset", "format", "room", "to"])]
    pub from: Option<PathBuf>,
    /// Where the stream starts, as `scan` prints it (decimal or 0x hex)
    #[arg(long, value_name = "N", value_parser = values::number, required_unless_present = "from")]
    pub offset: Option<u64>,
    /// The stream's format [default: detected]
    #[arg(short, long, value_parser = FormatParser::CONSOLE)]
    pub format: Option<&'static dyn Codec>,
    /// How many bytes from the offset on may change [default: the old stream's; any, for a whole file of a table]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub room: Option<u64>,
    /// Let a stream that does not fit take the zeros or FF bytes that follow it
    #[arg(long = "grow", conflicts_with_all = ["room", "to"])]
    pub may_grow: bool,
    /// In a GBA or Mega Drive ROM, write a stream that does not fit in free space, and change its pointers
    #[arg(long = "move")]
    pub may_move: bool,
    /// In a GBA or Mega Drive ROM, move the stream to this offset, whether it fits or not
    #[arg(long, value_name = "OFFSET", value_parser = values::number)]
    pub to: Option<u64>,
    /// Overwrite IMAGE, in place of writing OUT
    #[arg(long, conflicts_with = "out")]
    pub in_place: bool,
    /// Go on where a hint offers it: pad a short 3DO stream, or overwrite what looks like other data
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub json: Json,
}
