//! Evidence, and the probability of failure given it.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::sampling;
use super::distribution::PyDistribution;
use super::interpreter::released;
use super::problem::PyProblem;
use super::results::{Record, record};
use crate::evidence::{Evidence, Item, Outcome};

#[derive(FromPyObject)]
enum Seen<'py> {
    Measured(f64, f64, bool),
    Inspected(Bound<'py, PyDistribution>, bool),
}

/// The number of its quantity, what was seen unless it just held, its time and its label.
type PyItem<'py> = (usize, Option<Seen<'py>>, Option<f64>, String);

#[pyclass(frozen, name = "Evidence", module = "fractile._core")]
pub(super) struct PyEvidence(pub(super) Evidence);

#[pymethods]
impl PyEvidence {
    #[new]
    fn new(
        problem: &Bound<'_, PyProblem>,
        quantities: Vec<Bound<'_, PyProblem>>,
        items: Vec<PyItem>,
    ) -> PyResult<Self> {
        let item = |(quantity, seen, time, label): PyItem| Item {
            outcome: match seen {
                Some(Seen::Measured(value, error, is_relative)) => Outcome::Measured {
                    value,
                    error,
                    is_relative,
                },
                Some(Seen::Inspected(detection, found)) => Outcome::Inspected {
                    detection: detection.get().0.clone(),
                    found,
                },
                None => Outcome::Held,
            },
            quantity,
            time,
            label,
        };
        let items = items.into_iter().map(item).collect();
        let quantities: Vec<_> = quantities.iter().map(|each| each.get().0.clone()).collect();
        let (py, problem) = (problem.py(), &problem.get().0);
        Ok(Self(released(py, || {
            Evidence::new(problem, &quantities, items)
        })??))
    }
}

#[pyfunction]
#[expect(clippy::too_many_arguments)]
fn update<'py>(
    problem: &Bound<'py, PyProblem>,
    evidence: &PyEvidence,
    fails: bool,
    cov: f64,
    seed: u64,
    budget: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let options = (budget, Some(cov), Some(seed), threads);
    let found = sampling(problem, options, progress, |problem, options| {
        crate::evidence::update(problem, &evidence.0, fails, &options)
    })?;
    Ok(record!(
        problem.py(),
        found,
        [
            pf,
            interval,
            cov,
            converged,
            log_likelihood,
            before,
            after,
            evaluations,
            warnings
        ]
    ))
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(update, module)?)?;
    module.add_class::<PyEvidence>()
}
