//! The log-normal distribution above a given bound.

use super::arguments::{
    Arguments, Form, LOWER, MEAN, MEDIAN, MOMENTS, MU, ORIGIN, SIGMA, STD, representable,
};
use super::arrays::{NormalBased, ROW};
use super::{ClosedMap, Distribution, Kind, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::{normal, probability::Probability, vector};

pub(super) const FORMS: &[Form] = &[
    (MOMENTS, LOWER),
    (MU | SIGMA, ORIGIN),
    (MEDIAN | SIGMA, ORIGIN),
];

/// x = lower + scale·exp(sigma·u + shift). Keeping the scale out of the exponent saves the digits
/// that a small sigma needs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LogNormal {
    lower: f64,
    scale: f64,
    sigma: f64,
    shift: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let lower = given.origin();
    let (scale, sigma, shift) = if given.has(MEAN) {
        let scale = given.mean_above_origin()?;
        let variance = (given.get(STD) / scale).powi(2).ln_1p();
        (scale, variance.sqrt(), -0.5 * variance)
    } else if given.has(MEDIAN) {
        let median = given.get(MEDIAN);
        if median <= lower {
            refuse!("median must be above the lower bound {lower:?}, not {median:?}");
        }
        (median - lower, given.get(SIGMA), 0.0)
    } else {
        let mu = given.get(MU);
        if mu.abs() > 700.0 {
            refuse!(
                "mu is the mean of the logarithm and must lie within ±700, not {mu:?}; for the variable's own moments give mean and std"
            );
        }
        (1.0, given.get(SIGMA), mu)
    };
    representable(scale, sigma)?;
    Ok(Distribution::new(Kind::LogNormal(LogNormal {
        lower,
        scale,
        sigma,
        shift,
    })))
}

/// The excess of a log-normal variable with coefficient of variation `c`.
pub(super) fn excess(c: f64) -> f64 {
    let square = c * c;
    square * (16.0 + square * (15.0 + square * (6.0 + square)))
}

impl Distribution {
    /// The log-normal distribution, by the mean and deviation of the variable itself.
    pub fn lognormal(mean: f64, std: f64) -> Result<Self> {
        Self::named("lognormal", &[("mean", mean), ("std", std)])
    }
}

impl Law for LogNormal {
    fn support(&self) -> (f64, f64) {
        (self.lower, f64::INFINITY)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        if x == self.lower {
            return f64::NEG_INFINITY;
        }
        normal::log_pdf(self.standard_at(x)) - self.sigma.ln() - (x - self.lower).ln()
    }

    fn probability(&self, x: f64) -> Probability {
        Probability::from_standard(self.standard_at(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.value_at(p.to_standard())
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let distance = self.scale * (self.sigma * u + self.shift).exp();
        [
            self.lower + distance,
            self.sigma * distance,
            self.sigma * self.sigma * distance,
        ]
    }

    fn moments(&self) -> Moments {
        let variance = self.sigma * self.sigma;
        let distance = self.scale * (self.shift + 0.5 * variance).exp();
        let c = variance.exp_m1().sqrt();
        Moments {
            mean: self.lower + distance,
            std: distance * c,
            skew: c * (3.0 + c * c),
            excess: excess(c),
        }
    }

    fn value_at(&self, u: f64) -> f64 {
        self.standard_derivatives(u)[0]
    }

    fn standard_at(&self, x: f64) -> f64 {
        let distance = x - self.lower;
        let ratio = distance / self.scale;
        let log_ratio = if (0.5..2.0).contains(&ratio) {
            ((distance - self.scale) / self.scale).ln_1p()
        } else if ratio.is_normal() {
            ratio.ln()
        } else {
            distance.ln() - self.scale.ln()
        };
        (log_ratio - self.shift) / self.sigma
    }

    fn normal_based(&self) -> Option<&dyn NormalBased> {
        Some(self)
    }

    fn closed_map(&self) -> Option<ClosedMap> {
        let rate = self.sigma;
        Some(if self.lower == 0.0 {
            ClosedMap::Exp {
                rate,
                shift: self.shift + self.scale.ln(),
            }
        } else {
            let scale = self.scale * self.shift.exp();
            ClosedMap::ExpM1 {
                offset: self.lower + scale,
                scale,
                rate,
                shift: 0.0,
            }
        })
    }
}

/// `(ln(ratio) - shift) / rate` at each `x`, where `split` gives the ratio and its excess over 1.
pub(super) fn standards(
    x: &[f64],
    split: impl Fn(f64) -> (f64, f64),
    shift: f64,
    rate: f64,
    u: &mut [f64],
) {
    let (mut ratios, mut excesses) = ([0.0; ROW], [0.0; ROW]);
    for ((ratio, excess), &x) in ratios.iter_mut().zip(&mut excesses).zip(x) {
        (*ratio, *excess) = split(x);
    }
    vector::log_ratio(&ratios[..x.len()], &excesses[..x.len()], u);
    u.iter_mut().for_each(|u| *u = (*u - shift) / rate);
}

impl NormalBased for LogNormal {
    fn standards_at(&self, x: &[f64], u: &mut [f64]) {
        let split = |x| {
            let distance = x - self.lower;
            (distance / self.scale, (distance - self.scale) / self.scale)
        };
        standards(x, split, self.shift, self.sigma, u);
    }

    fn values_at(&self, u: &[f64], x: &mut [f64]) {
        vector::exp_affine(u, self.sigma, self.shift, x);
        x.iter_mut().for_each(|x| *x = self.lower + self.scale * *x);
    }
}
