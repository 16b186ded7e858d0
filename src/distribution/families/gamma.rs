//! The gamma distribution; with a bound other than zero, Pearson's type III.

use super::arguments::{
    Arguments, Form, LOWER, MEAN, MOMENTS, ORIGIN, RATE, SCALE, SHAPE, SKEW, STD, representable,
    shape_in_range,
};
use super::law::{chain, log_pdf_at_bound, slopes};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::{gamma, probability::Probability};

pub(super) const FORMS: &[Form] = &[
    (MOMENTS, LOWER),
    (MOMENTS | SKEW, 0),
    (SHAPE | SCALE, ORIGIN),
    (SHAPE | RATE, ORIGIN),
];

#[derive(Debug, PartialEq)]
struct Gamma {
    loc: f64,
    scale: f64,
    unit: gamma::Gamma,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let shape = if given.has(SKEW) {
        let skew = given.get(SKEW);
        if skew < 1e-6 {
            refuse!(
                "skew must be positive, at least 1e-6, not {skew:?}; lognormal3 takes any skew"
            );
        }
        4.0 / (skew * skew)
    } else if given.has(MEAN) {
        (given.mean_above_origin()? / given.get(STD)).powi(2)
    } else {
        given.get(SHAPE)
    };
    let unit = moments(shape_in_range("shape", shape)?);
    let (loc, scale) = if given.has(SKEW) {
        unit.placed(given)
    } else {
        unit.placed_above_origin(given)?
    };
    representable(loc, scale)?;
    Ok(Distribution::shared(Gamma {
        loc,
        scale,
        unit: gamma::Gamma::new(shape),
    }))
}

fn moments(shape: f64) -> Moments {
    Moments {
        mean: shape,
        std: shape.sqrt(),
        skew: 2.0 / shape.sqrt(),
        excess: 6.0 / shape,
    }
}

impl Law for Gamma {
    fn support(&self) -> (f64, f64) {
        (self.loc, f64::INFINITY)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let z = (x - self.loc) / self.scale;
        if z == 0.0 {
            return log_pdf_at_bound(self.unit.shape, self.scale);
        }
        self.unit.log_kernel(z) - (x - self.loc).ln()
    }

    fn probability(&self, x: f64) -> Probability {
        self.unit.probability((x - self.loc) / self.scale)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.loc + self.scale * self.unit.quantile(p)
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let z = self.unit.quantile(Probability::from_standard(u));
        let (slope, curvature) = slopes(u, self.unit.log_kernel(z), self.unit.shape - z);
        let distance = self.scale * z;
        chain([self.loc + distance, distance, distance], slope, curvature)
    }

    fn moments(&self) -> Moments {
        moments(self.unit.shape).scaled(self.loc, self.scale)
    }
}
