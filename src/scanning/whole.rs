//! Whether all of a file, such as a member of an archive, is one stream.
//!
//! Most tables do not say what is compressed, and many a plain file starts like a stream. So a file
//! counts only if it decodes to its stated length, and nothing but padding follows.

use std::sync::LazyLock;

use super::stream::{Embedded, PREVIEW_BYTES, can_embed, is_sign_of_chance, run_decoder};
use super::window::VETTED_BYTES;
use crate::base::{Capped, Codec, Error, Fit, ReadAt, Result, Settings, Starts, Vetted};
use crate::catalog::FORMATS;

/// Archives pad a member with up to this many bytes. After more, a stream must be convincing.
const USUAL_PADDING: u64 = 32;

static CONSOLE_FORMATS: LazyLock<Vec<&dyn Codec>> = LazyLock::new(|| {
    let formats = FORMATS.iter().copied();
    formats.filter(|&codec| can_embed(codec)).collect()
});

/// The stream that all of `data` is, if it is one. It fails with [`Error::OutputLimit`] if the
/// stream has more than `most_plain` bytes of data.
pub fn whole_stream(data: &dyn ReadAt, most_plain: u64) -> Result<Option<Embedded>> {
    let found = find(data, most_plain, PREVIEW_BYTES)?;
    Ok(found.map(|(stream, _)| stream))
}

/// Like [`whole_stream`], and also gives the stream's data.
pub fn unpack_whole(data: &dyn ReadAt, most_plain: u64) -> Result<Option<(Embedded, Vec<u8>)>> {
    find(data, most_plain, u64::MAX)
}

/// The stream, and the first `kept_bytes` of its data.
fn find(
    data: &dyn ReadAt,
    most_plain: u64,
    kept_bytes: u64,
) -> Result<Option<(Embedded, Vec<u8>)>> {
    let bytes = data.read(0..VETTED_BYTES as u64)?;
    let mut settings = Settings::default();
    (settings.strict, settings.threads, settings.max_output) = (true, 1, Some(most_plain));
    for &codec in CONSOLE_FORMATS.iter() {
        let Some(most_padding) = most_padding(codec, data, &bytes)? else {
            continue;
        };
        let (mut input, mut plain) = (data.input(0), Capped::new(kept_bytes));
        let mut report = match run_decoder(codec, &mut input, &mut plain, &settings) {
            Ok(report) => report,
            Err(
                error @ (Error::Read(_) | Error::OutOfMemory { .. } | Error::OutputLimit { .. }),
            ) => {
                return Err(error);
            }
            Err(_) => continue,
        };
        if report.output_bytes > 0
            && report.padding_after <= most_padding
            && !report.warnings.iter().any(is_sign_of_chance)
        {
            report.input_bytes = data.length() - report.padding_after;
            let plain = plain.into_bytes();
            let preview = plain[..plain.len().min(PREVIEW_BYTES as usize)].to_vec();
            return Ok(Some((
                Embedded::of_report(codec, 0, report, preview),
                plain,
            )));
        }
    }
    Ok(None)
}

/// How much padding may follow, if `data`, which starts with `bytes`, looks like a stream of `codec`.
fn most_padding(codec: &dyn Codec, data: &dyn ReadAt, bytes: &[u8]) -> Result<Option<u64>> {
    if codec.spec().header_is_last {
        let is_whole = codec.probe_end(&mut data.input(0))? >= Fit::Whole;
        return Ok(is_whole.then_some(u64::MAX));
    }
    let is_picked = !codec
        .find_starts(&Starts::new(bytes, 0..bytes.len().min(1), 1))
        .is_empty();
    Ok(if is_picked && codec.vet(bytes) == Vetted::Likely {
        Some(u64::MAX)
    } else {
        (codec.vet_expected(bytes) == Vetted::Likely).then_some(USUAL_PADDING)
    })
}
