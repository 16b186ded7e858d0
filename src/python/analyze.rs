//! `analyze` and `active_learning`, with their account.

use std::sync::{Arc, OnceLock};

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::InputError;
use super::call::detached;
use super::interpreter::call;
use super::problem::PyProblem;
use super::results::{self, Record, record};
use crate::analyze::analyze_by_learning;
use crate::{
    Analysis, AnalyzeOptions, LearningOptions, ModeShare, Observer, Points, Problem, Round, Runs,
};

#[pyfunction]
pub(super) fn analyze<'py>(
    problem: &Bound<'py, PyProblem>,
    cov: f64,
    seed: Option<u64>,
    max_evaluations: Option<u64>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let analysis = detached(py, progress, |progress| {
        let progress = Some(progress);
        crate::analyze(
            problem,
            &AnalyzeOptions {
                cov,
                seed,
                max_evaluations,
                threads,
                progress,
            },
        )
    })?;
    account(py, problem, &analysis)
}

#[pyfunction]
pub(super) fn suits_learning(problem: &PyProblem, max_evaluations: Option<u64>) -> bool {
    crate::analyze::suits_learning(&problem.0, max_evaluations)
}

#[pyfunction]
#[expect(clippy::too_many_arguments)]
pub(super) fn active_learning<'py>(
    problem: &Bound<'py, PyProblem>,
    tolerance: f64,
    max_evaluations: Option<u64>,
    batch: usize,
    seed: Option<u64>,
    threads: Option<usize>,
    earlier: Vec<(PyReadonlyArray2<f64>, PyReadonlyArray2<f64>)>,
    progress: Option<Py<PyAny>>,
    observe: Option<Py<PyAny>>,
) -> Record<'py> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let earlier = earlier.iter().map(|(inputs, outputs)| {
        let mut runs = Runs::default();
        for (x, y) in (inputs.as_array().rows().into_iter()).zip(outputs.as_array().rows()) {
            runs.push(&x.to_vec(), &y.to_vec());
        }
        runs
    });
    let (earlier, raised) = (earlier.collect(), Arc::new(OnceLock::new()));
    let slot = Arc::clone(&raised);
    let observer = observe.map(|observe| {
        Observer::new(move |round| {
            let outcome = Python::attach(|py| {
                call(observe.bind(py), (round.runs, round.pf, round.interval)).map(drop)
            });
            outcome
                .err()
                .into_iter()
                .for_each(|error| drop(slot.set(error)));
        })
    });
    let outcome = detached(py, progress, |progress| {
        // An exception in the observer, such as Ctrl-C, ends the run at the next check.
        let raised = Arc::clone(&raised);
        let progress = Some(progress.until(move || raised.get().is_some()));
        analyze_by_learning(
            problem,
            &LearningOptions {
                tolerance,
                max_evaluations,
                batch,
                seed,
                threads,
                earlier,
                progress,
                observer,
            },
        )
    });
    if let Some(error) = raised.get() {
        return Err(error.clone_ref(py));
    }
    let (analysis, surrogate) = outcome?;
    let record = account(py, problem, &analysis)?;
    record.set_item("surrogate", Surrogate(surrogate))?;
    Ok(record)
}

/// The means of a learned surrogate.
#[pyclass(frozen, module = "fractile._core")]
pub(super) struct Surrogate(Problem);

#[pymethods]
impl Surrogate {
    /// What the callback with this number would return for these points and parameters.
    fn predict<'py>(
        &self,
        py: Python<'py>,
        number: usize,
        x: PyReadonlyArray2<f64>,
        parameters: Vec<f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (x, problem) = (x.as_array(), &self.0);
        let fits = x.nrows() == problem.variable_names().len()
            && parameters.len() == problem.parameter_names().len();
        let Some(callback) = problem.callbacks().get(number).filter(|_| fits) else {
            return Err(InputError::new_err(
                "the points don't fit the surrogate's problem",
            ));
        };
        let (values, count): (Vec<f64>, _) = (x.iter().copied().collect(), x.ncols());
        let mut outputs = vec![0.0; callback.outputs.len() * count];
        if count > 0 {
            let points = Points {
                values: &values,
                count,
                parameters: &parameters,
            };
            py.detach(|| callback.function.evaluate(points, &mut outputs))
                .map_err(crate::Error::Callback)?;
        }
        Ok(PyArray1::from_vec(py, outputs))
    }
}

fn account<'py>(py: Python<'py>, problem: &Problem, analysis: &Analysis) -> Record<'py> {
    let record = results::estimate(py, &analysis.estimate, "analyze")?;
    let (names, form) = (results::names(py, problem), analysis.form.as_ref());
    let points = form.map_or(&[][..], |form| &form.design_points);
    let round = |round: &Round| -> Record<'py> { Ok(record!(py, round, [runs, pf, interval])) };
    let mode = |mode: &ModeShare| -> PyResult<_> {
        let share = mode.fraction * analysis.estimate.pf;
        Ok((
            mode.name.clone(),
            record!(py, mode, [fraction, involvement], share = share),
        ))
    };
    let own = record!(
        py,
        analysis,
        [steps],
        form_pf = form.map(|form| form.pf),
        form_beta = form.map(|form| form.beta),
        design_points = results::design_points(py, &names, points)?,
        importance = names.iter().zip(&analysis.importance).into_py_dict(py)?,
        history = analysis
            .history
            .iter()
            .map(round)
            .collect::<PyResult<Vec<_>>>()?,
        modes = (analysis
            .modes
            .iter()
            .map(mode)
            .collect::<PyResult<Vec<_>>>()?)
        .into_py_dict(py)?,
    );
    record.update(own.as_mapping())?;
    Ok(record)
}
