//! The analyses, with their options from plain arguments.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::detached;
use super::problem::PyProblem;
use super::results;
use crate::error::choose;
use crate::moments::moments_with;
use crate::monitor::Monitor;
use crate::{IndexOptions, MomentMethod, SamplingOptions};

#[pyfunction]
pub(super) fn index<'py>(
    problem: &Bound<'py, PyProblem>,
    second_moment: bool,
    method: &str,
    start: Option<Vec<(String, f64)>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let (search, start) = (method.parse()?, start.unwrap_or_default());
    let analysis = if second_moment {
        crate::hasofer_lind
    } else {
        crate::form
    };
    let index = detached(py, None, |progress| {
        analysis(
            problem,
            &IndexOptions {
                search,
                start,
                progress: Some(progress),
            },
        )
    })?;
    results::index(py, problem, &index, second_moment, search)
}

#[pyfunction]
pub(super) fn moments<'py>(
    problem: &Bound<'py, PyProblem>,
    method: &str,
    samples: Option<u64>,
    seed: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    const NAMES: [&str; 3] = ["quasi", "taylor", "simulation"];
    let (py, problem) = (problem.py(), &problem.get().0);
    let name = choose("method", method, &NAMES.map(|name| (name, name)))?;
    let moments = detached(py, progress, |progress| {
        let monitor = Monitor::new(Some(&progress));
        let method = match name {
            "quasi" => MomentMethod::Quasi,
            "taylor" => MomentMethod::Taylor,
            _ => MomentMethod::Simulation(SamplingOptions {
                samples,
                cov: None,
                seed,
                threads,
                progress: Some(progress),
            }),
        };
        moments_with(problem, &method, &monitor)
    })?;
    results::moments(py, &moments, name)
}
