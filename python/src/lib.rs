//! `retropack._native`: the library in plain tuples and dictionaries. The package around it gives
//! them names, types and documentation.
//!
//! Every call does its work without the GIL, and leaves no thread behind, so a process may fork
//! at any time.

mod errors;
mod folder;
mod games;
mod memory;
mod options;
mod patches;
mod pictures;

use std::io::{self, Write};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict, PyMemoryView};
use retropack::any::{Codec, Direction, FORMATS, Input, Settings, Value};
use retropack::games::Image;
use retropack::{Report, Warning};

use errors::raise;

/// The bytes of any buffer. All but `bytes` are copied, since another thread could change them.
fn buffer(object: &Bound<PyAny>) -> PyResult<PyBackedBytes> {
    // Every call that works on data starts here.
    memory::keep_reserve()?;
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(bytes.clone().into());
    }
    let view = PyMemoryView::from(object).map_err(|error| {
        if !error.is_instance_of::<PyTypeError>(object.py()) {
            return error;
        }
        let found = object.get_type();
        PyTypeError::new_err(format!("expected bytes or another buffer, not {found}"))
    })?;
    Ok(view.call_method0("tobytes")?.cast_into::<PyBytes>()?.into())
}

/// Output in memory. A `Vec` alone would abort the interpreter when the memory runs out.
#[derive(Default)]
struct Collected(Vec<Vec<u8>>);

impl Write for Collected {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        memory::keep_reserve()?;
        let mut piece = Vec::new();
        piece.try_reserve_exact(bytes.len())?;
        piece.extend(bytes);
        self.0.try_reserve(1)?;
        self.0.push(piece);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Collected {
    fn into_bytes(self, py: Python) -> PyResult<Bound<PyBytes>> {
        let length = self.0.iter().map(Vec::len).sum();
        PyBytes::new_with(py, length, |mut rest| {
            Ok(self.0.iter().try_for_each(|piece| rest.write_all(piece))?)
        })
    }
}

/// Each warning, and whether it is only about what follows the stream.
fn warnings(warnings: &[Warning]) -> Vec<(String, bool)> {
    let describe = |warning: &Warning| (warning.to_string(), warning.offset().is_some());
    warnings.iter().map(describe).collect()
}

type Coded<'py> = (Bound<'py, PyBytes>, Vec<(String, bool)>);

#[pyfunction]
fn compress<'py>(
    data: &Bound<'py, PyAny>,
    format: &str,
    options: &Bound<PyDict>,
) -> PyResult<Coded<'py>> {
    let (py, codec) = (data.py(), options::find(format)?);
    let (data, settings) = (buffer(data)?, options::settings(Some(codec), options)?);
    let mut output = Collected::default();
    let report = py.detach(|| codec.compress(&mut Input::slice(&data), &mut output, &settings));
    let report = report.map_err(|error| raise(py, error))?;
    Ok((output.into_bytes(py)?, warnings(&report.warnings)))
}

/// A call that reads a stream.
struct Decoding {
    data: PyBackedBytes,
    codec: Option<&'static dyn Codec>,
    settings: Settings,
}

impl Decoding {
    fn new(data: &Bound<PyAny>, format: Option<&str>, given: &Bound<PyDict>) -> PyResult<Self> {
        let codec = format.map(options::find).transpose()?;
        let (data, settings) = (buffer(data)?, options::settings(codec, given)?);
        Ok(Self {
            data,
            codec,
            settings,
        })
    }

    fn run(
        &mut self,
        output: &mut (dyn Write + Send),
    ) -> retropack::Result<(&'static dyn Codec, Report)> {
        let image;
        let mut input = match self.settings.offset {
            Some(offset) => {
                image = Image::open(Input::slice(&self.data))?;
                image.data_at(offset)?
            }
            None => Input::slice(&self.data),
        };
        let codec = match self.codec {
            Some(codec) => codec,
            None => {
                let found = retropack::any::detect(&mut input, None, &self.settings)?;
                self.settings.strict = found.strict;
                found.codec
            }
        };
        Ok((codec, codec.decompress(&mut input, output, &self.settings)?))
    }
}

#[pyfunction]
fn decompress<'py>(
    data: &Bound<'py, PyAny>,
    format: Option<&str>,
    options: &Bound<PyDict>,
) -> PyResult<Coded<'py>> {
    let (py, mut decoding) = (data.py(), Decoding::new(data, format, options)?);
    let mut output = Collected::default();
    let decoded = py.detach(|| decoding.run(&mut output));
    let (_, report) = decoded.map_err(|error| raise(py, error))?;
    Ok((output.into_bytes(py)?, warnings(&report.warnings)))
}

#[pyfunction]
fn info<'py>(
    data: &Bound<'py, PyAny>,
    format: Option<&str>,
    options: &Bound<PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, mut decoding) = (data.py(), Decoding::new(data, format, options)?);
    decoding.settings.describe = true;
    let decoded = py.detach(|| decoding.run(&mut io::sink()));
    let (codec, report) = decoded.map_err(|error| raise(py, error))?;
    let (info, fields) = (PyDict::new(py), PyDict::new(py));
    for (name, value) in &report.fields {
        match value {
            Value::Number(number) => fields.set_item(name, number)?,
            Value::Text(text) => fields.set_item(name, text)?,
        }
    }
    info.set_item("format", codec.spec().name)?;
    info.set_item("packed_bytes", report.input_bytes - report.padding_after)?;
    info.set_item("plain_bytes", report.output_bytes)?;
    info.set_item("checksum", report.checksummed)?;
    info.set_item("fields", fields)?;
    let warnings = report.warnings.iter().map(ToString::to_string);
    info.set_item("warnings", warnings.collect::<Vec<_>>())?;
    Ok(info)
}

/// A format's name, what it is good for, its levels, and its options with their help.
type Format<'a> = (&'a str, &'a str, Vec<&'a str>, Vec<[String; 2]>);

#[pyfunction]
fn formats() -> Vec<Format<'static>> {
    let describe = |&codec: &&dyn Codec| {
        let (spec, options) = (codec.spec(), options::keywords(codec, Direction::Both));
        let options = options
            .iter()
            .map(|each| [each.name(), options::help(each)]);
        let levels = spec.levels().map(|level| level.name()).collect();
        (spec.name, spec.good_for, levels, options.collect())
    };
    FORMATS.iter().map(describe).collect()
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    let error = module.py().get_type::<errors::Error>();
    error.setattr("offset", module.py().None())?;
    error.setattr("hint", module.py().None())?;
    module.add("Error", error)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(compress, module)?)?;
    module.add_function(wrap_pyfunction!(decompress, module)?)?;
    module.add_function(wrap_pyfunction!(info, module)?)?;
    module.add_function(wrap_pyfunction!(folder::extract, module)?)?;
    module.add_function(wrap_pyfunction!(folder::rebuild, module)?)?;
    module.add_function(wrap_pyfunction!(games::scan, module)?)?;
    module.add_function(wrap_pyfunction!(games::patch, module)?)?;
    module.add_function(wrap_pyfunction!(pictures::picture, module)?)?;
    module.add_function(wrap_pyfunction!(patches::diff, module)?)?;
    module.add_function(wrap_pyfunction!(patches::apply, module)?)?;
    module.add_function(wrap_pyfunction!(formats, module)?)
}
