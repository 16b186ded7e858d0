//! Distributions for Python, and SciPy's distributions for Rust.

use numpy::ndarray::Axis;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

use crate::dependence::normal_correlation;
use crate::distribution::Distribution;
use crate::distribution::custom::{Function, Moments, Source};

#[pyclass(frozen, name = "Distribution", module = "fractile._core")]
pub(super) struct PyDistribution(pub(super) Distribution);

fn borrowed(arguments: &[(String, f64)]) -> Vec<(&str, f64)> {
    arguments
        .iter()
        .map(|(key, value)| (key.as_str(), *value))
        .collect()
}

#[pymethods]
impl PyDistribution {
    #[new]
    #[pyo3(signature = (family, arguments, inner=None))]
    fn new(
        py: Python<'_>,
        family: &str,
        arguments: Vec<(String, f64)>,
        inner: Option<&Self>,
    ) -> PyResult<Self> {
        let arguments = borrowed(&arguments);
        Ok(Self(match inner {
            Some(inner) => py.detach(|| inner.0.wrapped(family, &arguments))?,
            None => Distribution::named(family, &arguments)?,
        }))
    }

    /// `source` has the methods `apply(name, array)` and `moments()`.
    #[staticmethod]
    fn custom(source: Py<PyAny>, support: (f64, f64), median: f64) -> Self {
        Self(Distribution::custom(PythonSource(source), support, median))
    }

    #[staticmethod]
    fn check_keys(family: &str, keys: Vec<String>) -> PyResult<&'static str> {
        Ok(Distribution::check_keys(family, &keys)?)
    }

    fn apply<'py>(
        &self,
        py: Python<'py>,
        function: &str,
        values: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let one_by_one = match function {
            "cdf" | "sf" => {
                return in_blocks(py, &values, |x, p| self.0.shares(function == "sf", x, p));
            }
            "ppf" | "isf" => {
                return in_blocks(py, &values, |p, x| {
                    self.0.fractiles(function == "isf", p, x)
                });
            }
            "pdf" => Distribution::pdf,
            "logpdf" => Distribution::logpdf,
            "logcdf" => Distribution::logcdf,
            "logsf" => Distribution::logsf,
            "hazard" => Distribution::hazard,
            "to_standard" => Distribution::to_standard,
            _ => return Err(PyValueError::new_err(format!("no function '{function}'"))),
        };
        in_blocks(py, &values, |given, results| {
            for (result, &value) in results.iter_mut().zip(given) {
                *result = one_by_one(&self.0, value);
            }
        })
    }

    #[pyo3(name = "from_standard")]
    fn values_at<'py>(
        &self,
        py: Python<'py>,
        u: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        in_blocks(py, &u, |u, x| self.0.from_standard_many(u, x))
    }

    fn standard_derivatives(&self, py: Python<'_>, u: f64) -> [f64; 3] {
        py.detach(|| self.0.standard_derivatives(u))
    }

    /// The mean, deviation, skew and excess.
    fn moments(&self, py: Python<'_>) -> [f64; 4] {
        py.detach(|| [self.0.mean(), self.0.std(), self.0.skew(), self.0.excess()])
    }

    fn support(&self) -> (f64, f64) {
        self.0.support()
    }

    fn normal_correlation(&self, py: Python<'_>, other: &Self, pearson: f64) -> PyResult<f64> {
        Ok(py.detach(|| normal_correlation(&self.0, &other.0, pearson))?)
    }
}

/// Maps an array without the GIL, and looks for Ctrl-C between blocks.
fn in_blocks<'py>(
    py: Python<'py>,
    values: &PyReadonlyArray1<'py, f64>,
    map: impl Fn(&[f64], &mut [f64]) + Sync,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    const BLOCK: usize = 1 << 15;
    let values = values.as_array();
    // NumPy asks the system for large pages, so a long array takes fewer page faults.
    let results = PyArray1::zeros(py, values.len(), false);
    let mut writable = results.readwrite();
    let blocks = writable.as_slice_mut()?.chunks_mut(BLOCK);
    for (given, block) in values.axis_chunks_iter(Axis(0), BLOCK).zip(blocks) {
        // A copy, since another thread may write to the caller's array once the GIL is free.
        let given = given.to_vec();
        py.detach(|| map(&given, block));
        py.check_signals()?;
    }
    Ok(results)
}

struct PythonSource(Py<PyAny>);

/// A distribution has no way to fail, so it answers NaN and the exception goes its own way:
/// Ctrl-C is raised anew in the main thread, and any other is printed.
fn report(py: Python<'_>, error: PyErr) {
    let passed_on = error.is_instance_of::<PyKeyboardInterrupt>(py)
        && py
            .import("_thread")
            .and_then(|thread| thread.call_method0("interrupt_main"))
            .is_ok();
    if !passed_on {
        error.write_unraisable(py, None);
    }
}

impl Source for PythonSource {
    fn apply(&self, function: Function, values: &mut [f64]) {
        let name = match function {
            Function::LogPdf => "logpdf",
            Function::Cdf => "cdf",
            Function::Sf => "sf",
            Function::LogCdf => "logcdf",
            Function::LogSf => "logsf",
            Function::Ppf => "ppf",
            Function::Isf => "isf",
        };
        Python::attach(|py| {
            let given = PyArray1::from_slice(py, values);
            values.fill(f64::NAN);
            let outcome = self
                .0
                .bind(py)
                .call_method1("apply", (name, given))
                .and_then(|results| {
                    let results: PyReadonlyArray1<'_, f64> = results.extract()?;
                    for (value, &result) in values.iter_mut().zip(results.as_array()) {
                        *value = result;
                    }
                    Ok(())
                });
            outcome.unwrap_or_else(|error| report(py, error));
        });
    }

    fn moments(&self) -> Moments {
        let [mean, std, skew, excess] = Python::attach(|py| {
            let outcome = self
                .0
                .bind(py)
                .call_method0("moments")
                .and_then(|all| all.extract());
            outcome.unwrap_or_else(|error| {
                report(py, error);
                [f64::NAN; 4]
            })
        });
        Moments {
            mean,
            std,
            skew,
            excess,
        }
    }
}
