//! The Poisson and binomial distributions.

use super::arguments::{Arguments, Form, MEAN, own_key};
use super::{Distribution, Law, Moments};
use crate::distribution::atoms::reaches;
use crate::error::{Result, refuse};
use crate::math::beta::{Beta, Split};
use crate::math::gamma::Gamma;
use crate::math::probability::Probability;

pub(super) const POISSON_FORMS: &[Form] = &[(MEAN, 0)];
pub(super) const BINOMIAL_KEYS: &[&str] = &["n", "p"];
pub(super) const BINOMIAL_FORMS: &[Form] = &[(own_key(0) | own_key(1), 0)];

/// Tables list every value within [`REACH`], which this keeps under a million.
const MOST_VARIANCE: f64 = 1e8;
/// Whole numbers are exact up to 9e15.
const MOST_TRIALS: f64 = 1e15;
/// Beyond this standard value the probability underflows.
const REACH: f64 = 38.0;

#[derive(Debug, PartialEq)]
enum Count {
    Poisson { mean: f64 },
    Binomial { n: f64, p: f64 },
}

pub(super) fn poisson(given: &Arguments) -> Result<Distribution> {
    let mean = given.get(MEAN);
    if mean < 0.0 {
        refuse!("mean must not be negative, as {mean:?} is");
    }
    build(Count::Poisson { mean })
}

pub(super) fn binomial(given: &Arguments) -> Result<Distribution> {
    let (n, p) = (given.get(own_key(0)), given.get(own_key(1)));
    // A formula such as 0.1*30 misses its whole number by rounding.
    if !(0.0..=MOST_TRIALS).contains(&n) || (n - n.round()).abs() > 4.0 * f64::EPSILON * n {
        refuse!("n must be a whole number from 0 to {MOST_TRIALS:e}, not {n:?}");
    }
    if !(0.0..=1.0).contains(&p) {
        refuse!("p is a probability and must lie from 0 to 1, not at {p:?}");
    }
    build(Count::Binomial { n: n.round(), p })
}

fn build(count: Count) -> Result<Distribution> {
    let Moments { mean, std, .. } = count.moments();
    if std * std > MOST_VARIANCE {
        refuse!(
            "the variance must be at most {MOST_VARIANCE:e}; so large a count is as good as normal"
        );
    }
    Ok(match std > 0.0 {
        true => Distribution::shared(count),
        false => Distribution::at(mean),
    })
}

impl Law for Count {
    fn support(&self) -> (f64, f64) {
        match *self {
            Self::Poisson { .. } => (0.0, f64::INFINITY),
            Self::Binomial { n, .. } => (0.0, n),
        }
    }

    fn log_pdf(&self, _: f64) -> f64 {
        f64::NEG_INFINITY
    }

    fn probability(&self, x: f64) -> Probability {
        let k = x.floor();
        match *self {
            _ if k < 0.0 => Probability::ZERO,
            // No mean within the limit leaves a logarithm of any use out there.
            Self::Poisson { .. } if k > MOST_TRIALS => Probability::ONE,
            Self::Poisson { mean } => Gamma::new(k + 1.0).probability(mean).mirrored(),
            Self::Binomial { n, .. } if k >= n => Probability::ONE,
            Self::Binomial { n, p } => {
                (Beta::new(k + 1.0, n - k).probability(Split::new(p, 1.0 - p))).mirrored()
            }
        }
    }

    fn quantile(&self, p: Probability) -> f64 {
        let (
            Moments {
                mean, std, skew, ..
            },
            u,
        ) = (self.moments(), p.to_standard());
        let most = self.support().1.min(MOST_TRIALS + 1.0);
        // Cornish and Fisher's value is mostly right, or off by one.
        let guess = (mean + std * (u + skew * (u * u - 1.0) / 6.0)).round();
        let is_enough = |k: f64| reaches(self.probability(k), p);
        let mut high = guess.max(0.0).min(most);
        let (mut low, mut step) = (high - 1.0, 1.0);
        while low >= 0.0 && is_enough(low) {
            (low, high, step) = ((low - step).max(-1.0), low, 2.0 * step);
        }
        while high < most && !is_enough(high) {
            (low, high, step) = (high, (high + step).min(most), 2.0 * step);
        }
        while high - low > 1.0 {
            let middle = (0.5 * (low + high)).floor();
            *(if is_enough(middle) {
                &mut high
            } else {
                &mut low
            }) = middle;
        }
        high + 0.0
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        [self.value_at(u), 0.0, 0.0]
    }

    fn moments(&self) -> Moments {
        let (mean, p) = match *self {
            Self::Poisson { mean } => (mean, 0.0),
            Self::Binomial { n, p } => (n * p, p),
        };
        let variance = mean * (1.0 - p);
        Moments {
            mean,
            std: variance.sqrt(),
            skew: (1.0 - 2.0 * p) / variance.sqrt(),
            excess: (1.0 - 6.0 * p * (1.0 - p)) / variance,
        }
    }

    fn kinks(&self) -> Vec<f64> {
        let [first, last] = [-REACH, REACH].map(|u| self.value_at(u) as u64);
        (first..=last).map(|k| k as f64).collect()
    }

    fn is_discrete(&self) -> bool {
        true
    }
}
