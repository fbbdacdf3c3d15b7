//! The arguments of `picture`.

use std::path::PathBuf;

use clap::Args;

use super::common::Json;

pub const PICTURE_EXAMPLES: &str = "\
Examples:
  retropack picture title.png title.cel
  retropack picture title.cel title.png
  retropack picture hero.png hero.4bpp
  retropack picture --palette hero.gbapal --width 4 hero.4bpp hero.png

The endings choose the conversion: a PNG to .cel, .imag, .4bpp, .8bpp or .gbapal, or one of those
to .png. An animation, an NCGR and an NCLR can also become a PNG.";

#[derive(Args)]
pub struct Picture {
    /// The picture to read
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Give a new cel this many bits a pixel: 1, 2, 4, 6, 8 or 16 [default: the smallest file]
    #[arg(long, value_name = "BITS")]
    pub depth: Option<u8>,
    /// Pack a new cel's rows, even if that is larger
    #[arg(long, conflicts_with = "unpacked")]
    pub packed: bool,
    /// Leave a new cel's rows unpacked, even if that is larger
    #[arg(long)]
    pub unpacked: bool,
    /// Save a few more bytes by letting a packed row end inside the next, as 3it 1.8 does
    #[arg(long, conflicts_with = "unpacked")]
    pub overlap: bool,
    /// Take the colours of tiles from this .gbapal or NCLR, in either direction
    #[arg(long, value_name = "FILE")]
    pub palette: Option<PathBuf>,
    /// Draw tiles through this map or NSCR
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// The map is affine, with a byte for each cell
    #[arg(long, requires = "map")]
    pub affine: bool,
    /// Draw tiles this many across [default: the header's, or a width that leaves no gap]
    #[arg(long, value_name = "TILES")]
    pub width: Option<usize>,
    /// Draw this frame of an animation, from 0
    #[arg(long, value_name = "N")]
    pub frame: Option<usize>,
    #[command(flatten)]
    pub json: Json,
}
