//! Compressed data as a C source file, for `--emit c`.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use retropack::Report;

use crate::cli::planning::packaging::C_SOURCE_START;

const BYTES_A_LINE: usize = 12;

/// Writes `packed`, of which `report` tells, as C89 that defines `symbol` and its two sizes.
///
/// The data is an array of bytes, so its order is the same on any CPU. C89 has no way to ask for
/// alignment but a union with a wider type.
pub fn write(
    packed: impl Read,
    symbol: &str,
    format: &str,
    report: &Report,
    output: impl Write,
) -> io::Result<()> {
    let (size, plain_size) = (report.output_bytes, report.input_bytes);
    let mut output = BufWriter::with_capacity(256 << 10, output);
    writeln!(output, "{C_SOURCE_START} {format} data. Do not edit.")?;
    writeln!(output, " *")?;
    writeln!(output, " * To use it from another file, declare:")?;
    writeln!(output, " *     extern const unsigned char {symbol}[];")?;
    writeln!(output, " *     extern const unsigned long {symbol}_size;")?;
    writeln!(
        output,
        " *     extern const unsigned long {symbol}_plain_size;"
    )?;
    if report.padding > 0 {
        let needed = plain_size + report.padding;
        writeln!(output, " *")?;
        writeln!(
            output,
            " * It unpacks to whole words, so the buffer needs {needed} bytes."
        )?;
    }
    writeln!(output, " */\n")?;
    writeln!(output, "const unsigned long {symbol}_size = {size}UL;")?;
    writeln!(
        output,
        "const unsigned long {symbol}_plain_size = {plain_size}UL;\n"
    )?;
    // C has no empty array.
    writeln!(output, "const union {symbol}_aligned {{")?;
    writeln!(output, "    unsigned char bytes[{}];", size.max(1))?;
    writeln!(output, "    unsigned long word;")?;
    write!(output, "}} {symbol} = {{{{")?;
    if size == 0 {
        write!(output, "\n    0")?;
    }
    write_bytes(BufReader::new(packed), &mut output)?;
    writeln!(output, "\n}}}};")?;
    output.flush()
}

fn write_bytes(packed: impl BufRead, output: &mut impl Write) -> io::Result<()> {
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    for (index, byte) in packed.bytes().enumerate() {
        let byte = byte?;
        if index.is_multiple_of(BYTES_A_LINE) {
            output.write_all(b"\n   ")?;
        }
        output.write_all(&[b' ', b'0', b'x', digit(byte >> 4), digit(byte & 15), b','])?;
    }
    Ok(())
}
