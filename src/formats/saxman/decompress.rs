//! Checking and decoding a Saxman stream.

use super::tokens::{HEADER, MAX_LENGTH, MAX_MATCH, Tokens};
use crate::base::{Error, Output, Report, Result, Settings, Warning};
use crate::coding::matching::{Decoded, LzToken, OutputWindow, token_table};
use crate::coding::sega::{Fault, Outline};

/// Checks the stream with a header that `bytes` start with.
pub fn walk(bytes: &[u8], outline: &mut Outline) -> Result<(), Fault> {
    let header = bytes.first_chunk().ok_or(Fault::Cut("inside the header"))?;
    outline.end = HEADER + usize::from(u16::from_le_bytes(*header));
    // With nothing but literals, eight bytes of data take nine.
    if outline.end > HEADER + MAX_LENGTH / 8 * 9 {
        return Err(Fault::Broken(
            0,
            "the header counts more than the console can read",
        ));
    }
    let stream = bytes.get(..outline.end);
    let stream = stream.ok_or(Fault::Cut("before the length that the header gives"))?;
    let mut tokens = Tokens::new(stream, HEADER);
    // Encoders take zeros from just before the data. Chance bytes take them from anywhere.
    let mut has_far_zeros = false;
    while let Some(token) = tokens.read()? {
        let start = tokens.length - token.length();
        has_far_zeros |= !token.is_literal() && token.distance() > start + MAX_MATCH;
    }
    outline.length = tokens.length as u64;
    outline.is_telling = tokens.length > 0 && tokens.end == stream.len() && !has_far_zeros;
    Ok(())
}

/// Decodes `body`, which has no header and starts at `origin` in the input.
pub fn unpack(
    body: &[u8],
    origin: u64,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    let size = settings.size.unwrap_or(u64::MAX);
    let ends_by_size = settings.raw && settings.offset.is_some();
    let (mut window, mut decoded) = (OutputWindow::new(false), Decoded::default());
    let mut flush = |window: &mut OutputWindow| {
        window.take(&mut decoded);
        decoded.truncate(size - output.written());
        output.put(&decoded)
    };
    let (mut tokens, mut literals, mut matches) = (Tokens::new(body, 0), 0, 0);
    while !(ends_by_size && window.length() >= size)
        && let Some(token) = tokens
            .read()
            .map_err(|fault| fault.to_error(origin, body.len()))?
    {
        if token.is_literal() || token.distance() as u64 <= window.length() {
            window.push(token);
        } else {
            (0..token.length()).for_each(|_| window.push(LzToken::literal(0)));
        }
        literals += u64::from(token.is_literal());
        matches += u64::from(!token.is_literal());
        if window.is_full() {
            flush(&mut window)?;
        }
    }
    flush(&mut window)?;

    let (mut report, length) = (Report::default(), tokens.length as u64);
    report.input_bytes = tokens.end as u64;
    if tokens.end < body.len() && !ends_by_size {
        // The console stops here too. Sonic 2's driver has one such byte, which its code counts.
        let offset = origin + tokens.end as u64;
        if settings.strict {
            return Err(Fault::Cut("inside a token").to_error(origin, body.len()));
        }
        report.warnings.push(Warning::LeftOut(format!(
            "the stream ends inside a token, at offset {offset}, so it may have been cut short"
        )));
    }
    match settings.size {
        Some(expected) if length < expected => {
            return Err(Error::LengthMismatch {
                source_of_length: "--size",
                expected,
                got: length,
            });
        }
        Some(size) if length > size => report.warnings.push(Warning::Cut {
            bytes: length - size,
        }),
        _ => {}
    }
    report.tables.extend(
        settings
            .details
            .then(|| token_table(literals, matches, length)),
    );
    Ok(report)
}
