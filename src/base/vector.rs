//! Test vectors: the known inputs and outputs that each format carries for `retropack check`.

use super::settings::Settings;

/// A known answer: some data and its compressed form.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vector {
    /// A short name.
    pub name: &'static str,
    /// The data.
    pub plain: &'static [u8],
    /// Its compressed form.
    pub packed: &'static [u8],
    /// Whether the encoder must write exactly `packed`, not merely something that decodes.
    pub exact: bool,
    /// Changes the default settings to those that made `packed`.
    pub configure: fn(&mut Settings),
}

/// The exact vector `testdata/inputs/NAME.bin` and `testdata/FOLDER/NAME.EXTENSION`.
macro_rules! vector {
    ($folder:literal, $name:literal, $extension:literal) => {
        $crate::base::Vector::new(
            $name,
            $crate::base::testdata!("inputs/", $name, ".bin"),
            $crate::base::testdata!($folder, "/", $name, ".", $extension),
        )
    };
}
macro_rules! testdata {
    ($($part:literal),+) => {
        include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/", $($part),+))
    };
}
pub(crate) use {testdata, vector};

impl Vector {
    /// A vector that the encoder must match byte for byte, with the default settings.
    pub const fn new(name: &'static str, plain: &'static [u8], packed: &'static [u8]) -> Self {
        Self {
            name,
            plain,
            packed,
            exact: true,
            configure: |_| {},
        }
    }

    /// Lets the encoder write anything that decodes to the data.
    pub const fn inexact(self) -> Self {
        Self {
            exact: false,
            ..self
        }
    }

    /// Gives the settings that made the compressed form.
    pub const fn with(self, configure: fn(&mut Settings)) -> Self {
        Self { configure, ..self }
    }
}
