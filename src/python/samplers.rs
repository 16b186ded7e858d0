//! The samplers, which all take the same options.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::detached;
use super::problem::PyProblem;
use super::results;
use crate::error::choose;
use crate::{Estimate, Problem, Result, SamplingOptions};

type Sampler = fn(&Problem, &SamplingOptions) -> Result<Estimate>;

const SAMPLERS: &[(&str, Sampler)] = &[
    ("monte_carlo", crate::monte_carlo),
    ("latin_hypercube", crate::latin_hypercube),
    ("sobol", crate::sobol),
    ("subset_simulation", crate::subset_simulation),
    ("line_sampling", crate::line_sampling),
    ("directional_sampling", crate::directional_sampling),
];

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
    let sampler = choose("method", method, SAMPLERS)?;
    let estimate = detached(py, progress, |progress| {
        let options = SamplingOptions {
            samples,
            cov,
            seed,
            threads,
            progress: Some(progress),
        };
        sampler(problem, &options)
    })?;
    results::estimate(py, &estimate, method)
}
