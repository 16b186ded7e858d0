//! Random fields. Among a problem's variables, a field's weights stand in place of its first term.

use std::sync::Arc;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::InputError;
use crate::dependence::{Expansion, Fields};

/// A row for each point of a field, and a column for each term.
#[pyclass(frozen, module = "fractile._core")]
pub(super) struct Weights {
    values: Arc<[f64]>,
    shape: (usize, usize),
}

#[pymethods]
impl Weights {
    #[new]
    fn new(weights: PyReadonlyArray2<f64>) -> Self {
        let weights = weights.as_array();
        Self {
            values: weights.iter().copied().collect(),
            shape: weights.dim(),
        }
    }
}

/// The fields among variables whose last ones are the fields' points.
pub(super) fn fields(variables: &[(String, Bound<'_, PyAny>)]) -> PyResult<Fields> {
    let (mut fields, mut end) = (Vec::new(), variables.len());
    for (first, (_, spec)) in variables.iter().enumerate().rev() {
        let Ok(weights) = spec.cast::<Weights>() else {
            continue;
        };
        let (points, terms) = weights.get().shape;
        if first + terms + points > end {
            return Err(InputError::new_err("a field lacks some of its variables"));
        }
        fields.push(Expansion {
            terms: first..first + terms,
            points: end - points..end,
            weights: Arc::clone(&weights.get().values),
        });
        end -= points;
    }
    fields.reverse();
    Ok(Fields(fields))
}
