//! Making and applying patch files in memory.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use retropack::Level;
use retropack::any::Settings;
use retropack::patches::{self, Format};

use crate::errors::{raise, raise_with_hint};
use crate::options::number;
use crate::{Coded, Collected, buffer, warnings};

/// It returns no warnings: those of `diff` only tell the user what they have asked for.
#[pyfunction]
pub fn diff<'py>(
    old: &Bound<'py, PyAny>,
    new: &Bound<'py, PyAny>,
    format: &str,
    level: &str,
    threads: &Bound<PyAny>,
) -> PyResult<Bound<'py, PyBytes>> {
    let refuse = |name: &str, value: &str, known: &str| {
        PyValueError::new_err(format!("`{name}` must be {known}, not '{value}'"))
    };
    let known = "'bps', 'ips', 'ups' or 'xdelta'";
    let format = Format::named(format).ok_or_else(|| refuse("format", format, known))?;
    let mut settings = Settings::default();
    settings.threads = number("threads", threads)?.min(1024) as usize;
    settings.level = match level {
        "default" => Level::Default,
        "best" => Level::Best,
        _ => return Err(refuse("level", level, "'default' or 'best'")),
    };
    let (py, old, new, mut patch) = (old.py(), buffer(old)?, buffer(new)?, Collected::default());
    let made = py.detach(|| patches::diff_to(&&*old, &&*new, format, &mut patch, &settings));
    made.map_err(|error| raise(py, error))?;
    patch.into_bytes(py)
}

#[pyfunction]
pub fn apply<'py>(
    old: &Bound<'py, PyAny>,
    patch: &Bound<'py, PyAny>,
    max_size: Option<&Bound<PyAny>>,
) -> PyResult<Coded<'py>> {
    let mut settings = Settings::default();
    settings.max_output = max_size.map(|size| number("max_size", size)).transpose()?;
    let (py, old, patch, mut new) = (old.py(), buffer(old)?, buffer(patch)?, Collected::default());
    let applied = py.detach(|| patches::apply_to(&&*old, &patch, &mut new, &settings));
    let summary = applied.map_err(|error| {
        let hint = error
            .advice()
            .map(|hint| hint.replace("max_output", "max_size"));
        raise_with_hint(py, "", error, hint)
    })?;
    Ok((new.into_bytes(py)?, warnings(&summary.warnings)))
}
