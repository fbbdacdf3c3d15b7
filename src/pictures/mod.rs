//! Tiles, cels and PNG: bytes to pixels, and back.
//!
//! [`convert`] makes a new file of another kind. [`Tiled`] and [`Frames`] draw what a game has, and
//! take an edited picture back into the same bytes, changing only what was edited.
//!
//! ```
//! use retropack::pictures::{Console, Kind, Layout, Options, Picture, Tiled, convert};
//!
//! let sheet = Tiled {
//!     layout: Layout::new(Console::Gba, 4, 2),
//!     tiles: &[0x21; 128],
//!     palette: Some(&[0x00, 0x00, 0x1f, 0x00, 0xe0, 0x03]),
//!     map: None,
//! };
//! let png = sheet.draw()?.to_png();
//! assert_eq!(sheet.redraw(&Picture::from_png(&png)?)?.tiles, None);
//!
//! let cel = convert(&png, None, Kind::Cel, &Options::default())?;
//! assert_eq!(cel.description, "1-bit cel, coded, unpacked");
//! # Ok::<(), retropack::Error>(())
//! ```

mod canvas;
mod console;
mod convert;
mod edit;
mod fault;
mod layout;
mod new_tiles;
mod nitro;
mod picture;
mod png;
mod swatches;
mod three_do;
mod tiled;

pub use console::Console;
pub use convert::{Converted, Kind, Options, convert};
pub use fault::BadPixel;
pub use layout::{Layout, MapKind};
pub use picture::Picture;
pub use three_do::Frames;
pub use tiled::{Redrawn, Tiled};

pub(crate) use {
    edit::merge_colours,
    nitro::{Nitro, Part, Scrambling},
    swatches::Swatches,
    tiled::Room,
};
