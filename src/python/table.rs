//! The rows and columns of a table.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::table::{self, Column, Joining, Spacing, Splitting};

/// The fields of [`Column`] and of [`Spacing`], in their order.
type ColumnTuple = (usize, usize, Option<usize>, Option<usize>, bool);
type SpacingTuple = (usize, bool, Vec<ColumnTuple>, bool, bool);

fn spacing_of((width, ends_in_number, columns, is_padded, is_headed): SpacingTuple) -> Spacing {
    let column = |(start, end, left, right, has_spaces)| Column {
        start,
        end,
        left,
        right,
        has_spaces,
    };
    let columns = columns.into_iter().map(column).collect();
    Spacing {
        width,
        ends_in_number,
        columns,
        is_padded,
        is_headed,
    }
}

#[pyclass(frozen, module = "fractile._core")]
struct Rows(table::Rows);

#[pymethods]
impl Rows {
    #[staticmethod]
    fn split(
        py: Python<'_>,
        text: &str,
        comments: Vec<usize>,
        delimiter: Option<char>,
        spacing: Option<SpacingTuple>,
    ) -> Self {
        let splitting = match (spacing, delimiter.filter(char::is_ascii)) {
            (Some(spacing), _) => Splitting::Spaces(spacing_of(spacing)),
            (None, Some(mark)) => Splitting::Delimiter(mark as u8),
            (None, None) => Splitting::Nothing,
        };
        Self(py.detach(|| table::Rows::split(text, &splitting, &comments)))
    }

    #[getter]
    fn lines<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<isize>> {
        signed(py, self.0.lines.iter().copied())
    }

    #[getter]
    fn widths<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<isize>> {
        signed(py, self.0.widths().flatten())
    }

    #[getter]
    fn wrapped(&self) -> Vec<usize> {
        self.0.wrapped.clone()
    }

    #[getter]
    fn unclosed(&self) -> Option<usize> {
        self.0.unclosed
    }

    fn row(&self, row: usize) -> PyResult<Vec<&str>> {
        match row < self.0.count() {
            true => Ok(self.0.row(row).collect()),
            false => Err(PyIndexError::new_err(row)),
        }
    }

    fn worded(&self) -> Vec<usize> {
        self.0.worded()
    }

    fn texts(&self, position: usize) -> Vec<&str> {
        self.0.column(position).collect()
    }

    fn shapes(&self, position: usize) -> Shapes {
        Shapes(table::Shapes::of(self.0.column(position)))
    }
}

#[pyclass(frozen, module = "fractile._core")]
struct Shapes(table::Shapes);

#[pymethods]
impl Shapes {
    #[new]
    fn new(cells: Vec<String>) -> Self {
        Self(table::Shapes::of(cells.iter().map(String::as_str)))
    }

    #[getter]
    fn shapes(&self) -> Vec<&str> {
        self.0.shapes.iter().map(String::as_str).collect()
    }

    #[getter]
    fn kinds<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<isize>> {
        signed(py, self.0.kinds.iter().copied())
    }

    fn pour<'py>(&self, py: Python<'py>, templates: Vec<String>) -> Bound<'py, PyArray1<f64>> {
        self.0.pour(&templates).into_pyarray(py)
    }
}

/// NumPy indexes with signed integers.
fn signed(py: Python<'_>, counts: impl Iterator<Item = usize>) -> Bound<'_, PyArray1<isize>> {
    PyArray1::from_iter(py, counts.map(usize::cast_signed))
}

/// The cells of a line: as words, with related words joined, and with all joined.
#[pyfunction]
fn spaced_cells(line: &str) -> [Vec<&str>; 3] {
    [Joining::None, Joining::Related, Joining::All].map(|joining| {
        let mut cells = Vec::new();
        table::join_words(line, joining, &mut cells);
        cells.into_iter().map(|cell| &line[cell]).collect()
    })
}

#[pyfunction]
fn marked_lines<'a>(text: &'a str, marks: &str) -> (usize, Vec<(usize, &'a str)>) {
    table::marked_lines(text, marks)
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Rows>()?;
    module.add_class::<Shapes>()?;
    module.add_function(wrap_pyfunction!(marked_lines, module)?)?;
    module.add_function(wrap_pyfunction!(spaced_cells, module)?)
}
