//! A load that is present with some probability, and zero otherwise.

use super::arguments::{Arguments, Form, own_key};
use super::law::{chain, slopes};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::{normal, probability::Probability};

pub(super) const KEYS: &[&str] = &["occurrence"];
pub(super) const FORMS: &[Form] = &[(own_key(0), 0)];

#[derive(Debug, PartialEq)]
struct Intermittent {
    inner: Distribution,
    occurrence: f64,
    /// ln P(X < 0) and ln P(X > 0).
    log_sides: [f64; 2],
}

pub(super) fn build(inner: &Distribution, given: &Arguments) -> Result<Distribution> {
    let occurrence = given.positive(own_key(0), KEYS[0])?;
    if occurrence > 1.0 {
        refuse!("occurrence is a probability and must be at most 1, not {occurrence:?}");
    }
    if occurrence == 1.0 {
        return Ok(inner.clone());
    }
    let log_sides = [inner.probability_before(0.0).log_below(), inner.logsf(0.0)]
        .map(|log| log + occurrence.ln());
    Ok(Distribution::shared(Intermittent {
        inner: inner.clone(),
        occurrence,
        log_sides,
    }))
}

impl Intermittent {
    /// `None` where the quantile is zero.
    fn inner_probability(&self, p: Probability) -> Option<Probability> {
        [false, true]
            .into_iter()
            .zip(self.log_sides)
            .find_map(|(upper, log_side)| {
                let log = p.mirrored_if(upper).log_below();
                // Rounding must not push cdf(0) off the step.
                (log < log_side * (1.0 + 4.0 * f64::EPSILON)).then(|| {
                    Probability::from_log_below(log - self.occurrence.ln()).mirrored_if(upper)
                })
            })
    }
}

impl Law for Intermittent {
    fn support(&self) -> (f64, f64) {
        let (lower, upper) = self.inner.support();
        (lower.min(0.0), upper.max(0.0))
    }

    fn log_pdf(&self, x: f64) -> f64 {
        self.occurrence.ln() + self.inner.logpdf(x)
    }

    fn probability(&self, x: f64) -> Probability {
        let upper = x >= 0.0;
        let log = self.inner.probability(x).mirrored_if(upper).log_below();
        Probability::from_log_below(log + self.occurrence.ln()).mirrored_if(upper)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.inner_probability(p)
            .map_or(0.0, |p| self.inner.quantile(p))
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        let inner: Vec<_> = p.iter().map(|&p| self.inner_probability(p)).collect();
        let present: Vec<_> = inner.iter().flatten().copied().collect();
        let mut values = vec![0.0; present.len()];
        self.inner.quantiles(&present, &mut values);
        let mut values = values.into_iter();
        for (x, p) in x.iter_mut().zip(inner) {
            *x = p.and_then(|_| values.next()).unwrap_or(0.0);
        }
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        self.inner_probability(Probability::from_standard(u))
            .map_or([0.0; 3], |p| {
                let v = p.to_standard();
                let (slope, curvature) = slopes(u, normal::log_pdf(v) + self.occurrence.ln(), -v);
                chain(self.inner.standard_derivatives(v), slope, curvature)
            })
    }

    fn moments(&self) -> Moments {
        let absent = (1.0 - self.occurrence, Moments::of_constant(0.0));
        Moments::of_mixture([(self.occurrence, self.inner.moments()), absent].into_iter())
    }

    fn has_atoms(&self) -> bool {
        true
    }

    fn mass(&self, x: f64) -> f64 {
        self.occurrence * self.inner.pmf(x) + (1.0 - self.occurrence) * f64::from(x == 0.0)
    }

    fn kinks(&self) -> Vec<f64> {
        [self.inner.law().kinks(), vec![0.0]].concat()
    }

    fn inner(&self) -> Option<&dyn Law> {
        Some(self.inner.law())
    }
}
