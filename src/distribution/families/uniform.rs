//! The uniform distribution.

use super::arguments::{Arguments, Form, LOWER, MEAN, MOMENTS, STD, UPPER, representable};
use super::{Distribution, Law, Moments};
use crate::error::Result;
use crate::math::{normal, probability::Probability};

pub(super) const FORMS: &[Form] = &[(LOWER | UPPER, 0), (MOMENTS, 0)];

#[derive(Debug, PartialEq)]
struct Uniform {
    lower: f64,
    upper: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let (mean, reach) = (given.get(MEAN), 3_f64.sqrt() * given.get(STD));
    let (lower, upper) = given.bounds(mean - reach, mean + reach)?;
    representable(lower, upper - lower)?;
    Ok(Distribution::shared(Uniform { lower, upper }))
}

impl Uniform {
    fn width(&self) -> f64 {
        self.upper - self.lower
    }
}

impl Distribution {
    /// The uniform distribution.
    pub fn uniform(lower: f64, upper: f64) -> Result<Self> {
        Self::named("uniform", &[("lower", lower), ("upper", upper)])
    }
}

impl Law for Uniform {
    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn log_pdf(&self, _: f64) -> f64 {
        -self.width().ln()
    }

    fn probability(&self, x: f64) -> Probability {
        let (left, right) = (x - self.lower, self.upper - x);
        Probability::from_below(left.min(right) / self.width()).mirrored_if(right < left)
    }

    fn quantile(&self, p: Probability) -> f64 {
        let distance = self.width() * p.tail();
        if p.is_upper() {
            self.upper - distance
        } else {
            self.lower + distance
        }
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let slope = self.width() * normal::pdf(u);
        [self.value_at(u), slope, -u * slope]
    }

    fn moments(&self) -> Moments {
        Moments {
            mean: 0.5 * self.lower + 0.5 * self.upper,
            std: self.width() / 12_f64.sqrt(),
            skew: 0.0,
            excess: -1.2,
        }
    }
}
