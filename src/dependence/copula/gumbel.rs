//! Gumbel's copula, `C = exp(−x)` with `x^θ = Σ h^θ` and `h = −ln v`. High values come together.
//!
//! The `k`th derivative of `C` by `x^θ` is `±exp(−x) x^(−kθ) Pₖ(x)`. A further member multiplies
//! `x` by some `exp(d)`, and its conditional probability is the ratio by which that derivative falls.

use super::growth::Growth;
use super::logarithms::{
    Conditional, Polynomial, log_expm1, log_exponent, log_ln1p, log_sum, standard,
};
use super::real::Real;
use super::{Family, combine, in_blocks};
use crate::math::vector;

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
        let last = u.len() - 1;
        in_blocks(z, |points, z, [x, s, a, d]| {
            vector::normal_log_cdf(&u[0][points.clone()], signs[0], x);
            x.iter_mut().for_each(|log| *log = -*log);
            for k in 1..=last {
                if k > 1 {
                    vector::exp(d, a);
                    combine(x, a, |x, factor| x * factor);
                    combine(s, x, |_, x| x.recip());
                }
                vector::normal_log_cdf(&u[k][points.clone()], signs[k], a);
                // Over its highest term, Pₖ is a polynomial in 1/x.
                let polynomial = &self.derivatives[k - 1].relative_to(k - 1);
                let rate = k as f64 * (self.theta - 1.0);
                Growth {
                    x,
                    rate,
                    polynomial,
                    s,
                }
                .solve(a, d);
            }
            vector::expm1_affine(d, 0.0, 1.0, self.theta, 0.0, a);
            vector::pow_scalar(a, self.theta.recip(), d);
            combine(d, x, |ratio, x| -ratio * x);
            vector::normal_ppf_of_log(d, z);
        });
    }
}
