//! The generalized Pareto distribution, and the exponential, which is its shape 0.
//! A positive shape gives a heavy upper tail.

use super::arguments::{
    Arguments, Form, LOWER, MEAN, MOMENTS, ORIGIN, RATE, SCALE, SHAPE, SKEW, STD, representable,
};
use super::extreme::{Stretch, shape_for_skew};
use super::law::chain;
use super::{Distribution, Law, Moments};
use crate::error::Result;
use crate::math::{normal, probability::Probability};

pub(super) const FORMS: &[Form] = &[
    (MOMENTS, LOWER),
    (MOMENTS | SKEW, 0),
    (SHAPE | SCALE, ORIGIN),
];
pub(super) const EXPONENTIAL_FORMS: &[Form] =
    &[(RATE, ORIGIN), (SCALE, ORIGIN), (MEAN, LOWER), (MOMENTS, 0)];

#[derive(Debug, PartialEq)]
struct Pareto(Stretch);

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    if given.has(SKEW) {
        let shape = shape_for_skew(given.get(SKEW), -1e12, moments)?;
        with_shape(shape, moments(shape).placed(given))
    } else if given.has(MEAN) {
        let shape = 0.5 * (1.0 - (given.mean_above_origin()? / given.get(STD)).powi(2));
        with_shape(shape, moments(shape).placed_above_origin(given)?)
    } else {
        with_shape(given.get(SHAPE), (given.origin(), given.get(SCALE)))
    }
}

pub(super) fn exponential(given: &Arguments) -> Result<Distribution> {
    let unit = moments(0.0);
    with_shape(
        0.0,
        if given.has(STD) {
            unit.placed(given)
        } else {
            unit.placed_above_origin(given)?
        },
    )
}

fn with_shape(shape: f64, (loc, scale): (f64, f64)) -> Result<Distribution> {
    representable(loc, scale)?;
    Ok(Distribution::shared(Pareto(Stretch { loc, scale, shape })))
}

fn moments(xi: f64) -> Moments {
    let [one, two, three, four] = [1.0, 2.0, 3.0, 4.0].map(|k| 1.0 - k * xi);
    Moments {
        mean: one.recip(),
        std: (one * two.sqrt()).recip(),
        skew: 2.0 * (1.0 + xi) * two.sqrt() / three,
        excess: 3.0 * two * (2.0 * xi * xi + xi + 3.0) / (three * four) - 3.0,
    }
}

impl Distribution {
    /// The exponential distribution, with mean 1/`rate`.
    pub fn exponential(rate: f64) -> Result<Self> {
        Self::named("exponential", &[("rate", rate)])
    }
}

impl Law for Pareto {
    fn support(&self) -> (f64, f64) {
        (self.0.loc, self.0.range().1)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        self.0.log_decay(self.0.variate(x).0)
    }

    fn probability(&self, x: f64) -> Probability {
        Probability::from_log_above(-self.0.variate(x).0)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.0.value(-p.log_above())
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let slope = normal::hazard(u);
        chain(
            self.0.derivatives(-normal::log_sf(u)),
            slope,
            slope * (slope - u),
        )
    }

    fn moments(&self) -> Moments {
        moments(self.0.shape).scaled(self.0.loc, self.0.scale)
    }

    fn tail_indices(&self) -> [f64; 2] {
        self.0.tail_indices()
    }

    fn hazard(&self, x: f64) -> f64 {
        self.0.shape.mul_add(x - self.0.loc, self.0.scale).recip()
    }
}
