//! The settings of `--verify`, `--max-output`, `--pad` and `--emit`, which apply to any format's
//! output.

use std::path::Path;

use retropack::{Codec, Fit, Head, Settings};

use crate::cli::arguments::{Compress, symbol};
use crate::cli::files::place::is_standard;

/// How a file of `--emit c` begins.
pub const C_SOURCE_START: &str = "/* Written by retropack:";

#[derive(Clone, Default)]
pub struct Packaging {
    /// Decode the data, and compare it with the input.
    pub verify: bool,
    /// Fail if the data, with its padding, is larger than this.
    pub budget: Option<u64>,
    /// Add zeros up to a multiple of this.
    pub pad_to: Option<u64>,
    /// Write C source in place of the bytes.
    pub emit_c: bool,
    /// The name of the array in that source, if the user chose one.
    pub symbol: Option<String>,
}

impl Packaging {
    pub fn new(args: &Compress) -> Self {
        Self {
            verify: args.verify,
            budget: args.build.max_output,
            pad_to: args.build.pad,
            emit_c: args.build.emit.is_some(),
            symbol: args.build.symbol.clone(),
        }
    }

    /// Whether the codec's bytes can go straight to the output.
    pub fn is_plain(&self) -> bool {
        !self.verify && self.budget.is_none() && self.pad_to.is_none() && !self.emit_c
    }

    /// The array's name: the user's, or else one made from the name of the file `input`.
    pub fn symbol_for(&self, input: &Path) -> String {
        match (&self.symbol, input.file_name()) {
            (Some(symbol), _) => symbol.clone(),
            (None, Some(name)) if !is_standard(input) => symbol::from_name(&name.to_string_lossy()),
            (None, _) => "data".into(),
        }
    }

    /// Whether a file that starts with `head` may have been written this way, with `codec`.
    pub fn could_have_written(&self, head: Head, codec: &dyn Codec, settings: &Settings) -> bool {
        if self.emit_c {
            return head.bytes.starts_with(C_SOURCE_START.as_bytes());
        }
        codec.probe(head, &settings.for_decoding(codec)) >= Fit::Whole
    }
}
