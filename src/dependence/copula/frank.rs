//! Frank's copula, `e^(−θC) − 1 = (e^(−θ) − 1) / Π (1 + q)`, where a member has
//! `1 + q = (e^(−θ) − 1) / (e^(−θv) − 1)`. Neither tail's values come together.
//!
//! The derivatives of `θC` by `Σ ln(1 + q)` are polynomials in `r = e^(θC) − 1`. A further member
//! divides `r` by `exp(d) = 1 + q (1 + r)`, and its conditional probability is the ratio by which
//! the derivative falls. `θ` is positive here: a negative one mirrors the second member.

use super::growth::Growth;
use super::logarithms::{
    Conditional, Polynomial, log_expm1, log_exponent, log_ln1p, log_sum, softplus, standard,
};
use super::real::Real;
use super::{Family, combine, in_blocks};
use crate::math::{quadrature, vector};

/// Up to here `exp(θ)` times the odds of a plain probability stays in range.
const PLAIN_THETA: f64 = 300.0;

#[derive(Debug)]
pub(super) struct Frank {
    theta: f64,
    derivatives: Vec<Polynomial>,
}

impl Frank {
    pub(super) fn new(theta: f64, size: usize) -> Self {
        Self {
            theta,
            derivatives: Polynomial::sequence(size, 1.0, |_, j| [j, j]),
        }
    }

    /// `ln(e^(θv) − 1)` from `ln v`.
    fn log_r<T: Real>(&self, log_v: T) -> T {
        log_expm1(log_v + self.theta.ln())
    }
}

/// Kendall's τ for a positive `θ`: `4/θ² ∫ (t/2 coth(t/2) − 1) dt` from 0 to `θ`.
pub(super) fn kendall(theta: f64) -> f64 {
    let square = theta * theta;
    if theta < 0.1 {
        // The integrand cancels here, and its series is exact to rounding.
        return theta
            * (1.0 / 9.0 - square * (1.0 / 900.0 - square * (1.0 / 52920.0 - square / 2721600.0)));
    }
    if theta > 40.0 {
        // The rest is of the order of exp(−θ).
        return 1.0 - 4.0 / theta + 2.0 * std::f64::consts::PI.powi(2) / (3.0 * square);
    }
    let integrand = |t: f64| 0.5 * t / (0.5 * t).tanh() - 1.0;
    let edge = |i: i32| theta * f64::from(i) / 8.0;
    let panel = |i| quadrature::apply(&quadrature::PANEL, integrand, edge(i), edge(i + 1));
    4.0 / square * (0..8).map(panel).sum::<f64>()
}

impl Conditional for Frank {
    fn log_exponent<T: Real>(&self, member: usize, log_r: T, log_d: T) -> T {
        self.derivatives[member - 1].log_decay(log_r, log_d, |j| j)
    }
}

impl Family for Frank {
    fn correlate<T: Real>(&self, values: &mut [T]) {
        let (theta, log_whole) = (self.theta, self.log_r(0.0));
        let log_share = (-(-theta).exp_m1()).ln();
        let mut log_r = self.log_r(-log_exponent(values[0]).exp());
        for (k, value) in values.iter_mut().enumerate().skip(1) {
            let goal = log_exponent(*value);
            // The exponent lies between d and k d.
            let log_d = match k {
                1 => goal,
                _ => self.solve(
                    k,
                    log_r,
                    goal,
                    [goal.value() - (k as f64).ln(), goal.value()],
                ),
            };
            let log_q = log_expm1(log_d) - softplus(log_r);
            // ln θv and ln θ(1 − v), each from a formula that does not cancel.
            let below = log_ln1p(-log_sum(log_q, T::from(-theta)) + log_share);
            let above = log_ln1p(-softplus(-log_q) + log_whole);
            *value = standard(log_ln1p(above - below));
            log_r = log_r - log_d.exp();
        }
    }

    fn decorrelate(&self, values: &mut [f64]) -> f64 {
        let mut log_r = self.log_r(-log_exponent(values[0]).exp());
        let mut log_density = -log_r;
        for (k, value) in values.iter_mut().enumerate().skip(1) {
            let [below, above] = [*value, -*value].map(crate::math::normal::log_cdf);
            let log_q = self.log_r(above) - self.theta * above.exp() - self.log_r(below);
            let log_d = log_ln1p(log_q + softplus(log_r));
            *value = standard(self.log_exponent(k, log_r, log_d));
            log_r -= log_d.exp();
            log_density += self.theta.ln() - self.log_r(below);
        }
        log_density + self.derivatives[values.len() - 1].log_value(log_r)
    }

    fn fill(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]) {
        let theta = self.theta;
        if theta > PLAIN_THETA {
            return z.fill(f64::NAN);
        }
        let (floor, share, whole) = ((-theta).exp(), -(-theta).exp_m1(), theta.exp_m1());
        in_blocks(z, |points, z, [r, a, d, sides, zeros]| {
            vector::normal_cdf(&u[0][points.clone()], signs[0], a);
            vector::expm1_affine(a, 0.0, 1.0, theta, 0.0, r);
            vector::normal_log_cdf(&u[1][points.clone()], signs[1], d);
            d.iter_mut().for_each(|log| *log = -*log);
            for k in 2..u.len() {
                vector::exp(d, a);
                combine(r, a, |r, factor| r / factor);
                vector::normal_log_cdf(&u[k][points.clone()], signs[k], a);
                let mut polynomial = self.derivatives[k - 1].relative_to(0);
                polynomial.reverse();
                Growth {
                    x: zeros,
                    rate: 1.0,
                    polynomial: &polynomial,
                    s: r,
                }
                .solve(a, d);
            }
            vector::expm1(d, z);
            for i in 0..z.len() {
                let q = z[i] / (1.0 + r[i]);
                let (below, above) = (share / (q + floor), whole * (q / (1.0 + q)));
                (a[i], sides[i]) = if below < above {
                    (below, 1.0)
                } else {
                    (above, -1.0)
                };
            }
            vector::log1p(a, d);
            d.iter_mut().for_each(|tail| *tail /= theta);
            vector::normal_ppf(d, z);
            combine(z, sides, |z, side| z * side);
        });
    }
}
