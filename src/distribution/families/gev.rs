//! The generalized extreme value distribution. A positive shape gives a heavy upper tail.

use super::arguments::{Arguments, Form, LOC, MOMENTS, SCALE, SHAPE, SKEW, representable};
use super::extreme::{self, LEAST_SHAPE, Stretch, gumbel_derivatives};
use super::law::chain;
use super::{Distribution, Law, Moments, gumbel};
use crate::error::Result;
use crate::math::probability::Probability;

pub(super) const FORMS: &[Form] = &[(MOMENTS | SKEW, 0), (SHAPE | SCALE, LOC)];

#[derive(Debug, PartialEq)]
struct Gev(Stretch);

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let shape = if given.has(SKEW) {
        extreme::shape_for_skew(given.get(SKEW), LEAST_SHAPE, extreme::moments)?
    } else {
        given.get(SHAPE)
    };
    let (loc, scale) = extreme::moments(shape).placed(given);
    representable(loc, scale)?;
    Ok(Distribution::shared(Gev(Stretch { loc, scale, shape })))
}

impl Law for Gev {
    fn support(&self) -> (f64, f64) {
        self.0.range()
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let (w, _) = self.0.variate(x);
        if w == f64::NEG_INFINITY {
            w
        } else {
            self.0.log_decay(w) - (-w).exp()
        }
    }

    fn probability(&self, x: f64) -> Probability {
        gumbel::probability(self.0.variate(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.0.value(-p.log_exponent())
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let [w, slope, curvature] = gumbel_derivatives(u);
        chain(self.0.derivatives(w), slope, curvature)
    }

    fn moments(&self) -> Moments {
        extreme::moments(self.0.shape).scaled(self.0.loc, self.0.scale)
    }

    fn tail_indices(&self) -> [f64; 2] {
        self.0.tail_indices()
    }
}
