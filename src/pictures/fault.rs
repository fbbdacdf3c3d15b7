//! Why a picture cannot be converted.

use crate::base::{Error, FormatError};

/// A pixel that the console's format cannot hold. [`Error::own`] gives it.
#[derive(Debug, thiserror::Error)]
#[error("the pixel at x {x}, y {y} {fault}")]
pub struct BadPixel {
    /// Its column, from 0.
    pub x: usize,
    /// Its row, from 0.
    pub y: usize,
    fault: Fault,
}

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum Fault {
    #[error("has the colour {}, which is not in the palette", hex(.0))]
    NotInPalette([u8; 4]),
    #[error("has the colour {}, which is not in the same palette row as the rest of its tile", hex(.0))]
    TwoRows([u8; 4]),
    #[error("has one colour more than the {0} that fit")]
    OneColourTooMany(usize),
    #[error("is partly transparent")]
    PartlyTransparent,
    #[error("is transparent, which this picture cannot be")]
    Transparent,
    #[error("is painted, but lies past the end of the data")]
    PastTheEnd,
}

impl Fault {
    /// The error for pixel number `place` of a picture that is `width` wide.
    pub(super) fn at(self, place: usize, width: usize) -> Error {
        let (x, y) = (place % width, place / width);
        BadPixel { x, y, fault: self }.into()
    }
}

impl FormatError for BadPixel {
    fn hint(&self) -> Option<String> {
        let hint = match self.fault {
            Fault::NotInPalette(_) => {
                "paint with the picture's own colours, or change its palette in indexed mode, keeping \
                 the order of the entries"
            }
            Fault::TwoRows(_) => "each square of 8 by 8 pixels takes its colours from one row",
            Fault::OneColourTooMany(_) => "reduce the number of colours in an editor",
            Fault::PartlyTransparent => "turn off anti-aliasing and soft brushes",
            Fault::Transparent => "paint it, or flatten the picture",
            Fault::PastTheEnd => "the last row is filled out with blank tiles: leave them blank",
        };
        Some(hint.into())
    }
}

fn hex([red, green, blue, _]: &[u8; 4]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// An error that no single pixel is to blame for.
pub(super) fn refusal(message: impl Into<String>) -> Error {
    Error::Other {
        message: message.into(),
        hint: None,
    }
}
