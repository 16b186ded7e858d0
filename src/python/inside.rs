//! The values inside a problem, which Python knows by number, and their Sobol indices.

use std::collections::HashMap;

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::InputError;
use super::call::detached;
use super::problem::PyProblem;
use super::results::{Record, record};
use crate::formula::Node;
use crate::model::inside::{Inside, Selection};
use crate::monitor::Monitor;
use crate::variance::{Request, sobol_indices};

/// A line's name, whether it is an array, and the numbers of its values.
type Line = (String, bool, Vec<usize>);

/// The variables have the first numbers, and the callbacks' outputs the next. Equal terms share one.
#[pyclass(frozen, name = "Inside", module = "fractile._core")]
pub(super) struct PyInside {
    inside: Inside,
    nodes: Vec<Node>,
    /// The number of each mode's margin, and its lines.
    #[pyo3(get)]
    modes: Vec<(usize, Vec<Line>)>,
    #[pyo3(get)]
    system: usize,
}

#[pymethods]
impl PyInside {
    #[new]
    fn new(py: Python<'_>, problem: &PyProblem) -> PyResult<Self> {
        let inside = detached(py, None, |_| Inside::new(&problem.0))?;
        let mut nodes = inside.inputs.clone();
        let mut numbers: HashMap<Node, usize> = nodes.iter().copied().zip(0..).collect();
        let mut number = |node: Node| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() - 1
            })
        };
        let mut modes = Vec::new();
        for (margin, lines) in inside.modes() {
            let lines = lines.into_iter().map(|line| {
                let values = line.nodes.iter().map(|&node| number(node));
                (line.name.clone(), line.is_array, values.collect())
            });
            let lines = lines.collect();
            modes.push((number(margin), lines));
        }
        let system = number(inside.system());
        Ok(Self {
            inside,
            nodes,
            modes,
            system,
        })
    }

    /// At least `count` valid points from this block on, and the next block.
    fn draw<'py>(
        &self,
        py: Python<'py>,
        seed: u64,
        mut block: u64,
        count: usize,
    ) -> PyResult<(Bound<'py, PyArray2<f64>>, u64)> {
        let x = detached(py, None, |progress| {
            (self.inside).draw(seed, &mut block, count, &Monitor::new(Some(&progress)))
        })?;
        Ok((table(py, x, self.inside.variables())?, block))
    }

    /// Whether `valid` admits a point.
    fn admits(&self, py: Python<'_>, x: PyReadonlyArray2<f64>) -> PyResult<bool> {
        let x = self.points(&x)?;
        detached(py, None, |progress| {
            let kept = self.inside.admitted(&x, &Monitor::new(Some(&progress)))?;
            Ok(!kept.is_empty())
        })
    }

    /// A row for each of the values with these numbers.
    fn values<'py>(
        &self,
        py: Python<'py>,
        numbers: Vec<usize>,
        x: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (x, selection) = (self.points(&x)?, self.select(&numbers)?);
        let values = detached(py, None, |_| selection.values(&self.inside.problem, &x))?;
        table(py, values, numbers.len())
    }

    fn dependent_groups(&self, py: Python<'_>) -> PyResult<Vec<usize>> {
        detached(py, None, |progress| {
            self.inside.dependent_groups(&Monitor::new(Some(&progress)))
        })
    }

    #[expect(clippy::too_many_arguments)]
    fn sobol_indices<'py>(
        &self,
        py: Python<'py>,
        number: usize,
        groups: Vec<Vec<usize>>,
        samples: Option<u64>,
        max_evaluations: Option<u64>,
        batch: usize,
        seed: u64,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> Record<'py> {
        let quantity = self.select(&[number])?;
        let indices = detached(py, progress, |progress| {
            sobol_indices(&Request {
                inside: &self.inside,
                quantity: &quantity,
                groups: &groups,
                samples,
                max_evaluations,
                batch,
                seed,
                threads,
                monitor: &Monitor::new(Some(&progress)),
            })
        })?;
        let shares = indices
            .shares
            .iter()
            .map(|pair| pair.map(|share| (share.value, share.interval)));
        Ok(record!(
            py,
            indices,
            [mean, std, samples, evaluations, surrogate_error, warnings],
            shares = shares.collect::<Vec<_>>()
        ))
    }
}

impl PyInside {
    fn points(&self, x: &PyReadonlyArray2<f64>) -> PyResult<Vec<f64>> {
        let x = x.as_array();
        if x.nrows() != self.inside.variables() || x.is_empty() {
            return Err(InputError::new_err(
                "the array needs one row for each variable",
            ));
        }
        Ok(x.as_slice()
            .map_or_else(|| x.iter().copied().collect(), <[f64]>::to_vec))
    }

    fn select(&self, numbers: &[usize]) -> PyResult<Selection> {
        let nodes = numbers
            .iter()
            .map(|&number| self.nodes.get(number).copied());
        match nodes.collect::<Option<Vec<_>>>() {
            Some(nodes) if !nodes.is_empty() => Ok(self.inside.select(&nodes)),
            _ => Err(InputError::new_err("the problem has no such values")),
        }
    }
}

fn table(py: Python<'_>, values: Vec<f64>, rows: usize) -> PyResult<Bound<'_, PyArray2<f64>>> {
    let count = values.len() / rows;
    PyArray1::from_vec(py, values).reshape([rows, count])
}
