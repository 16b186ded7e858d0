//! The three-parameter log-normal distribution, by mean, deviation and a skew of either sign.

use super::arguments::{
    Arguments, Form, MEAN, MOMENTS, MU, ORIGIN, SIGMA, SKEW, STD, representable,
};
use super::arrays::{NormalBased, ROW};
use super::{ClosedMap, Distribution, Kind, Law, Moments, lognormal};
use crate::error::Result;
use crate::math::special::{exact_sum, standardized};
use crate::math::{normal, probability::Probability, vector};

pub(super) const FORMS: &[Form] = &[(MOMENTS | SKEW, 0), (MU | SIGMA, ORIGIN)];

/// Above this exponent, about ln ½, a value lies nearer the mean than the bound.
const NEARER_THE_MEAN: f64 = -0.7;

/// x = mean + (std/c)·expm1(s·u − s²/2), with c³ + 3c = skew and s² = ln(1 + c²).
/// Both c and s have the sign of the skew.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LogNormal3 {
    mean: f64,
    std: f64,
    skew: f64,
    /// std/c, the signed distance from the bound to the mean.
    scale: f64,
    /// s
    rate: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    if given.has(MU) {
        return lognormal::build(given);
    }
    let (mean, std, skew) = (given.get(MEAN), given.get(STD), given.get(SKEW));
    // Below this no value differs from the normal's by as much as a rounding.
    if skew.abs() < 1e-30 {
        return super::normal::build(given);
    }
    // Cardano's root c = t − 1/t, written so that nothing cancels for a small skew.
    let t_squared = (0.5 * skew.abs() + (1.0 + 0.25 * skew * skew).sqrt())
        .cbrt()
        .powi(2);
    let c = skew / (t_squared + 1.0 + t_squared.recip());
    let (scale, rate) = (std / c, (c * c).ln_1p().sqrt().copysign(skew));
    representable(mean - scale, scale)?;
    Ok(Distribution::new(Kind::LogNormal3(LogNormal3 {
        mean,
        std,
        skew,
        scale,
        rate,
    })))
}

impl LogNormal3 {
    /// x less the bound. The short tail magnifies any rounding of the bound, so that is put back.
    fn distance_from_bound(&self, x: f64) -> f64 {
        let (bound, bound_error) = exact_sum(self.mean, -self.scale);
        if x == bound {
            return 0.0;
        }
        // One step of Newton's method on c(c² + 3) = skew, in twice the precision.
        let (c, c_error) = standardized(self.std, 0.0, self.scale);
        let (factor, factor_error) = exact_sum(c * c, 3.0);
        let residual = c.mul_add(factor, -self.skew) + c * (factor_error + c.mul_add(c, -c * c));
        let scale_error = self.scale * (c_error + residual / (3.0 * (c * c + 1.0))) / c;
        (x - bound) + (scale_error - bound_error)
    }

    fn shift(&self) -> f64 {
        -0.5 * self.rate * self.rate
    }
}

impl Distribution {
    /// The three-parameter log-normal distribution. The skew has either sign; zero gives the normal.
    pub fn lognormal3(mean: f64, std: f64, skew: f64) -> Result<Self> {
        Self::named(
            "lognormal3",
            &[("mean", mean), ("std", std), ("skew", skew)],
        )
    }
}

impl Law for LogNormal3 {
    fn support(&self) -> (f64, f64) {
        let bound = self.mean - self.scale;
        if self.skew > 0.0 {
            (bound, f64::INFINITY)
        } else {
            (f64::NEG_INFINITY, bound)
        }
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let u = self.standard_at(x);
        if u.is_infinite() {
            return f64::NEG_INFINITY;
        }
        normal::log_pdf(u) - (self.scale * self.rate).ln() - (self.rate * u + self.shift())
    }

    fn probability(&self, x: f64) -> Probability {
        Probability::from_standard(self.standard_at(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.value_at(p.to_standard())
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let exponent = self.rate * u + self.shift();
        // Measure from the mean or from the bound, whichever is nearer.
        let (x, distance) = if exponent > NEARER_THE_MEAN {
            let deviation = self.scale * exponent.exp_m1();
            (self.mean + deviation, self.scale + deviation)
        } else {
            let distance = self.scale * exponent.exp();
            (self.mean - self.scale + distance, distance)
        };
        [x, self.rate * distance, self.rate * self.rate * distance]
    }

    fn moments(&self) -> Moments {
        Moments {
            mean: self.mean,
            std: self.std,
            skew: self.skew,
            excess: lognormal::excess(self.std / self.scale),
        }
    }

    fn value_at(&self, u: f64) -> f64 {
        self.standard_derivatives(u)[0]
    }

    fn standard_at(&self, x: f64) -> f64 {
        let z = (x - self.mean) / self.scale;
        let exponent = if z > -0.5 {
            z.ln_1p()
        } else {
            (self.distance_from_bound(x) / self.scale).max(0.0).ln()
        };
        (exponent - self.shift()) / self.rate
    }

    fn normal_based(&self) -> Option<&dyn NormalBased> {
        Some(self)
    }

    fn closed_map(&self) -> Option<ClosedMap> {
        Some(ClosedMap::ExpM1 {
            offset: self.mean,
            scale: self.scale,
            rate: self.rate,
            shift: self.shift(),
        })
    }
}

impl NormalBased for LogNormal3 {
    fn standards_at(&self, x: &[f64], u: &mut [f64]) {
        let split = |x| {
            let z = (x - self.mean) / self.scale;
            let ratio = if z > -0.5 {
                1.0 + z
            } else {
                self.distance_from_bound(x) / self.scale
            };
            (ratio, z)
        };
        lognormal::standards(x, split, self.shift(), self.rate, u);
    }

    fn values_at(&self, u: &[f64], x: &mut [f64]) {
        let mut ratios = [0.0; ROW];
        vector::exp_affine(u, self.rate, self.shift(), &mut ratios[..u.len()]);
        vector::expm1_affine(u, self.mean, self.scale, self.rate, self.shift(), x);
        for ((x, u), ratio) in x.iter_mut().zip(u).zip(ratios) {
            let from_bound = self.mean - self.scale + self.scale * ratio;
            *x = if self.rate * u + self.shift() > NEARER_THE_MEAN {
                *x
            } else {
                from_bound
            };
        }
    }
}
