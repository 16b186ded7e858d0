//! Simulated small samples, as an array.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::call::detached;
use crate::monitor::Monitor;
use crate::pivots::Plan;
use crate::sampling::driver::thread_count;

/// The rows of [`Plan::simulate`], end to end.
#[pyfunction]
pub(super) fn pivot_samples(
    py: Python<'_>,
    size: usize,
    rate: f64,
    replicates: usize,
    samples: usize,
) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let plan = Plan {
        size,
        rate,
        replicates,
        samples,
    };
    let rows = detached(py, None, |progress| {
        plan.simulate(thread_count(None), &Monitor::new(Some(&progress)))
    })?;
    Ok(rows.into_flattened().into_pyarray(py))
}
