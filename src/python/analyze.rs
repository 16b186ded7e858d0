//! `analyze`, with its account.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::call::detached;
use super::problem::PyProblem;
use super::results;
use crate::AnalyzeOptions;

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
    let (names, form) = (results::names(py, problem), analysis.form.as_ref());
    let points = form.map_or(&[][..], |form| &form.design_points);
    let own = results::record!(
        py,
        analysis,
        [steps],
        form_pf = form.map(|form| form.pf),
        form_beta = form.map(|form| form.beta),
        design_points = results::design_points(py, &names, points)?,
        importance = names.iter().zip(&analysis.importance).into_py_dict(py)?,
    );
    record.update(own.as_mapping())?;
    Ok(record)
}
