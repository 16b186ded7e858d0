//! The beta distribution between two bounds.

use super::arguments::{
    A, ALPHA, Arguments, B, BETA, Form, Keys, LOWER, MEAN, MOMENTS, STD, UPPER, representable,
    shape_in_range,
};
use super::law::{chain, log_pdf_at_bound, slopes};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::beta::{self, Split};
use crate::math::probability::Probability;

const BOUNDS: Keys = LOWER | UPPER;
pub(super) const FORMS: &[Form] = &[(MOMENTS, BOUNDS), (A | B, BOUNDS), (ALPHA | BETA, BOUNDS)];

#[derive(Debug, PartialEq)]
struct Beta {
    lower: f64,
    upper: f64,
    unit: beta::Beta,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let (lower, upper) = given.bounds(0.0, 1.0)?;
    let width = upper - lower;
    representable(lower, width)?;
    let (a, b) = if given.has(MEAN) {
        let (mean, std) = (given.get(MEAN), given.get(STD));
        if mean <= lower || mean >= upper {
            refuse!(
                "mean must lie between lower = {lower:?} and upper = {upper:?}, not at {mean:?}"
            );
        }
        let (left, right) = (mean - lower, upper - mean);
        let total = (left / std) * (right / std) - 1.0;
        if total <= 0.0 {
            refuse!(
                "std must be below {:?} for this mean and these bounds, not {std:?}",
                (left * right).sqrt()
            );
        }
        (total * (left / width), total * (right / width))
    } else {
        (
            given.get_or(ALPHA, given.get(A)),
            given.get_or(BETA, given.get(B)),
        )
    };
    let unit = beta::Beta::new(shape_in_range("shape a", a)?, shape_in_range("shape b", b)?);
    Ok(Distribution::shared(Beta { lower, upper, unit }))
}

impl Beta {
    fn width(&self) -> f64 {
        self.upper - self.lower
    }

    fn split(&self, x: f64) -> Split {
        Split::new(
            (x - self.lower) / self.width(),
            (self.upper - x) / self.width(),
        )
    }

    fn value(&self, at: Split) -> f64 {
        if at.x <= at.y {
            self.lower + self.width() * at.x
        } else {
            self.upper - self.width() * at.y
        }
    }
}

impl Law for Beta {
    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let (at, beta::Beta { a, b, .. }) = (self.split(x), self.unit);
        if at.x == 0.0 {
            log_pdf_at_bound(a, self.width() / b)
        } else if at.y == 0.0 {
            log_pdf_at_bound(b, self.width() / a)
        } else {
            self.unit.log_kernel(at) - at.log_x - at.log_y - self.width().ln()
        }
    }

    fn probability(&self, x: f64) -> Probability {
        self.unit.probability(self.split(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.value(Split::from_logit(self.unit.logit(p)))
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let at = Split::from_logit(self.unit.logit(Probability::from_standard(u)));
        let (slope, curvature) = slopes(u, self.unit.log_kernel(at), self.unit.score(at));
        let rate = self.width() * at.x * at.y;
        chain(
            [self.value(at), rate, rate * (at.y - at.x)],
            slope,
            curvature,
        )
    }

    fn moments(&self) -> Moments {
        let beta::Beta { a, b, .. } = self.unit;
        let n = a + b;
        let (x, y) = (a / n, b / n);
        let tilt = (b - a) / n / (x * y).sqrt();
        Moments {
            mean: self.value(Split::new(x, y)),
            std: self.width() * (x * y / (n + 1.0)).sqrt(),
            skew: 2.0 * tilt * (n + 1.0).sqrt() / (n + 2.0),
            excess: 6.0 * (tilt * tilt * (n + 1.0) / (n + 2.0) - 1.0) / (n + 3.0),
        }
    }
}
