//! Gumbel's copula, `C = exp(−x)` with `x^θ = Σ h^θ` and `h = −ln v`. High values come together.
//!
//! The `k`th derivative of `C` by `x^θ` is `±exp(−x) x^(−kθ) Pₖ(x)`. A further member multiplies
//! `x` by some `exp(d)`, and its conditional probability is the ratio by which that derivative falls.

use super::logarithms::{
    Conditional, Polynomial, log_expm1, log_exponent, log_ln1p, log_sum, standard,
};
use super::real::Real;
use super::{Family, combine, in_blocks};
use crate::math::vector;

/// Enough of Halley's steps for all but a few points in a million, which take the scalar path.
const STEPS: usize = 4;
/// A last step below this share of `d` leaves an error of its cube.
const SETTLED: f64 = 1e-5;

#[derive(Debug)]
pub(super) struct Gumbel {
    theta: f64,
    /// `P₁`, `P₂`, ...
    derivatives: Vec<Polynomial>,
}

impl Gumbel {
    pub(super) fn new(theta: f64, size: usize) -> Self {
        let factors = |k: f64, j: f64| [k - j + j * (theta - 1.0) / theta, theta.recip()];
        Self {
            theta,
            derivatives: Polynomial::sequence(size, theta.recip(), factors),
        }
    }
}

impl Conditional for Gumbel {
    fn log_exponent<T: Real>(&self, member: usize, log_x: T, log_d: T) -> T {
        let k = member as f64;
        let rate = |j: f64| k * (self.theta - 1.0) + (k - j);
        let decay = self.derivatives[member - 1].log_decay(log_x, log_d, rate);
        log_sum(log_x + log_expm1(log_d), decay)
    }
}

impl Family for Gumbel {
    fn correlate<T: Real>(&self, values: &mut [T]) {
        let mut log_x = log_exponent(values[0]);
        for (k, value) in values.iter_mut().enumerate().skip(1) {
            let goal = log_exponent(*value);
            // The exponent lies between x (eᵈ − 1) and (x + kθ) (eᵈ − 1).
            let most = log_sum(log_x.value(), (k as f64 * self.theta).ln());
            let bounds = [most, log_x.value()].map(|factor| log_ln1p(goal.value() - factor));
            let log_d = self.solve(k, log_x, goal, bounds);
            *value = standard(log_x + log_expm1(log_d + self.theta.ln()) * self.theta.recip());
            log_x = log_x + log_d.exp();
        }
    }

    fn decorrelate(&self, values: &mut [f64]) -> f64 {
        let (theta, n) = (self.theta, values.len());
        let own_part = |log_h: f64| log_h.exp() + theta.ln() + (theta - 1.0) * log_h;
        let mut log_x = log_exponent(values[0]);
        let mut log_density = own_part(log_x);
        for (k, value) in values.iter_mut().enumerate().skip(1) {
            let log_h = log_exponent(*value);
            let log_d = log_ln1p(theta * (log_h - log_x)) - theta.ln();
            *value = standard(self.log_exponent(k, log_x, log_d));
            log_x += log_d.exp();
            log_density += own_part(log_h);
        }
        log_density - log_x.exp() - n as f64 * theta * log_x
            + self.derivatives[n - 1].log_value(log_x)
    }

    fn fill(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]) {
        let [first, second] = u else {
            return z.fill(f64::NAN);
        };
        let excess = self.theta - 1.0;
        in_blocks(z, |points, z, [log_v, log_w, d, a]| {
            vector::normal_log_cdf(&first[points.clone()], signs[0], log_v);
            vector::normal_log_cdf(&second[points], signs[1], log_w);
            // Solves x (eᵈ − 1) + (θ − 1) d = −ln w, from the lesser of two upper bounds.
            a.copy_from_slice(log_w);
            combine(a, log_v, |log_w, log_v| log_w / log_v);
            vector::log1p(a, d);
            for i in 0..z.len() {
                d[i] = d[i].min(log_w[i] / (log_v[i] - excess));
            }
            for _ in 0..STEPS {
                vector::expm1(d, a);
                for i in 0..z.len() {
                    let miss = excess * d[i] - log_v[i] * a[i] + log_w[i];
                    let curvature = -log_v[i] * (a[i] + 1.0);
                    let slope = curvature + excess;
                    z[i] = miss * slope / (slope * slope - 0.5 * miss * curvature);
                    d[i] -= z[i];
                }
            }
            combine(d, z, |d, step| {
                if step.abs() < SETTLED * d.min(1.0) {
                    d
                } else {
                    f64::NAN
                }
            });
            vector::expm1_affine(d, 0.0, 1.0, self.theta, 0.0, a);
            vector::pow_scalar(a, self.theta.recip(), d);
            combine(d, log_v, |ratio, log_v| ratio * log_v);
            vector::normal_ppf_of_log(d, z);
        });
    }
}
