//! The probability of failure year by year.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::detached;
use super::evidence::PyEvidence;
use super::problem::PyProblem;
use crate::lifetime::{Options, Year};

#[derive(FromPyObject)]
struct Request {
    years: usize,
    survived: usize,
    renewed: Vec<usize>,
    conditions_draws: bool,
    time: Option<String>,
    cov: f64,
    seed: u64,
    budget: u64,
    threads: Option<usize>,
}

#[pyfunction]
fn lifetime<'py>(
    problem: &Bound<'py, PyProblem>,
    request: Request,
    evidence: Option<Bound<'py, PyEvidence>>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let options = Options {
        years: request.years,
        survived: request.survived,
        renewed: request.renewed,
        evidence: evidence.map(|evidence| evidence.get().0.clone()),
        conditions_draws: request.conditions_draws,
        time: request.time,
        cov: request.cov,
        seed: request.seed,
        budget: request.budget,
        threads: request.threads,
    };
    let life = detached(py, progress, |progress| {
        crate::lifetime::lifetime(problem, &options, Some(&progress))
    })?;
    let record = PyDict::new(py);
    let column = |name: &str, of: fn(&Year) -> f64| {
        record.set_item(name, life.years.iter().map(of).collect::<Vec<_>>())
    };
    column("cumulative_pf", |year| year.cumulative.value())?;
    column("cumulative_error", |year| year.cumulative.error())?;
    column("rate", |year| year.rate.value())?;
    column("rate_error", |year| year.rate.error())?;
    column("prior_cumulative_pf", |year| year.prior.value())?;
    record.set_item("quantile", life.quantile)?;
    record.set_item("is_precise", life.is_precise)?;
    record.set_item("is_covered", life.is_covered)?;
    record.set_item("scarce", life.scarce)?;
    record.set_item("evaluations", life.evaluations)?;
    Ok(record)
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(lifetime, module)?)
}
