//! The normal distribution.

use super::arguments::{Arguments, Form, MEAN, MOMENTS, MU, SIGMA, STD};
use super::arrays::NormalBased;
use super::{ClosedMap, Distribution, Kind, Law, Moments};
use crate::error::Result;
use crate::math::{normal, probability::Probability};

pub(super) const FORMS: &[Form] = &[(MOMENTS, 0), (MU | SIGMA, 0)];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Normal {
    mean: f64,
    std: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    Ok(Distribution::new(Kind::Normal(Normal {
        mean: given.get_or(MU, given.get(MEAN)),
        std: given.get_or(SIGMA, given.get(STD)),
    })))
}

impl Distribution {
    /// The normal distribution.
    pub fn normal(mean: f64, std: f64) -> Result<Self> {
        Self::named("normal", &[("mean", mean), ("std", std)])
    }
}

impl Law for Normal {
    fn log_pdf(&self, x: f64) -> f64 {
        normal::log_pdf(self.standard_at(x)) - self.std.ln()
    }

    fn probability(&self, x: f64) -> Probability {
        Probability::from_standard(self.standard_at(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.value_at(p.to_standard())
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        [self.value_at(u), self.std, 0.0]
    }

    fn moments(&self) -> Moments {
        Moments {
            mean: self.mean,
            std: self.std,
            skew: 0.0,
            excess: 0.0,
        }
    }

    fn hazard(&self, x: f64) -> f64 {
        normal::hazard(self.standard_at(x)) / self.std
    }

    fn value_at(&self, u: f64) -> f64 {
        self.mean + self.std * u
    }

    fn standard_at(&self, x: f64) -> f64 {
        (x - self.mean) / self.std
    }

    fn normal_based(&self) -> Option<&dyn NormalBased> {
        Some(self)
    }

    fn closed_map(&self) -> Option<ClosedMap> {
        Some(ClosedMap::Affine {
            offset: self.mean,
            slope: self.std,
        })
    }
}

impl NormalBased for Normal {
    fn standards_at(&self, x: &[f64], u: &mut [f64]) {
        for (u, &x) in u.iter_mut().zip(x) {
            *u = self.standard_at(x);
        }
    }

    fn values_at(&self, u: &[f64], x: &mut [f64]) {
        for (x, &u) in x.iter_mut().zip(u) {
            *x = self.value_at(u);
        }
    }
}
