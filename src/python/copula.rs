//! Copulas, for fitting them and for their parameters.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::interpreter::released;
use crate::dependence::copula::Copula;

/// What `Copula._spec()` returns: the family, the members' names, the arguments that are numbers,
/// and the one that is a matrix, by rows.
pub(super) type Spec = (
    String,
    Vec<String>,
    Vec<(String, f64)>,
    Option<(String, Vec<f64>)>,
);

/// The members' names and their copula.
pub(super) fn read(
    (family, names, arguments, matrix): Spec,
) -> crate::Result<(Vec<String>, Copula)> {
    let arguments: Vec<_> = arguments
        .iter()
        .map(|(key, x)| (key.as_str(), *x))
        .collect();
    let matrix = matrix.as_ref().map(|(key, x)| (key.as_str(), x.as_slice()));
    let copula = Copula::named(&family, names.len(), &arguments, matrix)?;
    Ok((names, copula))
}

#[pyclass(frozen, name = "Copula", module = "fractile._core")]
struct PyCopula(Copula);

#[pymethods]
impl PyCopula {
    #[new]
    fn new(py: Python<'_>, spec: Spec) -> PyResult<Self> {
        Ok(Self(released(py, || read(spec))??.1))
    }

    fn parameter(&self) -> Vec<f64> {
        self.0.parameter().to_vec()
    }

    fn rank_correlations(&self, py: Python<'_>, kendall: bool) -> PyResult<Vec<f64>> {
        released(py, || self.0.rank_correlations(kendall))
    }

    /// A function at standard normal points. These and the results are flat, a point after another.
    fn apply<'py>(
        &self,
        py: Python<'py>,
        function: &str,
        points: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        type AtPoint = fn(&Copula, &[f64], &mut [f64]);
        let (copula, n) = (&self.0, self.0.size());
        let points = points.as_array().to_vec();
        let (width, at_point): (usize, AtPoint) = match function {
            "fill" => {
                return Ok(PyArray1::from_vec(
                    py,
                    released(py, || fill(copula, &points))?,
                ));
            }
            "correlate" => (n, Copula::correlate),
            "decorrelate" => (n, Copula::decorrelate),
            "log_density" => (1, |copula, z, out| out[0] = copula.log_density(z)),
            "jacobian" => (n * n, Copula::jacobian),
            // The derivative of the Jacobian along the point itself.
            "jacobian_rate" => (n * n, |copula, u, out| copula.jacobian_rate(u, u, out)),
            _ => return Err(PyValueError::new_err(format!("no function '{function}'"))),
        };
        let mut results = vec![0.0; points.len() / n * width];
        released(py, || {
            for (point, out) in points.chunks_exact(n).zip(results.chunks_exact_mut(width)) {
                at_point(copula, point, out);
            }
        })?;
        Ok(PyArray1::from_vec(py, results))
    }
}

/// The Rosenblatt map as samplers apply it.
fn fill(copula: &Copula, points: &[f64]) -> Vec<f64> {
    let n = copula.size();
    let column = |k: usize| points.chunks_exact(n).map(|point| point[k]).collect();
    let columns: Vec<Vec<f64>> = (0..n).map(column).collect();
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    let (mut results, mut z) = (points.to_vec(), vec![0.0; points.len() / n]);
    for k in 0..n {
        copula.fill(&columns[..=k], &mut z);
        for (point, &z) in results.chunks_exact_mut(n).zip(&z) {
            point[k] = z;
        }
    }
    results
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyCopula>()
}
