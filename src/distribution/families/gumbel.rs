//! The Gumbel distributions of maxima and of minima.

use super::arguments::{Arguments, Form, LOC, MOMENTS, SCALE, representable};
use super::extreme::{GUMBEL, gumbel_derivatives};
use super::{Distribution, Kind, Law, Moments};
use crate::error::Result;
use crate::math::{probability::Probability, special::standardized};

pub(super) const FORMS: &[Form] = &[(MOMENTS, 0), (LOC | SCALE, 0)];

/// x = loc + scale·W for a standard Gumbel variable W. The scale is negative for minima.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gumbel {
    loc: f64,
    scale: f64,
}

pub(super) fn of_maxima(given: &Arguments) -> Result<Distribution> {
    build(given, 1.0)
}

pub(super) fn of_minima(given: &Arguments) -> Result<Distribution> {
    build(given, -1.0)
}

fn build(given: &Arguments, sign: f64) -> Result<Distribution> {
    let (loc, scale) = GUMBEL.scaled(0.0, sign).placed(given);
    representable(loc, scale)?;
    Ok(Distribution::new(Kind::Gumbel(Gumbel {
        loc,
        scale: sign * scale,
    })))
}

impl Gumbel {
    fn is_of_minima(&self) -> bool {
        self.scale < 0.0
    }
}

/// The probability that W is at most `w` + `error`.
pub(super) fn probability((w, error): (f64, f64)) -> Probability {
    Probability::from_exponent((-w).exp() * (1.0 - error.min(0.5)), || -w)
}

impl Distribution {
    /// The Gumbel distribution of maxima.
    pub fn gumbel(mean: f64, std: f64) -> Result<Self> {
        Self::named("gumbel", &[("mean", mean), ("std", std)])
    }
}

impl Law for Gumbel {
    fn log_pdf(&self, x: f64) -> f64 {
        let w = ((x - self.loc) / self.scale).max(f64::MIN);
        -w - (-w).exp() - self.scale.abs().ln()
    }

    fn probability(&self, x: f64) -> Probability {
        probability(standardized(x, self.loc, self.scale)).mirrored_if(self.is_of_minima())
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.loc - self.scale * p.mirrored_if(self.is_of_minima()).log_exponent()
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let [w, slope, curvature] = gumbel_derivatives(self.scale.signum() * u);
        [
            self.loc + self.scale * w,
            self.scale.abs() * slope,
            self.scale * curvature,
        ]
    }

    fn moments(&self) -> Moments {
        GUMBEL.scaled(self.loc, self.scale)
    }

    fn hazard(&self, x: f64) -> f64 {
        let h = ((self.loc - x) / self.scale).exp();
        if self.is_of_minima() {
            -h / self.scale
        } else {
            let h = h.clamp(f64::MIN_POSITIVE, f64::MAX);
            h / h.exp_m1() / self.scale
        }
    }
}
