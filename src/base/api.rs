//! The macros that give each format's public module its `Options`, `compress` and `decompress`.

use std::sync::Arc;

use super::option::FormatOption;
use super::settings::Settings;
use super::values::Dictionary;

/// Lists a format's options, once. That gives `OPTIONS`, for its [`Spec`](crate::Spec), and the
/// module's public `Options`, `compress` and `decompress`.
///
/// A format that has those two functions already starts the list with `options only`.
macro_rules! format_api {
    (options only: $codec:expr; $(levels: $($level:ident),+;)? $(
        $(#[$doc:meta])+ fn $name:ident($type:ty) = $option:expr;
    )*) => {
        const OPTIONS: &$crate::base::OptionLists = &$crate::base::OptionLists::new(&[
            $($($crate::base::options::$level,)+)?
            $($option,)*
        ]);

        /// This format's options. One value serves both directions: each takes what applies to it.
        #[derive(Clone, Debug, Default)]
        #[must_use]
        pub struct Options($crate::base::Settings);

        impl Options {
            /// The defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                /// How hard the encoder works. Besides the default, this format has:
                #[doc = stringify!($($level),+)]
                pub fn level(mut self, level: $crate::base::Level) -> Self {
                    self.0.level = level;
                    self
                }
            )?

            $(
                $(#[$doc])+
                pub fn $name(mut self, value: $type) -> Self {
                    $crate::base::OptionValue::put(value, &$option, &mut self.0);
                    self
                }
            )*

            /// The most threads to use. The default, 0, is one for each core.
            pub fn threads(mut self, threads: usize) -> Self {
                self.0.threads = threads;
                self
            }

            /// Fail rather than write more than this. Set it to decompress data that is not trusted.
            pub fn max_output(mut self, bytes: u64) -> Self {
                self.0.max_output = Some(bytes);
                self
            }

            /// Compresses `data`.
            pub fn compress(&self, data: &[u8]) -> $crate::base::Result<Vec<u8>> {
                Self::CODEC.compress_slice(data, &self.encoding())
            }

            /// Decompresses `packed`.
            pub fn decompress(&self, packed: &[u8]) -> $crate::base::Result<Vec<u8>> {
                Self::CODEC.decompress_slice(packed, &self.0)
            }

            /// Compresses from any reader to any writer.
            pub fn compress_stream(
                &self,
                reader: impl ::std::io::Read,
                writer: impl ::std::io::Write,
            ) -> $crate::base::Result<$crate::base::Report> {
                Self::CODEC.compress_stream(reader, writer, &self.encoding())
            }

            /// Decompresses from any reader to any writer.
            pub fn decompress_stream(
                &self,
                reader: impl ::std::io::Read,
                writer: impl ::std::io::Write,
            ) -> $crate::base::Result<$crate::base::Report> {
                Self::CODEC.decompress_stream(reader, writer, &self.0)
            }

            const CODEC: &dyn $crate::base::Codec = &$codec;

            fn encoding(&self) -> $crate::base::Settings {
                Self::CODEC.spec().for_direction(&self.0, $crate::base::Direction::Compress)
            }
        }
    };
    ($codec:expr; $($rest:tt)*) => {
        $crate::base::format_api!(options only: $codec; $($rest)*);

        /// Compresses `data` with the default [`Options`].
        pub fn compress(data: &[u8]) -> $crate::base::Result<Vec<u8>> {
            Options::new().compress(data)
        }

        /// Decompresses `packed`. For data that is not trusted, set [`Options::max_output`].
        pub fn decompress(packed: &[u8]) -> $crate::base::Result<Vec<u8>> {
            Options::new().decompress(packed)
        }
    };
}

/// Declares the enum for an option of the kind [`Choice`](crate::OptionKind::Choice).
macro_rules! choices {
    ($(#[$doc:meta])+ pub enum $name:ident { $($(#[$about:meta])+ $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])+ $variant,)+
        }

        impl $name {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub(crate) const NAMES: &[&str] = &[$($word),+];

            /// Its name on the command line and in Python.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            /// The one for an option's number, as `Settings::get` gives it.
            pub(crate) fn of(number: Option<u64>) -> Option<Self> {
                Self::ALL.get(number? as usize).copied()
            }
        }

        impl $crate::base::OptionValue for $name {
            fn put(self, option: &$crate::base::FormatOption, to: &mut $crate::base::Settings) {
                to.set(option, self as u64);
            }
        }
    };
}
pub(crate) use {choices, format_api};

/// The argument of a typed option.
pub(crate) trait OptionValue {
    fn put(self, option: &FormatOption, to: &mut Settings);
}

macro_rules! numbers {
    ($($type:ty),+) => {$(
        impl OptionValue for $type {
            fn put(self, option: &FormatOption, to: &mut Settings) {
                to.set(option, self.into());
            }
        }
    )+};
}
numbers!(u8, u16, u32, u64);

impl OptionValue for bool {
    fn put(self, option: &FormatOption, to: &mut Settings) {
        to.replace(option.flag, self.then_some(1));
    }
}

impl OptionValue for [u8; 4] {
    fn put(self, option: &FormatOption, to: &mut Settings) {
        u32::from_be_bytes(self).put(option, to);
    }
}

impl OptionValue for Arc<Dictionary> {
    fn put(self, _: &FormatOption, to: &mut Settings) {
        to.dictionary = Some(self);
    }
}
