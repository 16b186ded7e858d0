//! Clayton's copula, `C = (1 + Σ t)^(−1/θ)` with `t = v^(−θ) − 1`. Low values come together.
//!
//! Given `k` members with `S = 1 + Σ t`, the next has the probability `(1 + t/S)^(−1/θ − k)`.

use std::sync::OnceLock;

use super::logarithms::{log_expm1, log_exponent, log_ln1p, standard};
use super::real::Real;
use super::{Family, combine, in_blocks};
use crate::math::table::Table;
use crate::math::vector;

/// `ln t` is tabled in these units, so that a table's reach holds nearly all of a sample.
const LOG_UNIT: f64 = 4.0;

#[derive(Debug)]
pub(super) struct Clayton {
    pub(super) theta: f64,
    /// For the second member: the parts of `−ln t` from its two values of `u`, and `z` from their sum.
    pair: OnceLock<[Table; 3]>,
}

impl Clayton {
    pub(super) fn new(theta: f64) -> Self {
        let pair = OnceLock::new();
        Self { theta, pair }
    }

    /// The second member by three look-ups, in a fifth of the time that the functions take.
    fn fill_second(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]) {
        let functions: [&dyn Fn(f64) -> f64; 3] = [
            &|u| -self.theta * log_exponent(u).exp() / LOG_UNIT,
            &|u| -log_expm1(log_exponent(u) + self.rate(1).ln()) / LOG_UNIT,
            &|sum| standard(log_ln1p(-sum * LOG_UNIT) - self.theta.ln()),
        ];
        let exact =
            |k: usize| move |u: &[f64], x: &mut [f64]| combine(x, u, |_, u| functions[k](u));
        let everywhere = (f64::NEG_INFINITY, f64::INFINITY);
        let tables =
            (self.pair).get_or_init(|| [0, 1, 2].map(|k| Table::new(exact(k), everywhere)));
        in_blocks(z, |points, z, [signed, sum]| {
            for (k, part) in [&mut *sum, &mut *z].into_iter().enumerate() {
                combine(signed, &u[k][points.clone()], |_, u| signs[k] * u);
                tables[k].apply(exact(k), signed, part);
            }
            combine(sum, z, |first, second| first + second);
            tables[2].apply(exact(2), sum, z);
        });
    }

    /// `ln(1 + t/S)` over `−ln` of the conditional probability.
    fn rate(&self, member: usize) -> f64 {
        self.theta / (1.0 + member as f64 * self.theta)
    }
}

impl Family for Clayton {
    fn correlate<T: Real>(&self, values: &mut [T]) {
        let mut log_total = T::from(0.0);
        for (k, value) in values.iter_mut().enumerate() {
            let log_growth = log_exponent(*value) + self.rate(k).ln();
            if k > 0 {
                let log_t = log_total + log_expm1(log_growth);
                *value = standard(log_ln1p(log_t) + -self.theta.ln());
            }
            log_total = log_total + log_growth.exp();
        }
    }

    fn decorrelate(&self, values: &mut [f64]) -> f64 {
        let (mut log_total, mut log_density) = (0.0, 0.0);
        for (k, value) in values.iter_mut().enumerate() {
            let log_h = log_exponent(*value);
            let log_growth = log_ln1p(log_expm1(log_h + self.theta.ln()) - log_total);
            *value = standard(log_growth - self.rate(k).ln());
            log_total += log_growth.exp();
            log_density += (k as f64 * self.theta).ln_1p() + (1.0 + self.theta) * log_h.exp();
        }
        log_density - log_total / self.rate(values.len())
    }

    fn fill(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]) {
        let last = u.len() - 1;
        if last == 1 {
            return self.fill_second(u, signs, z);
        }
        in_blocks(z, |points, z, [a, b]| {
            b.fill(0.0);
            for k in 0..last {
                vector::normal_log_cdf(&u[k][points.clone()], signs[k], a);
                let rate = self.rate(k);
                combine(b, a, |log_total, log| log_total - rate * log);
            }
            vector::exp(b, z);
            vector::normal_log_cdf(&u[last][points], signs[last], a);
            vector::expm1_affine(a, 0.0, 1.0, -self.rate(last), 0.0, b);
            combine(b, z, |share, total| share * total);
            vector::log1p(b, a);
            let power = -self.theta.recip();
            a.iter_mut().for_each(|log| *log *= power);
            vector::normal_ppf_of_log(a, z);
        });
    }
}
