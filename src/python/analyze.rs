//! `analyze`, with its account.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::call::detached;
use super::problem::PyProblem;
use super::results;
use crate::{AnalyzeOptions, Search};

#[pyfunction]
pub(super) fn analyze<'py>(
    problem: &Bound<'py, PyProblem>,
    cov: f64,
    seed: Option<u64>,
    max_evaluations: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let analysis = detached(py, progress, |progress| {
        crate::analyze(
            problem,
            &AnalyzeOptions {
                cov,
                seed,
                max_evaluations,
                threads,
                progress: Some(progress),
            },
        )
    })?;
    let record = results::estimate(py, &analysis.estimate, "analyze")?;
    let form = analysis
        .form
        .map(|index| results::index(py, problem, &index, false, Search::All));
    record.set_item("form", form.transpose()?)?;
    record.set_item(
        "importance",
        problem
            .variable_names()
            .iter()
            .zip(analysis.importance)
            .into_py_dict(py)?,
    )?;
    record.set_item("steps", analysis.steps)?;
    Ok(record)
}
