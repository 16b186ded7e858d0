//! A sweep, from and to arrays.

use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::InputError;
use super::call::sampling;
use super::problem::PyProblem;
use crate::sweep::sweep_unless;
use crate::{Error, SweepMethod, SweepOptions};

/// Ctrl-C and `sys.exit` in a user's function end the sweep; other errors only flag their case.
fn is_fatal(error: &Error) -> bool {
    let Error::Callback(source) = error else {
        return false;
    };
    let raised = source.downcast_ref::<PyErr>();
    raised.is_some_and(|raised| Python::attach(|py| !raised.is_instance_of::<PyException>(py)))
}

#[pyfunction]
#[expect(
    clippy::too_many_arguments,
    reason = "the options of the Python function"
)]
pub(super) fn sweep<'py>(
    problem: &Bound<'py, PyProblem>,
    names: Vec<String>,
    values: PyReadonlyArray2<f64>,
    method: &str,
    search: &str,
    formula: Option<&str>,
    samples: Option<u64>,
    cov: Option<f64>,
    seed: Option<u64>,
    threads: Option<usize>,
    design_points: bool,
    progress: Option<Py<PyAny>>,
    whole: Option<usize>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, values) = (problem.py(), values.as_array());
    let column = |(name, row): (_, numpy::ndarray::ArrayView1<'_, f64>)| {
        (String::as_str(name), row.to_vec())
    };
    if values.nrows() != names.len() {
        return Err(InputError::new_err("the array needs one row for each name"));
    }
    // Copied, since another thread may change the array once the GIL is released.
    let columns: Vec<_> = names.iter().zip(values.rows()).map(column).collect();
    let cases: Vec<(&str, &[f64])> = columns
        .iter()
        .map(|(name, values)| (*name, &values[..]))
        .collect();
    let method = match method {
        "form" => SweepMethod::Form,
        "hasofer_lind" => SweepMethod::HasoferLind,
        "sorm" => SweepMethod::Sorm(formula.map(str::parse).transpose()?),
        "analyze" => SweepMethod::Analyze,
        sampler => SweepMethod::Sampling(sampler.parse()?),
    };
    let search = search.parse()?;
    let options = (samples, cov, seed, threads);
    let sweep = sampling(problem, options, progress, |problem, sampling| {
        let options = SweepOptions {
            method,
            search,
            design_points,
            sampling,
        };
        sweep_unless(problem, &cases, &options, whole, is_fatal)
    })?;
    let variables = problem.get().0.variable_names();

    let by_variable = |columns: Vec<Vec<f64>>| {
        let arrays = columns.into_iter().map(|column| column.into_pyarray(py));
        variables.iter().zip(arrays).into_py_dict(py)
    };
    let extra = sweep
        .extra
        .into_iter()
        .map(|(name, column)| (name, column.into_pyarray(py)));
    let record = PyDict::new(py);
    record.set_item("beta", sweep.beta.into_pyarray(py))?;
    record.set_item("pf", sweep.pf.into_pyarray(py))?;
    record.set_item("converged", sweep.converged.into_pyarray(py))?;
    record.set_item("extra", extra.into_py_dict(py)?)?;
    record.set_item("design_point", by_variable(sweep.design_point)?)?;
    record.set_item("alpha", by_variable(sweep.alpha)?)?;
    record.set_item("messages", sweep.messages.texts)?;
    record.set_item("message", sweep.messages.numbers.into_pyarray(py))?;
    record.set_item("seed", sweep.seed)?;
    record.set_item("evaluations", sweep.evaluations)?;
    Ok(record)
}
