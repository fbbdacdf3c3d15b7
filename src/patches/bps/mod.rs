//! BPS: commands that append to the result from the base, the patch or the result itself.

mod read;
mod write;

pub use read::{apply, survey};
pub use write::diff;

pub const MAGIC: &[u8] = b"BPS1";

/// The two low bits of a command, which say where its bytes come from.
const SAME_OFFSET: u64 = 0;
const LITERALS: u64 = 1;
const BASE_COPY: u64 = 2;
const RESULT_COPY: u64 = 3;
