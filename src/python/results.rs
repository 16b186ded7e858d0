//! Results as dictionaries of plain values.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString};

use super::problem::PyProblem;
use crate::{DesignPoint, Estimate, Index, MarginSample, Moments, Problem, Search};

/// A dictionary of the listed fields of a struct, and of further `key = value` pairs.
macro_rules! record {
    ($py:expr, $source:expr, [$($field:ident),*] $(, $key:ident = $value:expr)* $(,)?) => {{
        let record = PyDict::new($py);
        $(record.set_item(pyo3::intern!($py, stringify!($field)), &$source.$field)?;)*
        $(record.set_item(pyo3::intern!($py, stringify!($key)), $value)?;)*
        record
    }};
}

pub(super) use record;

pub(super) type Record<'py> = PyResult<Bound<'py, PyDict>>;

/// The variables' names, made once for all the mappings of a result.
pub(super) fn names<'py>(py: Python<'py>, problem: &Problem) -> Vec<Bound<'py, PyString>> {
    let names = problem.variable_names().iter();
    names.map(|name| PyString::new(py, name)).collect()
}

pub(super) fn design_points<'py>(
    py: Python<'py>,
    names: &[Bound<'py, PyString>],
    points: &[DesignPoint],
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let by_name = |values: &[f64]| names.iter().zip(values).into_py_dict(py);
    let convert = |point: &DesignPoint| {
        Ok(record!(
            py,
            point,
            [beta],
            point = by_name(&point.point)?,
            alpha = by_name(&point.alpha)?
        ))
    };
    points.iter().map(convert).collect()
}

pub(super) fn index<'py>(
    problem: &Bound<'py, PyProblem>,
    index: &Index,
    second_moment: bool,
    search: Search,
) -> Record<'py> {
    let (py, problem) = (problem.py(), &problem.get().0);
    let names = names(py, problem);
    let record = record!(
        py,
        index,
        [pf, beta, evaluations, iterations, warnings],
        importance = names.iter().zip(&index.importance).into_py_dict(py)?,
        method = if second_moment {
            "hasofer_lind"
        } else {
            "form"
        },
        search = search.name(),
        converged = true,
        conditioned = Vec::from_iter(index.conditioned.iter().map(|&variable| &names[variable])),
        design_points = design_points(py, &names, &index.design_points)?,
        searches = index
            .searches
            .iter()
            .map(|(search, beta)| (search.name(), beta))
            .into_py_dict(py)?,
    );
    if second_moment {
        record.update(record!(py, index, [skew, pf_third_moment]).as_mapping())?;
    }
    Ok(record)
}

pub(super) fn moments<'py>(py: Python<'py>, moments: &Moments, method: &str) -> Record<'py> {
    Ok(record!(
        py,
        moments,
        [
            pf,
            beta,
            mean,
            std,
            skew,
            cornell,
            seed,
            samples,
            evaluations,
            warnings
        ],
        method = method
    ))
}

fn histogram<'py>(py: Python<'py>, margin: &MarginSample) -> Record<'py> {
    let record = record!(py, margin, [minimum, maximum]);
    record.update(record!(py, margin.histogram, [edges, counts, below, above]).as_mapping())?;
    Ok(record)
}

pub(super) fn estimate<'py>(py: Python<'py>, estimate: &Estimate, method: &str) -> Record<'py> {
    let margin = estimate.margin.as_ref();
    Ok(record!(
        py,
        estimate,
        [
            pf,
            beta,
            interval,
            cov,
            converged,
            seed,
            samples,
            failures,
            dropped,
            undefined,
            evaluations,
            warnings
        ],
        method = method,
        mean = margin.map(|margin| margin.mean),
        std = margin.map(|margin| margin.std),
        skew = margin.map(|margin| margin.skew),
        histogram = margin.map(|margin| histogram(py, margin)).transpose()?,
    ))
}
