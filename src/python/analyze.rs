//! `analyze`, and the importance sampling behind it.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::call::detached;
use super::problem::PyProblem;
use super::results;
use crate::{AnalyzeOptions, Proposal, SamplingOptions, Search};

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

#[pyfunction]
pub(super) fn importance_sampling<'py>(
    problem: &Bound<'py, PyProblem>,
    adaptive: bool,
    samples: Option<u64>,
    cov: Option<f64>,
    seed: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let proposal = if adaptive {
        Proposal::Adaptive
    } else {
        Proposal::DesignPoints
    };
    let estimate = detached(py, progress, |progress| {
        let options = SamplingOptions {
            samples,
            cov,
            seed,
            threads,
            progress: Some(progress),
        };
        crate::importance_sampling(problem, proposal, &options)
    })?;
    results::estimate(py, &estimate, "importance_sampling")
}
