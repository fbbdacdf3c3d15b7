//! Keyword arguments as settings, by the formats' own declarations.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict};
use retropack::any::{Codec, Direction, FORMATS, FormatOption, OptionKind, Settings};
use retropack::{Level, t2};

use crate::errors::raise;

const MOST_THREADS: u64 = 1024;

pub fn find(format: &str) -> PyResult<&'static dyn Codec> {
    retropack::any::find(format).ok_or_else(|| {
        let names: Vec<_> = FORMATS.iter().map(|codec| codec.spec().name).collect();
        let names = names.join(", ");
        PyValueError::new_err(format!(
            "unknown format {format:?}; the formats are {names}"
        ))
    })
}

/// Like [`find`], for a format that can lie inside an image.
pub fn find_embedded(format: &str) -> PyResult<&'static dyn Codec> {
    let refusal = || PyValueError::new_err(format!("{format} cannot lie inside an image"));
    let codec = Some(find(format)?).filter(|&codec| retropack::games::can_embed(codec));
    codec.ok_or_else(refusal)
}

/// The options of `codec` that have a keyword of their own, which the levels do not.
pub fn keywords(codec: &dyn Codec, direction: Direction) -> Vec<&'static FormatOption> {
    let mut options = codec.spec().options(direction);
    options.retain(|&option| ![FormatOption::FAST, FormatOption::BEST].contains(option));
    options
}

/// An option's help, with the values that it takes in Python.
pub fn help(option: &FormatOption) -> String {
    let help = option.help.replace(" (decimal or 0x hex)", "");
    match option.kind {
        OptionKind::Switch => format!("{help} (True or False)"),
        OptionKind::Choice(words) => format!("{help} (one of {words:?})"),
        _ => help,
    }
}

/// The settings that `given` asks of `codec`, or of whichever format is detected. `None` leaves
/// an option at its default.
pub fn settings(codec: Option<&'static dyn Codec>, given: &Bound<PyDict>) -> PyResult<Settings> {
    let mut settings = Settings::default();
    for (name, value) in given {
        let name: String = name.extract()?;
        match name.as_str() {
            "max_size" | "threads" | "level" if value.is_none() => {}
            "max_size" => settings.max_output = Some(number(&name, &value)?),
            "threads" => settings.threads = number(&name, &value)?.min(MOST_THREADS) as usize,
            "level" => settings.level = level(codec, &value)?,
            _ => set(&mut settings, declaration(codec, &name)?, &value)?,
        }
    }
    Ok(settings)
}

fn declaration(codec: Option<&'static dyn Codec>, name: &str) -> PyResult<&'static FormatOption> {
    let known = match codec {
        Some(codec) => keywords(codec, Direction::Both),
        None => (FORMATS.iter())
            .flat_map(|&codec| keywords(codec, Direction::Decompress))
            .collect(),
    };
    let found = known.iter().find(|option| option.name() == name);
    found.copied().ok_or_else(|| {
        let mut names: Vec<_> = known.iter().map(|option| option.name()).collect();
        names.extend(["level", "max_size", "threads"].map(String::from));
        names.sort();
        names.dedup();
        let owner = codec.map_or("decompressing", |codec| codec.spec().name);
        let names = names.join(", ");
        PyTypeError::new_err(format!("{owner} has no option {name:?}; it has {names}"))
    })
}

fn set(settings: &mut Settings, option: &FormatOption, value: &Bound<PyAny>) -> PyResult<()> {
    let (name, py) = (&option.name(), value.py());
    let number = match option.kind {
        _ if value.is_none() => return Ok(()),
        OptionKind::Switch => match value.cast::<PyBool>() {
            Ok(on) if on.is_true() => 1,
            Ok(_) => return Ok(()),
            Err(_) => return Err(wrong_type(name, "True or False", value)),
        },
        OptionKind::Choice(words) => choice(name, words, value)? as u64,
        OptionKind::FourBytes => {
            let text = value.extract::<String>().map(String::into_bytes);
            let bytes = text.or_else(|_| crate::buffer(value).map(|bytes| bytes.to_vec()))?;
            let four = bytes.try_into();
            let wrong = |_| PyValueError::new_err(format!("`{name}` must be exactly 4 bytes"));
            u32::from_be_bytes(four.map_err(wrong)?).into()
        }
        OptionKind::Dictionary => {
            let file = File::open(value.extract::<PathBuf>()?)?;
            let read = py.detach(|| t2::Dictionary::read(file));
            settings.dictionary = Some(Arc::new(read.map_err(|error| raise(py, error))?));
            return Ok(());
        }
        _ => number(name, value)?,
    };
    option.check(number).map_err(|error| raise(py, error))?;
    settings.set(option, number);
    Ok(())
}

fn level(codec: Option<&dyn Codec>, value: &Bound<PyAny>) -> PyResult<Level> {
    let mut all = vec![Level::Fast, Level::Default, Level::Best];
    if let Some(codec) = codec {
        all = codec.spec().levels().collect();
    }
    let words: Vec<_> = all.iter().map(|level| level.name()).collect();
    Ok(all[choice("level", &words, value)?])
}

fn choice(name: &str, words: &[&str], value: &Bound<PyAny>) -> PyResult<usize> {
    let word: String = (value.extract()).map_err(|_| wrong_type(name, "a str", value))?;
    let position = words.iter().position(|&known| known == word);
    position.ok_or_else(|| {
        PyValueError::new_err(format!("`{name}` must be one of {words:?}, not {word:?}"))
    })
}

pub fn number(name: &str, value: &Bound<PyAny>) -> PyResult<u64> {
    if value.is_instance_of::<PyBool>() || !value.hasattr("__index__")? {
        return Err(wrong_type(name, "an int", value));
    }
    let out_of_range = |_| PyValueError::new_err(format!("`{name}` is negative or too large"));
    value.extract().map_err(out_of_range)
}

fn wrong_type(name: &str, expected: &str, value: &Bound<PyAny>) -> PyErr {
    let found = value.get_type();
    PyTypeError::new_err(format!("`{name}` must be {expected}, not {found}"))
}
