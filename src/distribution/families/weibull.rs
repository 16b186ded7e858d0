//! The Weibull distribution of minima, the Rayleigh, which is its shape 2, and the Fréchet
//! distribution of maxima, which is its reciprocal.

use std::f64::consts::SQRT_2;

use super::arguments::{
    Arguments, Form, LOWER, MEAN, MOMENTS, ORIGIN, SCALE, SHAPE, SKEW, STD, representable,
    shape_in_range,
};
use super::extreme::{self, GUMBEL, LEAST_SHAPE, gumbel_derivatives};
use super::law::{chain, log_pdf_at_bound, reversed};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::{probability::Probability, root, scalar, special::standardized};

pub(super) const FORMS: &[Form] = &[
    (MOMENTS, LOWER),
    (MOMENTS | SKEW, 0),
    (SHAPE | SCALE, ORIGIN),
];
pub(super) const RAYLEIGH_FORMS: &[Form] = &[(SCALE, ORIGIN), (MEAN, LOWER), (MOMENTS, 0)];

/// ((x − loc)/scale)^power is a standard exponential variable. The power is Weibull's shape, or
/// minus Fréchet's.
#[derive(Debug, PartialEq)]
struct Weibull {
    loc: f64,
    scale: f64,
    power: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    with_sign(given, 1.0)
}

pub(super) fn frechet(given: &Arguments) -> Result<Distribution> {
    with_sign(given, -1.0)
}

pub(super) fn rayleigh(given: &Arguments) -> Result<Distribution> {
    let unit = moments(2.0).scaled(0.0, SQRT_2);
    let (loc, scale) = if given.has(STD) {
        unit.placed(given)
    } else {
        unit.placed_above_origin(given)?
    };
    with_power(2.0, (loc, SQRT_2 * scale))
}

/// `sign` is that of the power.
fn with_sign(given: &Arguments, sign: f64) -> Result<Distribution> {
    if given.has(SKEW) {
        let (skew, least) = (given.get(SKEW), -sign * GUMBEL.skew);
        if skew <= least + 1e-6 {
            refuse!(
                "skew must be above {least:.5}, not {skew:?}; gev and lognormal3 take any skew"
            );
        }
        let power = -extreme::shape_for_skew(-sign * skew, LEAST_SHAPE, extreme::moments)?.recip();
        return with_power(power, moments(power).placed(given));
    }
    let shape = if given.has(MEAN) {
        shape_for_cov(given.get(STD) / given.mean_above_origin()?, sign)?
    } else {
        shape_in_range("shape", given.get(SHAPE))?
    };
    with_power(
        sign * shape,
        moments(sign * shape).placed_above_origin(given)?,
    )
}

fn shape_for_cov(cov: f64, sign: f64) -> Result<f64> {
    let miss = |log_shape: f64| {
        let Moments { mean, std, .. } = moments(sign * log_shape.exp());
        (std / mean / cov).ln()
    };
    let least = if sign > 0.0 {
        -LEAST_SHAPE.recip()
    } else {
        2.0 + 1e-9
    };
    match root::brent(miss, least.ln(), 40.0, 1e-16) {
        Some(log_shape) => Ok(log_shape.exp()),
        None => refuse!(
            "no shape gives a deviation of {cov:?} times the mean's distance from the bound"
        ),
    }
}

fn with_power(power: f64, (loc, scale): (f64, f64)) -> Result<Distribution> {
    representable(loc, scale)?;
    Ok(Distribution::shared(Weibull { loc, scale, power }))
}

/// At unit scale the variable is exp(ξW), with ξ = −1/power.
fn moments(power: f64) -> Moments {
    let xi = -power.recip();
    extreme::moments(xi).scaled(1.0, xi)
}

impl Weibull {
    /// The exponential variable h, and ln((x − loc)/scale).
    fn exponent(&self, x: f64) -> (f64, f64) {
        let (z, error) = standardized(x, self.loc, self.scale);
        if z.is_normal() {
            let log = z.ln() + error / z;
            let h = scalar::pow(z, self.power) * (self.power * error / z).exp();
            (
                if h.is_nan() {
                    (self.power * log).exp()
                } else {
                    h
                },
                log,
            )
        } else {
            let log = (x - self.loc).ln() - self.scale.ln();
            ((self.power * log).exp(), log)
        }
    }

    /// ln |dh/dx|.
    fn log_rate(&self, log: f64) -> f64 {
        self.power.abs().ln() - self.scale.ln() + (self.power - 1.0) * log
    }
}

impl Law for Weibull {
    fn support(&self) -> (f64, f64) {
        (self.loc, f64::INFINITY)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        if x == self.loc {
            return if self.power > 0.0 {
                log_pdf_at_bound(self.power, self.scale)
            } else {
                f64::NEG_INFINITY
            };
        }
        let (h, log) = self.exponent(x);
        self.log_rate(log) - h
    }

    fn probability(&self, x: f64) -> Probability {
        let (h, log) = self.exponent(x);
        Probability::from_exponent(h, || self.power * log).mirrored_if(self.power > 0.0)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.loc + self.scale * (p.mirrored_if(self.power > 0.0).log_exponent() / self.power).exp()
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let [w, slope, curvature] = if self.power > 0.0 {
            reversed(gumbel_derivatives(-u))
        } else {
            gumbel_derivatives(u)
        };
        let xi = -self.power.recip();
        let distance = self.scale * (-w / self.power).exp();
        chain(
            [self.loc + distance, xi * distance, xi * xi * distance],
            slope,
            curvature,
        )
    }

    fn moments(&self) -> Moments {
        moments(self.power).scaled(self.loc, self.scale)
    }

    fn tail_indices(&self) -> [f64; 2] {
        [
            f64::INFINITY,
            if self.power < 0.0 {
                -self.power
            } else {
                f64::INFINITY
            },
        ]
    }

    fn hazard(&self, x: f64) -> f64 {
        let log_hazard = if self.power > 0.0 {
            self.log_rate(self.exponent(x).1)
        } else {
            self.log_pdf(x) - self.probability(x).log_above()
        };
        log_hazard.exp()
    }
}
