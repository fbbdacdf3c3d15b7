//! Converting pictures.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use retropack::pictures::{Kind, Options, convert};

use crate::buffer;
use crate::errors::raise;

/// `name` is an ending, with or without its dot, or a file's name.
fn kind(name: &str) -> Option<Kind> {
    Kind::of(format!("picture.{name}"))
}

/// The keywords of `retropack.picture`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Given<'py> {
    depth: Option<u8>,
    packed: Option<bool>,
    overlap: bool,
    palette: Option<Bound<'py, PyAny>>,
    map: Option<Bound<'py, PyAny>>,
    affine: bool,
    width: Option<usize>,
    frame: Option<usize>,
}

#[pyfunction]
pub fn picture<'py>(
    data: &Bound<'py, PyAny>,
    to: &str,
    source: Option<&str>,
    given: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyBytes>> {
    let Some(to) = kind(to) else {
        let endings = Kind::ALL.map(|(_, ending)| ending).join(", ");
        return Err(PyValueError::new_err(format!(
            "`to` must be one of {endings}, not {to:?}"
        )));
    };
    let (py, data, given) = (data.py(), buffer(data)?, given.extract::<Given>()?);
    let palette = given.palette.as_ref().map(buffer).transpose()?;
    let map = given.map.as_ref().map(buffer).transpose()?;
    let mut options = Options::default();
    (options.palette, options.map) = (palette.as_deref(), map.as_deref());
    (options.depth, options.packed, options.overlap) = (given.depth, given.packed, given.overlap);
    (options.affine, options.width, options.frame) = (given.affine, given.width, given.frame);
    let converted = py.detach(|| convert(&data, source.and_then(kind), to, &options));
    let converted = converted.map_err(|error| raise(py, error))?;
    Ok(PyBytes::new(py, &converted.bytes))
}
