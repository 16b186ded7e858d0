//! The greatest or least of n independent draws. n need not be whole.

use super::arguments::{Arguments, Form, own_key, representable};
use super::law::{chain, reversed};
use super::{Distribution, Law, Moments};
use crate::error::Result;
use crate::math::{normal, probability::Probability};

pub(super) const KEYS: &[&str] = &["n"];
pub(super) const FORMS: &[Form] = &[(own_key(0), 0)];

/// The formulas are written for the maximum, with CDF Fⁿ; the minimum is its mirror image.
#[derive(Debug, PartialEq)]
struct Repeated {
    inner: Distribution,
    n: f64,
    least: bool,
}

pub(super) fn maximum(inner: &Distribution, given: &Arguments) -> Result<Distribution> {
    build(inner, given, false)
}

pub(super) fn minimum(inner: &Distribution, given: &Arguments) -> Result<Distribution> {
    build(inner, given, true)
}

fn build(inner: &Distribution, given: &Arguments, least: bool) -> Result<Distribution> {
    let n = given.positive(own_key(0), KEYS[0])?;
    representable(0.0, n)?;
    Ok(if n == 1.0 {
        inner.clone()
    } else {
        Distribution::shared(Repeated {
            inner: inner.clone(),
            n,
            least,
        })
    })
}

impl Repeated {
    fn powered(&self, p: Probability, n: f64) -> Probability {
        p.mirrored_if(self.least).powered(n).mirrored_if(self.least)
    }

    fn inner_probability(&self, p: Probability) -> Probability {
        self.powered(p, self.n.recip())
    }

    /// The v with Φ(v)ⁿ = Φ(u), and its derivatives.
    fn inner_standard(&self, u: f64) -> [f64; 3] {
        let p = Probability::from_standard(u);
        let v = p.powered(self.n.recip()).to_standard();
        // n·ln Φ(v) = ln Φ(u), and the derivative of ln Φ is the reverse hazard.
        let [outer, inner] = [u, v].map(|z| normal::hazard(-z));
        let log_rate = |z: f64, rate: f64| {
            if z > 0.0 {
                normal::log_pdf(z) - normal::log_cdf(z)
            } else {
                rate.ln()
            }
        };
        let slope = (log_rate(u, outer) - log_rate(v, inner) - self.n.ln()).exp();
        [v, slope, slope * (slope * (v + inner) - (u + outer))]
    }
}

impl Law for Repeated {
    fn support(&self) -> (f64, f64) {
        self.inner.support()
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let log_others = self
            .inner
            .probability(x)
            .mirrored_if(self.least)
            .log_below();
        let log = self.n.ln() + (self.n - 1.0) * log_others + self.inner.logpdf(x);
        // At a bound, zero times infinity has no value of its own.
        if log.is_nan() && log_others.is_infinite() {
            f64::NEG_INFINITY
        } else {
            log
        }
    }

    fn probability(&self, x: f64) -> Probability {
        self.powered(self.inner.probability(x), self.n)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.inner.quantile(self.inner_probability(p))
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        let inner: Vec<_> = p.iter().map(|&p| self.inner_probability(p)).collect();
        self.inner.quantiles(&inner, x);
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let [v, slope, curvature] = if self.least {
            reversed(self.inner_standard(-u)).map(|d| -d)
        } else {
            self.inner_standard(u)
        };
        chain(self.inner.standard_derivatives(v), slope, curvature)
    }

    fn moments(&self) -> Moments {
        Moments::by_quadrature(self)
    }

    fn tail_indices(&self) -> [f64; 2] {
        let [lower, upper] = self.inner.law().tail_indices();
        if self.least {
            [lower, self.n * upper]
        } else {
            [self.n * lower, upper]
        }
    }

    fn inner(&self) -> Option<&dyn Law> {
        Some(self.inner.law())
    }
}
