//! The private native module of the Python package: conversion only.

mod analyses;
mod analyze;
mod call;
mod copula;
mod distributed;
mod distribution;
mod evidence;
mod field;
mod inside;
mod interpreter;
mod lifetime;
mod pivots;
mod problem;
mod results;
mod sweep;
mod systems;
mod table;
mod workbook;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::Error;

pyo3::import_exception!(fractile, InputError);
pyo3::import_exception!(fractile, ConvergenceError);
pyo3::import_exception!(fractile, FractileError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => InputError::new_err(message),
            Error::Convergence(message) => ConvergenceError::new_err(message),
            Error::Callback(source) => match source.downcast::<PyErr>() {
                Ok(original) => *original,
                Err(other) => FractileError::new_err(other.to_string()),
            },
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        }
    }
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<distribution::PyDistribution>()?;
    module.add_class::<field::Weights>()?;
    module.add_class::<problem::PyProblem>()?;
    module.add_class::<inside::PyInside>()?;
    module.add_class::<analyze::Surrogate>()?;
    module.add_function(wrap_pyfunction!(analyses::index, module)?)?;
    module.add_function(wrap_pyfunction!(analyses::moments, module)?)?;
    module.add_function(wrap_pyfunction!(analyze::analyze, module)?)?;
    module.add_function(wrap_pyfunction!(analyze::active_learning, module)?)?;
    module.add_function(wrap_pyfunction!(analyze::suits_learning, module)?)?;
    module.add_function(wrap_pyfunction!(distributed::merge_tallies, module)?)?;
    module.add_function(wrap_pyfunction!(distributed::write_tallies, module)?)?;
    module.add_function(wrap_pyfunction!(pivots::pivot_samples, module)?)?;
    module.add_function(wrap_pyfunction!(problem::formula_names, module)?)?;
    module.add_function(wrap_pyfunction!(problem::split_formula, module)?)?;
    module.add_function(wrap_pyfunction!(analyses::sample, module)?)?;
    systems::register(module)?;
    module.add_function(wrap_pyfunction!(sweep::sweep, module)?)?;
    copula::register(module)?;
    evidence::register(module)?;
    lifetime::register(module)?;
    table::register(module)?;
    workbook::register(module)?;
    module.add("instruction_set", crate::math::vector::instruction_set())?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))
}
