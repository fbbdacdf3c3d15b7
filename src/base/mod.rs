//! The types that the rest of the library shares: errors, input and output, settings, reports and
//! the [`Codec`] trait. Nothing here knows any format.

pub(crate) mod allocation;
mod api;
mod codec;
mod error;
mod input;
mod local_io;
mod naming;
mod option;
mod option_lists;
mod option_names;
pub(crate) mod options;
mod output;
mod read_at;
mod report;
mod search;
mod settings;
mod spec;
mod spool;
mod text;
mod trailer;
mod values;
mod vector;

pub(crate) use api::{OptionValue, choices, format_api};
pub use codec::{Codec, Fit};
pub use error::{Error, FormatError, Result};
pub use input::{Head, Input};
pub(crate) use naming::has_extension;
pub use naming::{DefaultName, NameRule};
pub use option::{Direction, FormatOption, OptionKind};
pub(crate) use option_lists::OptionLists;
pub use option_names::with_flags;
#[allow(deprecated)]
pub use options::Setting;
pub(crate) use output::Capped;
pub use output::Output;
pub(crate) use read_at::Part;
pub use read_at::{ReadAt, SharedInput};
pub use report::{Report, Table, Value, Warning};
pub(crate) use search::SURE;
pub use search::{Starts, Vetted};
pub use settings::Settings;
pub use spec::Spec;
pub(crate) use spool::Spool;
pub use text::decode_text;
pub use trailer::Trailer;
pub use values::{Backend, Dictionary, Level};
pub use vector::Vector;
pub(crate) use vector::{testdata, vector};
