//! Scanning and patching an image that is in memory.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use retropack::Error;
use retropack::any::Input;
use retropack::games::{Image, PatchOptions, Patcher, ScanOptions, Scanner, with_short_names};

use crate::errors::{raise, raise_with_hint};
use crate::options::{find_embedded, number};
use crate::{Coded, Collected, buffer, warnings};

/// A stream's offset, format, two sizes, pointers and file.
type Stream = (u64, &'static str, u64, u64, Vec<u64>, Option<String>);

fn optional(name: &str, given: &Bound<PyDict>) -> PyResult<Option<u64>> {
    let value = given.get_item(name)?.filter(|value| !value.is_none());
    value.map(|value| number(name, &value)).transpose()
}

#[pyfunction]
pub fn scan(
    image: &Bound<PyAny>,
    format: Option<&str>,
    options: &Bound<PyDict>,
) -> PyResult<(Vec<Stream>, Vec<String>)> {
    let (py, image, given) = (image.py(), buffer(image)?, options);
    let mut options = ScanOptions::default();
    if let Some(format) = format {
        options.formats = vec![find_embedded(format)?];
    }
    if let Some(align) = optional("align", given)? {
        (options.align, options.align_magic) = (align, true);
    }
    if let Some(size) = optional("min_size", given)? {
        (options.min_size, options.min_pointed_size) = (size, size);
    }
    let found = py.detach(|| {
        let (mut scanner, mut found) = (Scanner::new(Input::slice(&image), options)?, Vec::new());
        while let Some(it) = scanner.next_stream()? {
            let (format, packed, plain) = (it.codec.spec().name, it.packed_bytes, it.plain_bytes);
            found.push((it.offset, format, packed, plain, it.pointers, it.file));
        }
        let warnings = scanner.image().warnings().iter().map(ToString::to_string);
        let mut warnings: Vec<_> = warnings.collect();
        match scanner.image().as_archive()? {
            Some(archive) if found.is_empty() => return Err(archive),
            Some(Error::Foreign { format, command }) => warnings.push(format!(
                "this file is in the {format} format, and a scan sees only what it stores \
                 uncompressed; unpack it with `{command}`, and scan what is in it"
            )),
            _ => {}
        }
        Ok((found, warnings))
    });
    found.map_err(|error| raise(py, error))
}

#[pyfunction]
pub fn patch<'py>(
    image: &Bound<'py, PyAny>,
    changes: Vec<(Bound<PyAny>, Bound<PyAny>)>,
    format: Option<&str>,
    options: &Bound<PyDict>,
) -> PyResult<Coded<'py>> {
    let (py, image, given) = (image.py(), buffer(image)?, options);
    let is_on = |name| given.get_item(name)?.map_or(Ok(false), |on| on.extract());
    let mut options = PatchOptions::default();
    options.format = format.map(find_embedded).transpose()?;
    (options.room, options.move_to) = (optional("room", given)?, optional("to", given)?);
    (options.may_grow, options.may_move) = (is_on("grow")?, is_on("move")?);
    options.pad_if_short = is_on("force")?;
    options.overwrite_others = options.pad_if_short;

    let opened = py.detach(|| Patcher::new(Image::open(Input::slice(&image))?));
    let mut patcher = opened.map_err(|error| raise(py, error))?;
    let (mut said, mut failures) = (Vec::new(), Vec::new());
    for (offset, data) in changes {
        options.offset = number("offset", &offset)?;
        let (at, data) = (
            format!("patch at offset {:#x}: ", options.offset),
            buffer(&data)?,
        );
        let patched = py.detach(|| {
            let old = patcher.stream(&options);
            let old = old.map_err(|error| (error.advice(), error))?;
            let replaced = patcher.replace(old.clone(), &mut Input::slice(&data), &options);
            replaced.map_err(|error| (patcher.advice(&old, &error), error))
        });
        let about = |warning| (with_short_names(&format!("{at}{warning}")), false);
        match patched {
            Ok(patch) => said.extend(patch.warnings.iter().map(about)),
            Err((hint, error)) => failures.push(raise_with_hint(py, &at, error, hint)),
        }
    }
    // The first failure is raised, and its message lists them all.
    let lines: Vec<_> = failures.iter().map(|it| it.value(py).to_string()).collect();
    if let Some(first) = failures.into_iter().next() {
        first.value(py).setattr("args", (lines.join("\n"),))?;
        return Err(first);
    }
    let mut output = Collected::default();
    let mended = py.detach(|| patcher.write(&mut output));
    said.extend(warnings(
        &mended.map_err(|error| raise(py, error))?.warnings,
    ));
    Ok((output.into_bytes(py)?, said))
}
