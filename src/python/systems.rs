//! SORM, systems and sensitivities.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::call::{Start, searching};
use super::problem::PyProblem;
use super::results::{self, Record, design_points, record};
use crate::{Basis, CutSet, Mode, SormOptions};

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(sorm, module)?)?;
    module.add_function(wrap_pyfunction!(sensitivities, module)?)?;
    module.add_function(wrap_pyfunction!(moving_planes, module)?)?;
    module.add_function(wrap_pyfunction!(system, module)?)
}

#[pyfunction]
#[pyo3(signature = (problem, search, start, formula, max_evaluations=None, progress=None))]
pub(super) fn sorm<'py>(
    problem: &Bound<'py, PyProblem>,
    search: &str,
    start: Start,
    formula: Option<&str>,
    max_evaluations: Option<u64>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let (py, formula) = (problem.py(), formula.map(str::parse).transpose()?);
    let found = searching(
        problem,
        search,
        start,
        max_evaluations,
        progress,
        |problem, index| crate::sorm(problem, &SormOptions { index, formula }),
    )?;
    let answer = results::index(problem, &found.first_order, false, search.parse()?)?;
    let formulas = || {
        found
            .formulas
            .iter()
            .map(|(formula, pf)| (formula.name(), pf.as_ref()))
    };
    let own = record!(
        py,
        found,
        [pf, beta, curvatures],
        method = "sorm",
        formula = found.formula.name(),
        pf_form = found.first_order.pf,
        beta_form = found.first_order.beta,
        reasons = formulas()
            .filter_map(|(name, pf)| Some((name, pf.err()?)))
            .into_py_dict(py)?,
    );
    answer.update(own.as_mapping())?;
    for (name, pf) in formulas() {
        answer.set_item(format!("pf_{name}"), pf.ok())?;
    }
    Ok(answer)
}

#[pyfunction]
#[pyo3(signature = (problem, second_moment, search, start, max_evaluations=None, progress=None))]
pub(super) fn sensitivities<'py>(
    problem: &Bound<'py, PyProblem>,
    second_moment: bool,
    search: &str,
    start: Start,
    max_evaluations: Option<u64>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let basis = if second_moment {
        Basis::HasoferLind
    } else {
        Basis::Form
    };
    let found = searching(
        problem,
        search,
        start,
        max_evaluations,
        progress,
        |problem, options| crate::sensitivities(problem, basis, &options),
    )?;
    let answer = results::index(problem, &found.index, second_moment, search.parse()?)?;
    let (py, problem) = (problem.py(), &problem.get().0);
    let by_name =
        |names: &[String], values: &[Option<f64>]| names.iter().zip(values).into_py_dict(py);
    answer.set_item("mean", by_name(problem.variable_names(), &found.mean)?)?;
    answer.set_item("std", by_name(problem.variable_names(), &found.std)?)?;
    answer.set_item(
        "parameters",
        by_name(problem.parameter_names(), &found.parameters)?,
    )?;
    Ok(answer)
}

#[pyfunction]
#[pyo3(signature = (problem, search, start, max_evaluations=None, progress=None))]
pub(super) fn system<'py>(
    problem: &Bound<'py, PyProblem>,
    search: &str,
    start: Start,
    max_evaluations: Option<u64>,
    progress: Option<Py<PyAny>>,
) -> Record<'py> {
    let found = searching(
        problem,
        search,
        start,
        max_evaluations,
        progress,
        |problem, options| crate::system(problem, &options),
    )?;
    let (py, problem) = (problem.py(), &problem.get().0);
    let names = results::names(py, problem);
    let mode_names = || found.modes.iter().map(|mode| &mode.name);
    let fraction = |share: f64| share / found.pf;
    let mode = |mode: &Mode| -> Record<'py> {
        Ok(record!(
            py,
            mode,
            [pf, beta, share],
            fraction = mode.share.map(fraction),
            design_points = design_points(py, &names, &mode.design_points)?,
        ))
    };
    let cut_set = |set: &CutSet| -> Record<'py> {
        let point = (set.design_point.as_ref()).map(|x| names.iter().zip(x).into_py_dict(py));
        Ok(record!(
            py,
            set,
            [pf, beta, share],
            fraction = fraction(set.share),
            modes = set
                .modes
                .iter()
                .map(|&mode| &found.modes[mode].name)
                .collect::<Vec<_>>(),
            design_point = point.transpose()?,
        ))
    };
    let modes = found.modes.iter().map(mode).collect::<PyResult<Vec<_>>>()?;
    let rows = (found.correlation.iter())
        .map(|row| mode_names().zip(row).into_py_dict(py))
        .collect::<PyResult<Vec<_>>>()?;
    Ok(record!(
        py,
        found,
        [
            pf,
            beta,
            integration_error,
            simple_bounds,
            ditlevsen_bounds,
            evaluations,
            warnings
        ],
        method = "system",
        modes = mode_names().zip(modes).into_py_dict(py)?,
        correlation = mode_names().zip(rows).into_py_dict(py)?,
        cut_sets = found
            .cut_sets
            .iter()
            .map(cut_set)
            .collect::<PyResult<Vec<_>>>()?,
    ))
}

/// The planes of a series system at these values of some parameters: for each its mode, index,
/// normal and derivatives by those parameters.
#[pyfunction]
fn moving_planes<'py>(problem: &Bound<'py, PyProblem>, values: Vec<(String, f64)>) -> Record<'py> {
    let values = Vec::from_iter(values.iter().map(|(name, value)| (&name[..], *value)));
    let found = searching(problem, "all", None, None, None, |problem, options| {
        crate::system::moving_planes::moving_planes(&problem.with_parameters(&values)?, &options)
    })?;
    let (py, problem) = (problem.py(), &problem.get().0);
    let numbers = values
        .iter()
        .map(|(name, _)| problem.parameter_number(name));
    let numbers = numbers.collect::<crate::Result<Vec<_>>>()?;
    let planes = found.planes.as_ref().map(|planes| {
        Vec::from_iter(planes.iter().map(|(mode, plane, slopes)| {
            let slopes = PyArray1::from_iter(py, numbers.iter().map(|&number| slopes[number]));
            let alpha = PyArray1::from_slice(py, &plane.alpha);
            (mode, plane.beta, alpha, slopes)
        }))
    });
    Ok(record!(py, found, [evaluations, warnings], planes = planes))
}
