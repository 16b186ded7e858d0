//! The analyses, with their options from plain arguments.

use pyo3::prelude::*;

use super::call::{Start, sampling, searching};
use super::problem::PyProblem;
use super::results::{self, Record};
use crate::error::choose;
use crate::moments::moments_with;
use crate::monitor::Monitor;
use crate::{MomentMethod, Proposal, Sampler};

#[pyfunction]
#[pyo3(signature = (problem, second_moment, method, start, max_evaluations=None, progress=None))]
pub(super) fn index<'py>(
    problem: &Bound<'py, PyProblem>,
    second_moment: bool,
    method: &str,
    start: Start,
    max_evaluations: Option<u64>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let index = searching(
        problem,
        method,
        start,
        max_evaluations,
        progress,
        |problem, options| match second_moment {
            true => crate::hasofer_lind(problem, &options),
            false => crate::form(problem, &options),
        },
    )?;
    results::index(problem, &index, second_moment, method.parse()?)
}

#[pyfunction]
pub(super) fn moments<'py>(
    problem: &Bound<'py, PyProblem>,
    method: &str,
    samples: Option<u64>,
    seed: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    const NAMES: [&str; 3] = ["quasi", "taylor", "simulation"];
    let name = choose("method", method, &NAMES.map(|name| (name, name)))?;
    let options = (samples, None, seed, threads);
    let moments = sampling(problem, options, progress, |problem, options| {
        let monitor = Monitor::new(options.progress.as_ref());
        let method = match name {
            "quasi" => MomentMethod::Quasi,
            "taylor" => MomentMethod::Taylor,
            _ => MomentMethod::Simulation(options),
        };
        moments_with(problem, &method, &monitor)
    })?;
    results::moments(problem.py(), &moments, name)
}

/// Any sampler of the table, by name.
#[pyfunction]
pub(super) fn sample<'py>(
    problem: &Bound<'py, PyProblem>,
    method: &str,
    samples: Option<u64>,
    cov: Option<f64>,
    seed: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let (sampler, method) = match method {
        "design_points" => (
            Sampler::Importance(Proposal::DesignPoints),
            "importance_sampling",
        ),
        _ => (method.parse()?, method),
    };
    let options = (samples, cov, seed, threads);
    let estimate = sampling(problem, options, progress, |problem, options| {
        sampler.run(problem, &options)
    })?;
    results::estimate(problem.py(), &estimate, method)
}
