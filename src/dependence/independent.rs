//! Independent variables: each one's `z` is an axis.

use super::Linear;

/// For each variable its one entry of `L`, unless it has no axis.
#[derive(Debug)]
pub(super) struct Independent(Vec<Option<(usize, f64)>>);

impl Independent {
    pub(super) fn new(count: usize, active: &[usize]) -> Self {
        let mut rows = vec![None; count];
        for (axis, &variable) in active.iter().enumerate() {
            rows[variable] = Some((axis, 1.0));
        }
        Self(rows)
    }
}

impl Linear for Independent {
    fn row(&self, variable: usize) -> &[(usize, f64)] {
        self.0[variable].as_slice()
    }

    fn stretch(&self) -> f64 {
        1.0
    }

    fn is_identity(&self) -> bool {
        true
    }
}
