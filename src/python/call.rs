//! Running an analysis without the GIL, while still answering to Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;

use super::FractileError;
use super::interpreter::{call, raise_held, released};
use super::problem::PyProblem;
use crate::{IndexOptions, Problem, Progress, Result, SamplingOptions};

pub(super) type Start = Option<Vec<(String, f64)>>;
/// The samples, cov, seed and threads of [`SamplingOptions`].
type Sampling = (Option<u64>, Option<f64>, Option<u64>, Option<usize>);

/// Runs `analysis` with a [`Progress`] that checks for signals and calls `report`.
/// An exception from either ends the analysis and is raised as itself.
pub(super) fn detached<T: Send>(
    py: Python<'_>,
    report: Option<Py<PyAny>>,
    analysis: impl FnOnce(Progress) -> Result<T> + Send,
) -> PyResult<T> {
    let raised = Arc::new(OnceLock::<PyErr>::new());
    let slot = Arc::clone(&raised);
    let progress = Progress::new(move |done, total| {
        let outcome = Python::attach(|py| {
            py.check_signals()?;
            raise_held()?;
            report.as_ref().map_or(Ok(()), |report| {
                call(report.bind(py), (done, total)).map(drop)
            })
        });
        match outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(error) => {
                slot.get_or_init(|| error);
                ControlFlow::Break(())
            }
        }
    });
    let outcome = released(py, || catch_unwind(AssertUnwindSafe(|| analysis(progress))))?;
    if let Some(error) = raised.get() {
        return Err(error.clone_ref(py));
    }
    match outcome {
        Ok(result) => Ok(result?),
        Err(_) => Err(FractileError::new_err(
            "internal error in fractile; please report it with the problem that caused it",
        )),
    }
}

/// Runs an analysis that searches for design points.
pub(super) fn searching<T: Send>(
    problem: &Bound<'_, PyProblem>,
    search: &str,
    start: Start,
    max_evaluations: Option<u64>,
    report: Option<Py<PyAny>>,
    analysis: impl FnOnce(&Problem, IndexOptions) -> Result<T> + Send,
) -> PyResult<T> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let (search, start) = (search.parse()?, start.unwrap_or_default());
    detached(py, report, |progress| {
        let options = IndexOptions {
            search,
            start,
            max_evaluations,
            progress: Some(progress),
        };
        analysis(problem, options)
    })
}

/// Runs an analysis that samples.
pub(super) fn sampling<T: Send>(
    problem: &Bound<'_, PyProblem>,
    (samples, cov, seed, threads): Sampling,
    report: Option<Py<PyAny>>,
    analysis: impl FnOnce(&Problem, SamplingOptions) -> Result<T> + Send,
) -> PyResult<T> {
    let (py, problem) = (problem.py(), &problem.get().0);
    detached(py, report, |progress| {
        let options = SamplingOptions {
            samples,
            cov,
            seed,
            threads,
            progress: Some(progress),
        };
        analysis(problem, options)
    })
}
