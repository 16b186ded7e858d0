//! Maps with `z = L u` for a lower triangular `L`.

use std::fmt::Debug;

use super::{Dependence, Local};
use crate::distribution::Marginal;
use crate::formula::BLOCK;
use crate::math::vector::vectorized;

/// The matrix `L`, from which all of [`Dependence`] follows.
pub(crate) trait Linear: Debug + Send + Sync {
    /// The axes that a variable's `z` is made of, in rising order, with their weights.
    fn row(&self, variable: usize) -> &[(usize, f64)];

    /// A bound on the largest eigenvalue of `L Lᵀ`.
    fn stretch(&self) -> f64;

    /// Whether the active variables' rows are those of the identity.
    fn is_identity(&self) -> bool;

    /// Adds to `out` one variable's part of `Lᵀ v`, where `value` is its component of `v`.
    fn scatter(&self, variable: usize, value: f64, out: &mut [f64]) {
        for &(axis, weight) in self.row(variable) {
            out[axis] += weight * value;
        }
    }

    fn diagonal(&self, variable: usize) -> f64 {
        self.row(variable).last().map_or(1.0, |&(_, weight)| weight)
    }
}

impl<T: Linear> Dependence for T {
    fn correlate(&self, variable: usize, u: &[f64]) -> f64 {
        let row = self.row(variable).iter();
        row.map(|&(axis, weight)| weight * u[axis]).sum()
    }

    fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64> {
        let mut u = vec![0.0; active.len()];
        for (axis, &variable) in active.iter().enumerate() {
            u[axis] = (z[axis] - self.correlate(variable, &u)) / self.diagonal(variable);
        }
        u
    }

    fn marginal_gradient(&self, active: &[usize], _: &[f64], gradient: &[f64]) -> Vec<f64> {
        let mut rest = gradient.to_vec();
        for (axis, &variable) in active.iter().enumerate().rev() {
            let value = rest[axis] / self.diagonal(variable);
            self.scatter(variable, -value, &mut rest);
            rest[axis] = value;
        }
        rest
    }

    fn fill(
        &self,
        marginals: &[Marginal],
        variable: usize,
        u: &[f64],
        stride: usize,
        x: &mut [f64],
        exact: bool,
    ) {
        if let Some(axis) = self.own_axis(variable) {
            return marginals[variable].apply(&u[axis * stride..][..x.len()], x, exact);
        }
        let mut z = [0.0; BLOCK];
        for (block, x) in x.chunks_mut(BLOCK).enumerate() {
            let z = &mut z[..x.len()];
            combine(self.row(variable), &u[block * BLOCK..], stride, z);
            marginals[variable].apply(z, x, exact);
        }
    }

    fn expand(&self, marginals: &[Marginal], variables: &[usize], u: &[f64], at: &mut Local) {
        for &i in variables {
            let z = self.correlate(i, u);
            let [x, first, second] = marginals[i].distribution.standard_derivatives(z);
            (at.x[i], at.slopes[i]) = (x, [first, second]);
        }
    }

    fn push_forward(&self, variables: &[usize], at: &mut Local, v: &[f64], out: &mut [f64]) {
        let (slopes, rates) = (&at.slopes[..out.len()], &mut at.rates[..out.len()]);
        for &i in variables {
            rates[i] = self.correlate(i, v);
            out[i] = slopes[i][0] * rates[i];
        }
    }

    fn pull_back(&self, variables: &[usize], at: &Local, by_x: &[f64], out: &mut [f64]) {
        let slopes = &at.slopes[..by_x.len()];
        for &i in variables {
            self.scatter(i, by_x[i] * slopes[i][0], out);
        }
    }

    fn pull_back_derivative(
        &self,
        variables: &[usize],
        at: &Local,
        by_x: &[f64],
        change: &[f64],
        out: &mut [f64],
    ) {
        let n = by_x.len();
        let (slopes, rates, change) = (&at.slopes[..n], &at.rates[..n], &change[..n]);
        for &i in variables {
            let [first, second] = slopes[i];
            let own = by_x[i] * second * rates[i];
            self.scatter(i, first * change[i] + own, out);
        }
    }

    fn own_axis(&self, variable: usize) -> Option<usize> {
        match *self.row(variable) {
            [(axis, 1.0)] => Some(axis),
            _ => None,
        }
    }

    fn is_independent(&self) -> bool {
        self.is_identity()
    }

    fn linear(&self) -> Option<&dyn Linear> {
        Some(self)
    }
}

vectorized! {
    fn combine(row: &[(usize, f64)], u: &[f64], stride: usize, z: &mut [f64]) {
        z.fill(0.0);
        for &(axis, weight) in row {
            for (z, u) in z.iter_mut().zip(&u[axis * stride..]) {
                *z += weight * u;
            }
        }
    }
}
