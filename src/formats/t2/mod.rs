//! traksht2's text format, and the making, reading and indexing of its `.t2db` dictionaries.
//!
//! ```
//! use std::sync::Arc;
//! use retropack::{Settings, t2};
//!
//! let mut recipe = t2::Recipe::default();
//! recipe.depth = 5;
//! let mut file = Vec::new();
//! recipe.generate(&mut file)?;
//!
//! let mut settings = Settings::default();
//! settings.dictionary = Some(Arc::new(t2::Dictionary::read(&file[..])?));
//! let codec = retropack::find("t2").unwrap();
//! assert_eq!(codec.decompress_slice(b"1!511010", &settings)?, [0xa7, 0xc1, 0x50]);
//! # Ok::<(), retropack::Error>(())
//! ```

mod compress;
mod decompress;
mod dictionary;
mod matches;
mod probe;
mod shortest;
mod text;
mod token;

use std::sync::{Arc, LazyLock};

pub use dictionary::{Entries, Entry, Recipe};

pub use crate::base::Dictionary;
use crate::base::options::{CYCLES, DICTIONARY};
use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Settings, Spec, Vector, format_api,
};

// Cycles can expand exponentially, so everything has a limit.
const MAX_INPUT: usize = 64 << 20;
const MAX_CYCLES: u32 = 100;
/// The most hex digits in the text before, between or after cycles.
const MAX_STAGE: usize = 192 << 20;

const STAGE_TOO_LARGE: Error =
    Error::Limit("a stage of t2 may hold at most 201,326,592 hex digits");

pub(crate) struct T2;

format_api! {
    T2;
    /// The dictionary, in place of the built-in one.
    fn db(Arc<Dictionary>) = DICTIONARY;
    /// Make exactly this many passes over the text, 0 to 100.
    fn cycles(u32) = CYCLES;
}

impl Codec for T2 {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("t2", "t2")
            .with_api(OPTIONS)
            .with_max_input(MAX_INPUT as u64)
            .with_aliases(&["traksht2"])
            .with_origin("traksht2's description; not checked against its program")
            .with_good_for("long runs, as text that can be pasted")
            .with_limits("doubles ordinary data; no checksum; input of at most 64 MiB");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        compress::compress(input, output, dictionary_of(settings), settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let dictionary = dictionary_of(settings).by_token();
        decompress::decompress(input, output, dictionary, settings.details)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        probe::probe(head, dictionary_of(settings).by_token())
    }

    fn vectors(&self) -> &'static [Vector] {
        const fn example(name: &'static str, plain: &'static [u8]) -> Vector {
            Vector::new(name, plain, name.as_bytes())
        }
        const VECTORS: &[Vector] = &[
            example("0!4869", b"Hi"),
            example("1!511010", &[0xa7, 0xc1, 0x50])
                .with(|s| s.cycles = Some(1))
                .inexact(),
            example("1!2511010", &[0x51, 0xc7, 0xa0]).with(|s| s.cycles = Some(1)),
            example("1!3511010", &[0x58, 0x3e, 0xa0]).with(|s| s.cycles = Some(1)),
            example("1!1230f", &[0x0f; 3]),
            example("2!041165", &[0x55; 3]).with(|s| s.cycles = Some(2)),
        ];
        VECTORS
    }
}

fn dictionary_of(settings: &Settings) -> &Dictionary {
    static BUILT_IN: LazyLock<Dictionary> = LazyLock::new(Dictionary::built_in);
    settings.dictionary.as_deref().unwrap_or(&BUILT_IN)
}
