//! A filter that codes `lzss3do` from standard input to standard output, in constant memory.
//!
//!     cargo run --example streaming < title.cel > title.lzs
//!     cargo run --example streaming -- -d < title.lzs > title.cel

use std::io::{self, Write};

use retropack::{Level, lzss3do};

fn main() -> io::Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    if std::env::args().any(|word| word == "-d") {
        let mut decoder = lzss3do::read::Decoder::new(input);
        io::copy(&mut decoder, &mut output)?;
        for warning in decoder.report().iter().flat_map(|report| &report.warnings) {
            eprintln!("warning: {warning}");
        }
        output.flush()
    } else {
        let mut encoder = lzss3do::write::Encoder::new(output, Level::Default);
        io::copy(&mut input, &mut encoder)?;
        // Without this the stream has no end.
        encoder.try_finish()
    }
}
