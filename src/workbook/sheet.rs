//! Gathers the cells of a sheet into rows.

use calamine::Data;

use super::{MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_large};
use crate::error::Result;

/// What a cell holds.
#[derive(Clone)]
pub(crate) enum Value {
    Number(f64),
    /// Also an empty cell, a truth value, an error, and a formula without a saved value.
    Text(String),
}

/// The rows from the top of a sheet to its last value. Rows and columns count from 0.
#[derive(Default)]
pub(crate) struct Sheet {
    pub(crate) rows: Vec<Vec<Value>>,
    /// The cells that are times: a "date" or "span" in days, or an "iso date" or "iso span".
    pub(crate) times: Vec<(usize, usize, &'static str)>,
    /// The formulas that gave a number.
    pub(crate) formulas: Vec<(usize, usize, String)>,
    first: usize,
    rows_left: usize,
    cells: usize,
    bytes: usize,
}

impl Sheet {
    pub(super) fn new(first: usize, count: usize) -> Self {
        Self {
            first,
            rows_left: count,
            ..Self::default()
        }
    }

    /// Adds a cell, and tells whether more are wanted.
    pub(super) fn put(
        &mut self,
        place: (u32, u32),
        data: Data,
        formula: Option<String>,
    ) -> Result<bool> {
        let (row, column) = (place.0 as usize, place.1 as usize);
        self.bytes += formula.as_ref().map_or(0, String::len);
        if row >= MAX_ROWS || column >= MAX_COLUMNS || self.bytes > MAX_BYTES {
            return Err(too_large());
        }
        let (value, time) = convert(data, formula.as_deref());
        if row < self.first || matches!(&value, Value::Text(text) if text.is_empty()) {
            return Ok(true);
        }
        if row >= self.rows.len() {
            if self.rows_left == 0 {
                return Ok(false);
            }
            self.rows_left -= 1;
            self.rows.resize_with(row + 1, Vec::new);
        }
        match (&value, time, formula) {
            (_, Some(kind), _) => self.times.push((row, column, kind)),
            (Value::Text(text), ..) => self.bytes += text.len(),
            (_, _, Some(text)) => self.formulas.push((row, column, text)),
            _ => {}
        }
        let cells = &mut self.rows[row];
        self.cells += (column + 1).saturating_sub(cells.len()).max(1);
        if self.cells > MAX_CELLS {
            return Err(too_large());
        }
        if column >= cells.len() {
            cells.resize(column + 1, Value::Text(String::new()));
        }
        cells[column] = value;
        Ok(true)
    }
}

fn convert(data: Data, formula: Option<&str>) -> (Value, Option<&'static str>) {
    let text = match data {
        Data::Int(number) => return (Value::Number(number as f64), None),
        Data::Float(number) if number.is_finite() => return (Value::Number(number), None),
        Data::DateTime(time) => {
            let kind = if time.is_duration() { "span" } else { "date" };
            return (Value::Number(time.as_f64()), Some(kind));
        }
        Data::DateTimeIso(text) => return (Value::Text(text), Some("iso date")),
        Data::DurationIso(text) => return (Value::Text(text), Some("iso span")),
        Data::Float(_) => "#NUM!".into(),
        Data::String(text) => text.trim().into(),
        Data::Bool(truth) => if truth { "TRUE" } else { "FALSE" }.into(),
        Data::Error(error) => error.to_string(),
        // A formula of an ods file begins with its dialect, as in `of:=`.
        Data::Empty => formula.map_or_else(String::new, |text| {
            let text = text.split_once(":=").map_or(text, |(_, rest)| rest);
            format!("={}", text.trim_start_matches('='))
        }),
    };
    (Value::Text(text), None)
}
