//! Probability distributions of one variable, and their maps to and from standard normal space.

mod arguments;
mod arrays;
mod atoms;
mod catalogue;
mod characteristic;
mod families;
mod grid;
pub(crate) mod hermite;
mod law;
mod marginal;
mod moments;
#[cfg(feature = "python")]
mod quantile_tree;
mod table;
mod wrappers;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::math::probability::Probability;
#[cfg(feature = "python")]
pub(crate) use families::custom;
use families::{gumbel, lognormal, lognormal3, normal};
use law::Law;
pub(crate) use marginal::Marginal;
use moments::Moments;
#[cfg(feature = "bench")]
pub(crate) use table::QuantileTable;

/// The distribution of one random variable.
///
/// Every method passes NaN through. Moments that do not exist are infinite or NaN.
///
/// ```
/// let strength = fractile::Distribution::lognormal3(0.0, 1.0, 0.4)?;
/// assert!((strength.ppf(0.05) + 1.524780).abs() < 1e-6);
/// # Ok::<(), fractile::Error>(())
/// ```
#[derive(Clone)]
pub struct Distribution {
    kind: Kind,
    /// The mean and deviation if they were the arguments, to be given back without rounding.
    stated: Option<[f64; 2]>,
    /// The row of the family, if its bounds stay in place when the mean or deviation changes.
    anchored: Option<u8>,
    /// The characteristic value and the probability below it, if they were arguments.
    characteristic: Option<(f64, f64)>,
}

/// The families that sweeps build by the million need no allocation.
#[derive(Clone)]
enum Kind {
    Normal(normal::Normal),
    LogNormal(lognormal::LogNormal),
    LogNormal3(lognormal3::LogNormal3),
    Gumbel(gumbel::Gumbel),
    Shared(Arc<Shared<dyn Law>>),
}

/// A law with what has been worked out about it so far.
struct Shared<L: ?Sized> {
    moments: OnceLock<Moments>,
    expansion: OnceLock<Arc<hermite::Expansion>>,
    law: L,
}

/// How often a distribution from outside was cut short, as by Ctrl-C, and answered NaN.
static INTERRUPTIONS: AtomicU64 = AtomicU64::new(0);

/// Like `get_or_init`, but never waits: `compute` may need a lock that a waiting thread holds,
/// such as Python's. A value is not kept if an interruption may have spoilt it.
fn cached<T: Clone>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> T {
    cell.get().cloned().unwrap_or_else(|| {
        let before = INTERRUPTIONS.load(Ordering::Relaxed);
        let value = compute();
        if INTERRUPTIONS.load(Ordering::Relaxed) != before {
            return value;
        }
        cell.get_or_init(|| value).clone()
    })
}

/// A map from a standard normal value u that needs no normal CDF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ClosedMap {
    /// x = offset + slope·u
    Affine { offset: f64, slope: f64 },
    /// x = exp(rate·u + shift)
    Exp { rate: f64, shift: f64 },
    /// x = offset + scale·expm1(rate·u + shift)
    ExpM1 {
        offset: f64,
        scale: f64,
        rate: f64,
        shift: f64,
    },
}

impl Distribution {
    fn new(kind: Kind) -> Self {
        Self {
            kind,
            stated: None,
            anchored: None,
            characteristic: None,
        }
    }

    fn shared(law: impl Law) -> Self {
        Self::new(Kind::Shared(Arc::new(Shared {
            moments: OnceLock::new(),
            expansion: OnceLock::new(),
            law,
        })))
    }

    fn law(&self) -> &dyn Law {
        match &self.kind {
            Kind::Normal(law) => law,
            Kind::LogNormal(law) => law,
            Kind::LogNormal3(law) => law,
            Kind::Gumbel(law) => law,
            Kind::Shared(shared) => &shared.law,
        }
    }

    /// The density. Where a value has a probability of its own, the density of the rest.
    pub fn pdf(&self, x: f64) -> f64 {
        self.logpdf(x).exp()
    }

    /// P(X ≤ x).
    pub fn cdf(&self, x: f64) -> f64 {
        self.probability(x).below()
    }

    /// P(X > x), accurate where [`Self::cdf`] rounds to 1.
    pub fn sf(&self, x: f64) -> f64 {
        self.probability(x).above()
    }

    /// ln P(X ≤ x), also where the probability underflows.
    pub fn logcdf(&self, x: f64) -> f64 {
        self.probability(x).log_below()
    }

    /// ln P(X > x), also where the probability underflows.
    pub fn logsf(&self, x: f64) -> f64 {
        self.probability(x).log_above()
    }

    /// The fractile with probability `p` below it. NaN unless `p` is in [0, 1].
    pub fn ppf(&self, p: f64) -> f64 {
        if p > 0.5 && p < 1.0 && self.is_discrete() {
            // The rounding of `p` must not push `cdf(x)` off the step of `x`.
            self.quantile(Probability::from_above(1.0 - p + 0.25 * f64::EPSILON))
        } else if (0.0..=1.0).contains(&p) {
            self.quantile(Probability::from_below(p))
        } else {
            f64::NAN
        }
    }

    /// The fractile with probability `p` above it. NaN unless `p` is in [0, 1].
    pub fn isf(&self, p: f64) -> f64 {
        if (0.0..=1.0).contains(&p) {
            self.quantile(Probability::from_above(p))
        } else {
            f64::NAN
        }
    }

    /// The density over the survival function. Infinite from the upper end of the support on.
    pub fn hazard(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        if x >= upper {
            f64::INFINITY
        } else if x <= lower && self.probability(x).is_end() || x.is_nan() {
            self.pdf(x)
        } else {
            self.law().hazard(x)
        }
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.stated
            .map_or_else(|| self.moments().mean, |[mean, _]| mean)
    }

    /// The standard deviation.
    pub fn std(&self) -> f64 {
        self.stated
            .map_or_else(|| self.moments().std, |[_, std]| std)
    }

    /// The coefficient of skewness.
    pub fn skew(&self) -> f64 {
        self.moments().skew
    }

    /// The characteristic value and the probability below it, if the distribution was stated by
    /// them. Those of a wrapper belong to the distribution inside, such as one year's maximum.
    ///
    /// ```
    /// let given = [("characteristic", 355.0), ("p", 0.05), ("cov", 0.07)];
    /// let steel = fractile::Distribution::named("lognormal", &given)?;
    /// assert_eq!(steel.characteristic(), Some((355.0, 0.05)));
    /// assert!((steel.mean() - 399.23926).abs() < 1e-5);
    /// # Ok::<(), fractile::Error>(())
    /// ```
    pub fn characteristic(&self) -> Option<(f64, f64)> {
        self.characteristic
    }

    /// Whether it is empirical, or has such a part.
    pub(crate) fn has_data(&self) -> bool {
        self.law().has_data()
    }

    /// If `x` lies beyond the data of an empirical variable, the last datum on that side.
    pub(crate) fn last_datum_before(&self, x: f64) -> Option<f64> {
        (self.law().last_datum_before(x)).filter(|_| self.pmf(x) == 0.0)
    }

    /// The least and the greatest value, which may be infinite.
    pub fn support(&self) -> (f64, f64) {
        self.law().support()
    }

    /// The value x with F(x) = Φ(u).
    pub fn from_standard(&self, u: f64) -> f64 {
        if u.is_finite() {
            self.law().value_at(u)
        } else {
            self.quantile(Probability::from_standard(u))
        }
    }

    /// The standard normal value u with Φ(u) = F(x).
    pub fn to_standard(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        if lower < x && x < upper {
            self.law().standard_at(x)
        } else {
            self.probability(x).to_standard()
        }
    }

    pub(crate) fn logpdf(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        if x.is_nan() {
            x
        } else if x < lower || x > upper || x.is_infinite() {
            f64::NEG_INFINITY
        } else {
            self.law().log_pdf(x)
        }
    }

    /// The kurtosis less 3.
    pub(crate) fn excess(&self) -> f64 {
        self.moments().excess
    }

    /// x, dx/du and d²x/du² at `u`. The derivatives are zero where x has a probability of its own.
    pub(crate) fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        if u.is_finite() {
            self.law().standard_derivatives(u)
        } else {
            [self.from_standard(u), f64::NAN, f64::NAN]
        }
    }

    pub(crate) fn closed_map(&self) -> Option<ClosedMap> {
        self.law().closed_map()
    }

    fn probability(&self, x: f64) -> Probability {
        let (lower, upper) = self.support();
        if x.is_nan() {
            Probability::from_below(x)
        } else if x >= upper {
            Probability::ONE
        } else if x < lower || x.is_infinite() {
            Probability::ZERO
        } else {
            self.law().probability(x)
        }
    }

    /// P(X < x).
    fn probability_before(&self, x: f64) -> Probability {
        self.probability(if self.pmf(x) > 0.0 { x.next_down() } else { x })
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.trivial_quantile(p)
            .unwrap_or_else(|| self.law().quantile(p))
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        let median = Probability::from_below(0.5);
        let inside: Vec<_> = p
            .iter()
            .map(|&p| self.trivial_quantile(p).map_or(p, |_| median))
            .collect();
        self.law().quantiles(&inside, x);
        for (x, &p) in x.iter_mut().zip(p) {
            *x = self.trivial_quantile(p).unwrap_or(*x);
        }
    }

    fn trivial_quantile(&self, p: Probability) -> Option<f64> {
        if p.is_end() {
            let (lower, upper) = self.support();
            return Some(if p.is_upper() { upper } else { lower });
        }
        p.tail().is_nan().then_some(f64::NAN)
    }

    fn moments(&self) -> Moments {
        let compute = || {
            self.law()
                .moments()
                .where_they_exist(self.law().tail_indices())
        };
        match &self.kind {
            Kind::Shared(shared) => cached(&shared.moments, compute),
            _ => compute(),
        }
    }
}

impl PartialEq for Distribution {
    fn eq(&self, other: &Self) -> bool {
        self.law().equals(other.law())
    }
}

impl fmt::Debug for Distribution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.law().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closed_maps_agree_with_the_general_one() -> crate::Result<()> {
        let shifted =
            Distribution::named("Log-Normal", &[("mu", 1.0), ("sigma", 0.3), ("loc", 2.0)])?;
        let all = [
            Distribution::normal(3.0, 2.0)?,
            Distribution::lognormal(3.0, 2.0)?,
            Distribution::lognormal3(3.0, 2.0, -1.5)?,
            shifted,
        ];
        for distribution in all {
            for u in [-6.0, 0.3, 6.0] {
                let x = match distribution.closed_map().unwrap() {
                    ClosedMap::Affine { offset, slope } => offset + slope * u,
                    ClosedMap::Exp { rate, shift } => (rate * u + shift).exp(),
                    ClosedMap::ExpM1 {
                        offset,
                        scale,
                        rate,
                        shift,
                    } => offset + scale * (rate * u + shift).exp_m1(),
                };
                assert!((x / distribution.from_standard(u) - 1.0).abs() < 1e-14);
            }
        }
        Ok(())
    }

    #[test]
    fn equal_arguments_give_equal_distributions() -> crate::Result<()> {
        let yearly = |n| Distribution::exponential(2.0)?.wrapped("maximum", &[("n", n)]);
        assert_eq!(yearly(12.0)?, yearly(12.0)?);
        assert_ne!(yearly(12.0)?, yearly(52.0)?);
        assert_ne!(
            Distribution::gumbel(1.0, 1.0)?,
            Distribution::normal(1.0, 1.0)?
        );
        Ok(())
    }

    #[test]
    fn bad_values_give_errors_or_nan() -> crate::Result<()> {
        assert!(Distribution::normal(f64::NAN, 1.0).is_err());
        assert!(Distribution::named("maximum", &[("n", 2.0)]).is_err());
        assert!(Distribution::named("exponential", &[("rate", 1.0), ("rate", 2.0)]).is_err());
        let uniform = Distribution::uniform(0.0, 1.0)?;
        assert!(uniform.wrapped("exponential", &[("rate", 1.0)]).is_err());
        let values = [
            uniform.ppf(1.5),
            uniform.from_standard(f64::NAN),
            uniform.to_standard(f64::NAN),
        ];
        assert!(values.iter().all(|value| value.is_nan()));
        Ok(())
    }
}
