//! Workbooks, whose cells become lists of numbers and text.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::interpreter::released;
use crate::workbook::{self, Value};

type Marks<T> = Vec<(usize, usize, T)>;
type Cells = (Vec<Vec<Value>>, Marks<&'static str>, Marks<String>);

impl<'py> IntoPyObject<'py> for Value {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self {
            Self::Number(number) => number.into_bound_py_any(py),
            Self::Text(text) => text.into_bound_py_any(py),
        }
    }
}

#[pyclass(module = "fractile._core")]
struct Workbook(workbook::Workbook);

#[pymethods]
impl Workbook {
    #[new]
    fn new(py: Python<'_>, content: &[u8]) -> PyResult<Self> {
        Ok(Self(released(py, || workbook::Workbook::open(content))??))
    }

    fn titles(&self) -> Vec<String> {
        self.0.titles()
    }

    fn epoch(&self) -> &str {
        self.0.epoch()
    }

    fn read(
        &mut self,
        py: Python<'_>,
        title: &str,
        first: usize,
        count: Option<usize>,
    ) -> PyResult<Cells> {
        let count = count.unwrap_or(usize::MAX);
        let sheet = released(py, || self.0.read(title, first, count))??;
        Ok((sheet.rows, sheet.times, sheet.formulas))
    }
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Workbook>()
}
