//! The two ends of a Monte Carlo run on an executor.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use super::call::{detached, sampling};
use super::interpreter::call;
use super::problem::PyProblem;
use super::results;
use crate::Error;
use crate::monitor::Monitor;
use crate::sampling::distributed::{self, Run};

/// The tallies of the batches from `first` up to `end`, and the exception that cut them short.
#[pyfunction]
pub(super) fn write_tallies<'py>(
    problem: &Bound<'py, PyProblem>,
    run: Run,
    first: u64,
    end: u64,
    threads: usize,
) -> (Bound<'py, PyBytes>, Option<Py<PyAny>>) {
    let (py, problem) = (problem.py(), &problem.get().0);
    let mut bytes = Vec::new();
    let outcome = detached(py, None, |progress| {
        let monitor = Monitor::new(Some(&progress));
        distributed::write_tallies(problem, run, first..end, threads, &monitor, &mut bytes)
    });
    let raised = outcome.err().map(|error| error.into_value(py).into_any());
    (PyBytes::new(py, &bytes), raised)
}

/// `order(run, first, end)` returns an iterator over what `write_tallies` gives for those batches.
#[pyfunction]
pub(super) fn merge_tallies<'py>(
    problem: &Bound<'py, PyProblem>,
    samples: Option<u64>,
    cov: Option<f64>,
    seed: Option<u64>,
    progress: Option<Py<PyAny>>,
    order: Py<PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let raised = |error: PyErr| Error::Callback(Box::new(error));
    let options = (samples, cov, seed, None);
    let estimate = sampling(problem, options, progress, |problem, options| {
        distributed::merge_tallies(problem, &options, |run, batches| {
            let tallies = Python::attach(|py| {
                call(order.bind(py), (run, batches.start, batches.end)).map(Bound::unbind)
            })
            .map_err(raised)?;
            Ok(move || {
                Python::attach(|py| -> PyResult<Vec<u8>> {
                    let bytes = call(&tallies.bind(py).getattr("__next__")?, ())?;
                    Ok(bytes.cast::<PyBytes>()?.as_bytes().to_vec())
                })
                .map_err(raised)
            })
        })
    })?;
    results::estimate(problem.py(), &estimate, "monte_carlo")
}
