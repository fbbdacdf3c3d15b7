//! One file to a PNG, or a PNG to a new file.

use std::path::Path;

use super::console::Console;
use super::fault::refusal;
use super::layout::{Layout, MapKind};
use super::new_tiles::{new_palette, new_tiles};
use super::nitro::{Nitro, Part};
use super::picture::Picture;
use super::swatches::Swatches;
use super::three_do::{Frames, new_cel, new_image};
use super::tiled::Tiled;
use crate::base::{Error, Result};

/// A kind of picture file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// `.png`
    Png,
    /// `.cel`: a cel of the 3DO.
    Cel,
    /// `.imag`: an image of the 3DO.
    Image,
    /// `.4bpp`: tiles of the GBA and DS, with 16 colours.
    Tiles4,
    /// `.8bpp`: the same, with 256.
    Tiles8,
    /// `.gbapal`: their palette.
    Palette,
}

impl Kind {
    /// Each kind, with its ending.
    pub const ALL: [(Self, &'static str); 6] = [
        (Self::Png, "png"),
        (Self::Cel, "cel"),
        (Self::Image, "imag"),
        (Self::Tiles4, "4bpp"),
        (Self::Tiles8, "8bpp"),
        (Self::Palette, "gbapal"),
    ];

    /// The kind that a file's ending names, in either case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let ending = path.as_ref().extension()?;
        let mut kinds = Self::ALL.into_iter();
        Some(kinds.find(|(_, name)| ending.eq_ignore_ascii_case(name))?.0)
    }
}

/// What [`convert`] may be told. An option that has no effect on a conversion is an error.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Bits a pixel in a new cel: 1, 2, 4, 6, 8 or 16. By default, whichever gives the least bytes.
    pub depth: Option<u8>,
    /// Whether a new cel is packed. By default, whichever gives the least bytes.
    pub packed: Option<bool>,
    /// Whether a packed row of a new cel may end inside the next one, as in `3it` 1.8. The SDK's
    /// own cels never do that.
    pub overlap: bool,
    /// The colours of tiles, in either direction: a bare palette or an NCLR.
    pub palette: Option<&'a [u8]>,
    /// The map through which tiles are drawn: a bare one or an NSCR.
    pub map: Option<&'a [u8]>,
    /// Whether a bare map is affine.
    pub affine: bool,
    /// The width of the PNG that is drawn from tiles, in tiles.
    pub width: Option<usize>,
    /// Which frame of an animation to draw, from 0.
    pub frame: Option<usize>,
}

/// The result of [`convert`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Converted {
    /// The new file.
    pub bytes: Vec<u8>,
    /// The picture's width in pixels.
    pub width: usize,
    /// Its height.
    pub height: usize,
    /// The console's side of the conversion, such as `4-bit cel, coded, packed`.
    pub description: String,
}

/// Converts a PNG to the kind `to`, or another file to a PNG.
///
/// `from` is needed only for bare tiles and palettes. The files of the 3DO and the DS, and PNGs,
/// are known by their content.
pub fn convert(file: &[u8], from: Option<Kind>, to: Kind, options: &Options) -> Result<Converted> {
    let (bytes, picture, description) = if to == Kind::Png {
        let (picture, description) = draw(file, from, options)?;
        (picture.to_png(), picture, description)
    } else {
        let picture = Picture::from_png(file)?;
        let (bytes, description) = make(&picture, to, options)?;
        (bytes, picture, description)
    };
    Ok(Converted {
        bytes,
        width: picture.width,
        height: picture.height,
        description,
    })
}

fn make(picture: &Picture, to: Kind, options: &Options) -> Result<(Vec<u8>, String)> {
    let described = |file: Vec<u8>| {
        let frames = Frames::read(&file).expect("a new file has its frame");
        let description = frames.describe(0)?;
        Ok((file, description))
    };
    match to {
        Kind::Cel => {
            options.allow(&["--depth", "--packed", "--overlap"], "a cel")?;
            if let Some(depth) = options.depth.filter(|d| ![1, 2, 4, 6, 8, 16].contains(d)) {
                return Err(Error::BadValue {
                    option: "--depth",
                    value: depth.into(),
                    expected: "1, 2, 4, 6, 8 or 16",
                });
            }
            described(new_cel(
                picture,
                options.depth,
                options.packed,
                options.overlap,
            )?)
        }
        Kind::Image => {
            options.allow(&[], "an image")?;
            described(new_image(picture)?)
        }
        Kind::Palette => {
            options.allow(&[], "a palette")?;
            Ok((new_palette(picture)?, "palette".into()))
        }
        _ => {
            options.allow(&["--palette"], "tiles")?;
            let depth = if to == Kind::Tiles8 { 8 } else { 4 };
            let tiles = new_tiles(picture, depth, options.palette)?;
            Ok((tiles, format!("{depth}-bit tiles")))
        }
    }
}

fn draw(file: &[u8], from: Option<Kind>, options: &Options) -> Result<(Picture, String)> {
    let header = Nitro::read(file);
    let depth = match (header.map(|header| (header.part, header.depth)), from) {
        (Some((Part::Tiles, Some(depth))), _) => depth,
        (None, Some(Kind::Tiles4)) => 4,
        (None, Some(Kind::Tiles8)) => 8,
        (Some((Part::Palette, _)), _) | (None, Some(Kind::Palette)) => {
            options.allow(&[], "a PNG of a palette")?;
            let console = Console::Gba;
            return Ok((Swatches { console, file }.draw()?, "palette".into()));
        }
        (Some(_), _) => {
            return Err(refusal(
                "it is a map: convert its tiles, and give it as `map`",
            ));
        }
        (None, _) => return draw_frame(file, options),
    };
    options.allow(
        &["--palette", "--map", "--affine", "--width"],
        "a PNG of tiles",
    )?;
    let mut layout = Layout::new(Console::Gba, depth, options.width.unwrap_or(0));
    if options.affine {
        layout.map_kind = MapKind::Affine;
    }
    if Nitro::read(file).is_none() && !file.len().is_multiple_of(8 * usize::from(depth)) {
        let bytes = file.len();
        return Err(refusal(format!(
            "{bytes} bytes are not whole tiles of depth {depth}"
        )));
    }
    let tiled = Tiled {
        layout,
        tiles: file,
        palette: options.palette,
        map: options.map,
    };
    Ok((tiled.draw()?, format!("{depth}-bit tiles")))
}

fn draw_frame(file: &[u8], options: &Options) -> Result<(Picture, String)> {
    let frames = Frames::read(file).ok_or_else(|| Error::Other {
        message: "it is not a whole cel, animation, image, NCGR or NCLR".into(),
        hint: Some("bare data is known by its ending: .4bpp, .8bpp or .gbapal".into()),
    })?;
    options.allow(&["--frame"], "a PNG of a cel or an image")?;
    let frame = frames.choose(options.frame)?;
    Ok((frames.draw(frame)?, frames.describe(frame)?))
}

impl Options<'_> {
    /// Fails if an option is given that is not among those `allowed` for making `result`.
    fn allow(&self, allowed: &[&str], result: &'static str) -> Result<()> {
        let given = [
            ("--depth", self.depth.is_some()),
            ("--packed", self.packed.is_some()),
            ("--overlap", self.overlap),
            ("--palette", self.palette.is_some()),
            ("--map", self.map.is_some()),
            ("--affine", self.affine),
            ("--width", self.width.is_some()),
            ("--frame", self.frame.is_some()),
        ];
        match given
            .into_iter()
            .find(|(flag, is_given)| *is_given && !allowed.contains(flag))
        {
            Some((option, _)) => Err(Error::NotApplicable {
                option,
                action: "making",
                format: result,
            }),
            None => Ok(()),
        }
    }
}
