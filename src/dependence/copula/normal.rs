//! The normal copula, `z = L u`.

use super::Family;
use super::real::Real;
use crate::error::{Result, refuse};
use crate::math::linear::{add_scaled, cholesky, dot};

/// The least share of a member's variance that the earlier ones may leave. Below it, rounding
/// decides whether the matrix is positive definite.
const LEAST_VARIANCE: f64 = 1e-12;

#[derive(Debug)]
pub(super) struct Normal {
    size: usize,
    correlations: Vec<f64>,
    factor: Vec<f64>,
}

impl Normal {
    pub(super) fn new(correlations: Vec<f64>, size: usize) -> Result<Self> {
        let mut factor = correlations.clone();
        if let Err(row) = cholesky(&mut factor, size, LEAST_VARIANCE) {
            refuse!(
                "the correlations of the first {} variables contradict each other, or leave one \
                 with no freedom (the matrix rho is not positive definite); weaken them",
                row + 1
            );
        }
        Ok(Self {
            size,
            correlations,
            factor,
        })
    }

    pub(super) fn independent(size: usize) -> Self {
        let identity: Vec<f64> = (0..size * size)
            .map(|i| f64::from(i % (size + 1) == 0))
            .collect();
        Self {
            size,
            correlations: identity.clone(),
            factor: identity,
        }
    }

    pub(super) fn correlations(&self) -> &[f64] {
        &self.correlations
    }

    /// A row of `L`, up to the diagonal.
    pub(super) fn row(&self, member: usize) -> &[f64] {
        &self.factor[member * self.size..][..=member]
    }

    /// Multiplies by the inverse of `L`, and returns the logarithm of that inverse's determinant.
    pub(super) fn solve(&self, values: &mut [f64]) -> f64 {
        let mut log_determinant = 0.0;
        for k in 0..values.len() {
            let row = self.row(k);
            values[k] = (values[k] - dot(&row[..k], values)) / row[k];
            log_determinant -= row[k].ln();
        }
        log_determinant
    }
}

impl Family for Normal {
    fn correlate<T: Real>(&self, values: &mut [T]) {
        for k in (1..values.len()).rev() {
            let terms = values.iter().zip(self.row(k));
            values[k] = terms.fold(T::from(0.0), |sum, (&u, &weight)| sum + u * weight);
        }
    }

    fn decorrelate(&self, values: &mut [f64]) -> f64 {
        let before = dot(values, values);
        self.solve(values) + 0.5 * (before - dot(values, values))
    }

    fn fill(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]) {
        z.fill(0.0);
        for ((column, weight), sign) in u.iter().zip(self.row(u.len() - 1)).zip(signs) {
            add_scaled(z, weight * sign, column);
        }
    }
}
