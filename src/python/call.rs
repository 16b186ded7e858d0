//! Running an analysis without the GIL, while still answering to Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;

use super::FractileError;
use crate::{Progress, Result};

/// Runs `analysis` with a [`Progress`] that checks for signals and calls `report`.
/// An exception from either ends the analysis and is raised as itself.
pub(super) fn detached<T: Send>(
    py: Python<'_>,
    report: Option<Py<PyAny>>,
    analysis: impl FnOnce(Progress) -> Result<T> + Send,
) -> PyResult<T> {
    let raised = Arc::new(OnceLock::<PyErr>::new());
    let slot = Arc::clone(&raised);
    let progress = Progress::new(move |done, total| {
        let outcome = Python::attach(|py| {
            py.check_signals()?;
            report
                .as_ref()
                .map_or(Ok(()), |report| report.call1(py, (done, total)).map(drop))
        });
        match outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(error) => {
                slot.get_or_init(|| error);
                ControlFlow::Break(())
            }
        }
    });
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| analysis(progress))));
    if let Some(error) = raised.get() {
        return Err(error.clone_ref(py));
    }
    match outcome {
        Ok(result) => Ok(result?),
        Err(_) => Err(FractileError::new_err(
            "internal error in fractile; please report it with the problem that caused it",
        )),
    }
}
