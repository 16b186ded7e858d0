//! The samplers, which all take the same options.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::detached;
use super::problem::PyProblem;
use super::results;
use crate::{Proposal, Sampler, SamplingOptions};

#[pyfunction]
pub(super) fn sample<'py>(
    problem: &Bound<'py, PyProblem>,
    method: &str,
    samples: Option<u64>,
    cov: Option<f64>,
    seed: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let (sampler, method) = match method {
        "design_points" => (
            Sampler::Importance(Proposal::DesignPoints),
            "importance_sampling",
        ),
        _ => (method.parse()?, method),
    };
    let estimate = detached(py, progress, |progress| {
        let options = SamplingOptions {
            samples,
            cov,
            seed,
            threads,
            progress: Some(progress),
        };
        sampler.run(problem, &options)
    })?;
    results::estimate(py, &estimate, method)
}
