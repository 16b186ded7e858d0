//! Distributions for Python, and SciPy's distributions for Rust.

use numpy::ndarray::Axis;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

use super::interpreter::{call, hold, is_holding, released};
use crate::dependence::normal_correlation;
use crate::distribution::Distribution;
use crate::distribution::custom::{Function, Moments, Source, note_interruption};
use crate::model::{Argument, Recipe};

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
            Some(inner) => released(py, || inner.0.wrapped(family, &arguments))??,
            None => Distribution::named(family, &arguments)?,
        }))
    }

    #[staticmethod]
    fn mixture(
        py: Python<'_>,
        components: Vec<PyRef<'_, Self>>,
        weights: Vec<f64>,
    ) -> PyResult<Self> {
        let components = Vec::from_iter(components.iter().map(|component| component.0.clone()));
        Ok(Self(released(py, || {
            Distribution::mixture(&components, &weights)
        })??))
    }

    /// The characteristic value of each of a problem's variables that was stated by one.
    #[staticmethod]
    fn characteristic_values(problem: &super::problem::PyProblem) -> Vec<Option<f64>> {
        let marginals = problem.0.space().marginals.iter();
        marginals
            .map(|marginal| Some(marginal.distribution.characteristic()?.0))
            .collect()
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
            "pmf" => Distribution::pmf,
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

    fn standard_derivatives(&self, py: Python<'_>, u: f64) -> PyResult<[f64; 3]> {
        released(py, || self.0.standard_derivatives(u))
    }

    /// The mean, deviation, skew and excess.
    fn moments(&self, py: Python<'_>) -> PyResult<[f64; 4]> {
        released(py, || {
            [self.0.mean(), self.0.std(), self.0.skew(), self.0.excess()]
        })
    }

    fn support(&self) -> (f64, f64) {
        self.0.support()
    }

    fn normal_correlation(&self, py: Python<'_>, other: &Self, pearson: f64) -> PyResult<f64> {
        Ok(released(py, || {
            normal_correlation(&self.0, &other.0, pearson)
        })??)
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
        released(py, || map(&given, block))?;
        py.check_signals()?;
    }
    Ok(results)
}

struct PythonSource(Py<PyAny>);

impl PythonSource {
    /// A distribution has no way to fail, so it answers NaN and the exception goes its own way:
    /// Ctrl-C and `sys.exit` are held for the caller, and any other is printed if `aloud`.
    /// Returns whether there was an answer.
    fn ask(&self, aloud: bool, question: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<()>) -> bool {
        if is_holding() {
            note_interruption();
            return false;
        }
        Python::attach(|py| {
            let Err(error) = question(self.0.bind(py)) else {
                return true;
            };
            if !error.is_instance_of::<PyException>(py) {
                note_interruption();
                hold(error);
            } else if aloud {
                error.write_unraisable(py, None);
            }
            false
        })
    }

    fn replace(&self, aloud: bool, function: Function, values: &mut [f64]) -> bool {
        let name = match function {
            Function::LogPdf => "logpdf",
            Function::Cdf => "cdf",
            Function::Sf => "sf",
            Function::LogCdf => "logcdf",
            Function::LogSf => "logsf",
            Function::Ppf => "ppf",
            Function::Isf => "isf",
        };
        let given = values.to_vec();
        values.fill(f64::NAN);
        self.ask(aloud, |source| {
            let given = PyArray1::from_slice(source.py(), &given);
            let results = call(&source.getattr("apply")?, (name, given))?;
            let results: PyReadonlyArray1<'_, f64> = results.extract()?;
            for (value, &result) in values.iter_mut().zip(results.as_array()) {
                *value = result;
            }
            Ok(())
        })
    }
}

impl Source for PythonSource {
    fn apply(&self, function: Function, values: &mut [f64]) {
        self.replace(true, function, values);
    }

    fn attempt(&self, function: Function, values: &mut [f64]) -> bool {
        self.replace(false, function, values)
    }

    fn moments(&self) -> Moments {
        let mut all = [f64::NAN; 4];
        self.ask(true, |source| {
            all = call(&source.getattr("moments")?, ())?.extract()?;
            Ok(())
        });
        let [mean, std, skew, excess] = all;
        Moments {
            mean,
            std,
            skew,
            excess,
        }
    }
}

pub(super) fn recipe(spec: &Bound<'_, PyAny>) -> PyResult<Recipe> {
    if let Ok(distribution) = spec.cast::<PyDistribution>() {
        return Ok(Recipe::Fixed(distribution.get().0.clone()));
    }
    type Parts<'py> = (
        String,
        Vec<(String, Bound<'py, PyAny>)>,
        Option<Bound<'py, PyAny>>,
    );
    let (family, pairs, inner): Parts = spec.extract()?;
    let (keys, values): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    let argument = |value: &Bound<'_, PyAny>| {
        (value.extract().map(Argument::Number)).or_else(|_| value.extract().map(Argument::Formula))
    };
    let arguments: Vec<_> = values.iter().map(argument).collect::<PyResult<_>>()?;
    if let Some(list) = inner
        .as_ref()
        .and_then(|inner| inner.cast::<pyo3::types::PyList>().ok())
    {
        let components: Vec<_> = list
            .iter()
            .map(|spec| recipe(&spec))
            .collect::<PyResult<_>>()?;
        if components.len() != arguments.len() {
            return Err(PyValueError::new_err("each component needs one weight"));
        }
        return Ok(Recipe::Mixture {
            weights: arguments,
            components,
        });
    }
    Ok(Recipe::Parametric {
        family,
        keys,
        arguments,
        inner: inner.as_ref().map(recipe).transpose()?.map(Box::new),
    })
}
