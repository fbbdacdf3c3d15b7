//! Whether all of a file, such as a member of an archive, is one stream.
//!
//! Most tables do not say what is compressed, and many a plain file starts like a stream. So a file
//! counts only if it decodes to its stated length, and nothing but padding follows.

use std::sync::LazyLock;

use super::stream::{Embedded, PREVIEW_BYTES, can_embed, is_sign_of_chance, run_decoder};
use super::window::VETTED_BYTES;
use crate::base::{Capped, Codec, Error, Fit, Head, ReadAt, Result, Settings, Starts, Vetted};
use crate::catalog::FORMATS;

/// Archives pad a member with up to this many bytes. After more, a stream must be convincing.
const USUAL_PADDING: u64 = 32;
/// The bits of [evidence](Codec::evidence) that a stream needs if nothing else marks it.
const TELLING_EVIDENCE: u32 = 32;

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
    let first = Starts::new(bytes, 0..bytes.len().min(1), 1);
    let is_picked = !codec.find_starts(&first).is_empty();
    let is_segas = codec.spec().is_for_mega_drive;
    // With no header that gives a type and a length, it takes many tokens to rule out chance.
    let has_header = !is_segas && codec.vet_expected(bytes) == Vetted::Likely;
    if !has_header && (!is_picked || codec.evidence(bytes) < TELLING_EVIDENCE) {
        return Ok(None);
    }
    if is_picked && codec.vet(bytes) == Vetted::Likely {
        return Ok(Some(u64::MAX));
    }
    // It does not compress, or it has a prefix.
    Ok(match codec.probe(Head::of(bytes), &Settings::default()) {
        Fit::Marked if has_header => Some(u64::MAX),
        fit => (has_header || !is_segas && fit >= Fit::Whole).then_some(USUAL_PADDING),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testdata;

    const TEXT: &[u8] = testdata!("inputs/text.bin");

    fn pack(format: &str, data: &[u8]) -> Vec<u8> {
        let codec = crate::catalog::find(format).unwrap();
        codec.compress_slice(data, &Settings::default()).unwrap()
    }

    fn format_of(file: &[u8]) -> Option<&'static str> {
        let stream = whole_stream(&file, u64::MAX).unwrap();
        stream.map(|stream| stream.codec.spec().name)
    }

    #[test]
    fn a_stream_may_have_padding_after_it_but_no_other_data() {
        let text = &TEXT[..3200];
        let formats = "lzss3do comp3do asset3do lz10 lz11 yaz0 yay0 mio0 rle huff4 huff8 kosinski \
                       kosinskim nemesis";
        for format in formats.split(' ') {
            let stream = pack(format, text);
            for padding in [0, 4, 5000] {
                let file = [&stream[..], &vec![0; padding]].concat();
                let (found, data) = unpack_whole(&file, 3200).unwrap().expect(format);
                assert_eq!((found.codec.spec().name, &*data), (format, text));
                assert_eq!(found.range(), 0..stream.len() as u64, "{format}");
                let failure = whole_stream(&file, 3199);
                assert!(
                    matches!(failure, Err(Error::OutputLimit { .. })),
                    "{format}"
                );
            }
            assert_eq!(format_of(&[&stream[..], b"more"].concat()), None);
            assert_eq!(format_of(&stream[..stream.len() - 20]), None);
        }
        assert_eq!(format_of(&pack("blz", text)), Some("blz"));
    }

    #[test]
    fn a_stream_that_does_not_compress_counts_unless_long_padding_follows() {
        let data: Vec<u8> = (1..=100).collect();
        for format in ["lz10", "lzss3do"] {
            let stream = pack(format, &data);
            assert_eq!(format_of(&stream), Some(format));
            assert_eq!(format_of(&[stream, vec![0; 100]].concat()), None);
        }
    }

    #[test]
    fn a_prefix_is_part_of_the_stream() {
        let file = [&b"LZ77"[..], &pack("lz10", &TEXT[..500]), &[0; 100]].concat();
        let stream = whole_stream(&file, u64::MAX).unwrap().unwrap();
        assert_eq!((stream.place, stream.prefix_bytes), (0, 4));
    }

    #[test]
    fn small_numbers_and_zeros_are_no_stream() {
        for file in [
            &b""[..],
            b"\x10\0\0\0\0\0\0\0",
            b"\x10\x08\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
            b"\x80\0\0\0",
            &pack("enigma", &[0, 1, 0, 2, 0, 7, 0, 7]),
            TEXT,
        ] {
            assert_eq!(format_of(file), None, "{file:02x?}");
        }
    }
}
