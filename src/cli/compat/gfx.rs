//! pret's `gbagfx` and `nitrogfx`, in which the files' extensions say what to do.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use anyhow::{Result, bail};
use retropack::lz10::Encoder;

use super::positional::explain;
use super::{finish, job};
use crate::cli::arguments::GivenOptions;
use crate::cli::files::source::peek;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::text::shown;

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    // The originals have one exit code for every error.
    convert(name, args, console).map_err(|mut error| {
        if let Some(failure) = error.downcast_mut::<Failure>() {
            failure.exit = Exit::Failure;
        }
        error
    })
}

fn convert(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let is_nitro = name == "nitrogfx";
    let [input, output, options @ ..] = args else {
        return explain(&usage(name, is_nitro), args, console);
    };
    if input.as_encoded_bytes().starts_with(b"-") && !Path::new(input).exists() {
        let failure = Failure::new("the options go after the two files");
        bail!(failure.hint(format!("usage: {}", usage(name, is_nitro))));
    }
    let (input, output) = (Path::new(input), Path::new(output));
    let is_picture = is_nitro && (is_conversion(input, output) || is_conversion(output, input));
    let (compress, kind) = match (Kind::of(output), Kind::of(input)) {
        (Some(kind), _) if !is_picture => (true, kind),
        (_, Some(kind)) if !is_picture => (false, kind),
        _ => {
            let failure = Failure::new(format!(
                "this command line only compresses and decompresses .lz, .rl and .huff files; \
                 converting this to {} stays with {name}",
                shown(output)
            ));
            let hint = format!("keep the original {name} for pictures, palettes and fonts");
            bail!(failure.about(input).hint(hint))
        }
    };
    let request = Request::parse(options, is_nitro)
        .map_err(|failure| failure.hint(format!("usage: {}", usage(name, is_nitro))))?;
    if !compress {
        let job = job(kind.stored_format(input), false, input, Some(output));
        return finish(job, console);
    }

    let format = match kind {
        Kind::Lz if request.is_extended => "lz11",
        Kind::Lz => "lz10",
        Kind::Rl => "rle",
        Kind::Huff if request.depth == 8 => "huff8",
        Kind::Huff => "huff4",
    };
    // As in the originals, the options of another kind of file are passed over.
    let spec = super::codec(format).spec();
    let taken = |(flag, value)| Some((spec.option(flag)?, value));
    let options = GivenOptions {
        values: request.options.into_iter().filter_map(taken).collect(),
        ..GivenOptions::default()
    };
    let job = job(format, true, input, Some(output));
    finish(job.with_options(&options, console)?, console)
}

fn usage(name: &str, is_nitro: bool) -> String {
    let more = if is_nitro {
        " [-nopad] [-extfmt] [-reverse]"
    } else {
        ""
    };
    format!("{name} IN OUT [-search N] [-overflow N] [-depth 4|8]{more}")
}

/// The kinds of compressed file.
#[derive(Clone, Copy)]
enum Kind {
    Lz,
    Rl,
    Huff,
}

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        match extension(path)? {
            "lz" => Some(Self::Lz),
            "rl" => Some(Self::Rl),
            "huff" => Some(Self::Huff),
            _ => None,
        }
    }

    /// The format of a file of this kind, by its first byte.
    fn stored_format(self, path: &Path) -> &'static str {
        let first = peek(path, |head| head.bytes.first().copied()).flatten();
        match (self, first) {
            (Self::Lz, Some(0x11)) => "lz11",
            (Self::Lz, _) => "lz10",
            (Self::Rl, _) => "rle",
            (Self::Huff, Some(0x28)) => "huff8",
            (Self::Huff, _) => "huff4",
        }
    }
}

fn extension(path: &Path) -> Option<&str> {
    path.extension().and_then(OsStr::to_str)
}

/// Whether `nitrogfx` would also convert between the two, as from `a.png` to `a.NCGR.lz`.
fn is_conversion(source: &Path, packed: &Path) -> bool {
    let inner = packed.file_stem().map(Path::new).and_then(extension);
    matches!(extension(source), Some("png" | "json"))
        && inner.is_some_and(|inner| inner.len() == 4 && inner.starts_with('N'))
}

/// What the options ask for.
struct Request {
    /// The flags and values for `lz10` and `lz11`.
    options: Vec<(&'static str, u64)>,
    is_extended: bool,
    depth: u64,
}

impl Request {
    fn parse(words: &[OsString], is_nitro: bool) -> Result<Self, Failure> {
        let mut request = Self {
            options: Vec::new(),
            is_extended: false,
            depth: 4,
        };
        let options = &mut request.options;
        if is_nitro {
            options.push(("--encoder", Encoder::Nitrogfx as u64));
        }
        let mut words = words.iter().map(|word| word.to_string_lossy());
        while let Some(word) = words.next() {
            let mut number = || {
                let number = words.next().and_then(|text| text.parse().ok());
                let number = number.filter(|&number| number > 0);
                number.ok_or_else(|| Failure::new(format!("{word} needs a number above 0")))
            };
            match (&*word, is_nitro) {
                ("-search", _) => options.push(("--min-distance", number()?)),
                ("-overflow", _) => options.push(("--overflow", number()?)),
                ("-depth", _) => request.depth = number()?,
                ("-nopad", true) => options.push(("--no-pad", 1)),
                ("-reverse", true) => options.push(("--encoder", Encoder::Gbagfx as u64)),
                ("-extfmt", true) => request.is_extended = true,
                _ => return Err(Failure::new(format!("unknown option '{word}'"))),
            }
        }
        if !matches!(request.depth, 4 | 8) {
            return Err(Failure::new("-depth must be 4 or 8"));
        }
        Ok(request)
    }
}
