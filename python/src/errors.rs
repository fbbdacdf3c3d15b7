//! The library's errors as exceptions.

use std::io::ErrorKind;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use retropack::games::with_short_names;

pyo3::create_exception!(
    retropack,
    Error,
    PyRuntimeError,
    "The data is damaged, of another format, or does not fit.\n\n\
     `offset` is where in the input that showed, or None. `hint` says what may help, or is None."
);

pub fn raise(py: Python, error: retropack::Error) -> PyErr {
    let hint = error.advice();
    raise_with_hint(py, "", error, hint)
}

/// `context` goes before the message.
pub fn raise_with_hint(
    py: Python,
    context: &str,
    error: retropack::Error,
    hint: Option<String>,
) -> PyErr {
    let message = match &error {
        retropack::Error::OutOfMemory { .. } => return PyMemoryError::new_err(error.to_string()),
        retropack::Error::Write(cause) if cause.kind() == ErrorKind::OutOfMemory => {
            return PyMemoryError::new_err("the output does not fit in memory; set `max_size`");
        }
        _ if error.is_usage() => {
            return PyValueError::new_err(with_short_names(&error.to_string()));
        }
        retropack::Error::OutputLimit { limit } => {
            format!("the output is larger than `max_size` ({limit} bytes)")
        }
        _ => error.to_string(),
    };
    let hint = hint.as_deref().map(with_short_names);
    let exception = Error::new_err(match &hint {
        Some(hint) => format!("{context}{message}; {hint}"),
        None => format!("{context}{message}"),
    });
    let value = exception.value(py);
    let set = value.setattr("offset", error.offset());
    set.and(value.setattr("hint", hint))
        .err()
        .unwrap_or(exception)
}
