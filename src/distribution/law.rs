//! What a family or wrapper has to provide.

use std::any::Any;
use std::fmt::Debug;

use super::arrays::NormalBased;
use super::moments::Moments;
use super::{ClosedMap, Distribution, atoms};
use crate::math::probability::Probability;

/// The mathematics of one distribution. [`super::Distribution`] deals with NaN and with the ends of
/// the support, so these methods see only finite points of the support and shares above zero.
pub(super) trait Law: Comparable + Debug + Send + Sync {
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn log_pdf(&self, x: f64) -> f64;

    fn probability(&self, x: f64) -> Probability;

    fn quantile(&self, p: Probability) -> f64;

    /// x, dx/du and d²x/du² at the standard normal value `u`.
    fn standard_derivatives(&self, u: f64) -> [f64; 3];

    /// Moments that [`Self::tail_indices`] rule out may be anything.
    fn moments(&self) -> Moments;

    /// For the lower and the upper tail, the order from which moments do not exist.
    fn tail_indices(&self) -> [f64; 2] {
        self.inner().map_or([f64::INFINITY; 2], Law::tail_indices)
    }

    /// The points at which the density has a corner or the CDF a jump.
    fn kinks(&self) -> Vec<f64> {
        self.inner().map_or_else(Vec::new, Law::kinks)
    }

    /// Whether every value has a probability of its own. [`Self::kinks`] then lists them all.
    fn is_discrete(&self) -> bool {
        self.inner().is_some_and(Law::is_discrete)
    }

    /// Whether some value may have a probability of its own.
    fn has_atoms(&self) -> bool {
        self.is_discrete() || self.inner().is_some_and(Law::has_atoms)
    }

    /// P(X = x) at any finite `x`, for a law that has atoms.
    fn mass(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        if self.inner().is_some_and(|inner| inner.mass(x) == 0.0) {
            return 0.0;
        }
        let share = |x: f64| match x {
            _ if x < lower => Probability::ZERO,
            _ if x >= upper => Probability::ONE,
            _ => self.probability(x),
        };
        match self.has_atoms() {
            true => atoms::between(share(x.next_down()), share(x)),
            false => 0.0,
        }
    }

    /// A mixture's weights and distributions.
    fn components(&self) -> &[(f64, Distribution)] {
        &[]
    }

    /// How many wrappers and mixtures lie around the innermost law.
    fn depth(&self) -> usize {
        let components = self.components().iter().map(|(_, part)| part.law());
        let depths = components.chain(self.inner()).map(|law| law.depth() + 1);
        depths.max().unwrap_or(0)
    }

    /// Whether it, or a part of it, follows data.
    fn has_data(&self) -> bool {
        self.inner().is_some_and(Law::has_data)
            || self.components().iter().any(|(_, part)| part.has_data())
    }

    /// If `x` lies beyond the data that the law follows, the last datum on that side.
    fn last_datum_before(&self, x: f64) -> Option<f64> {
        self.inner()?.last_datum_before(x)
    }

    /// The law inside a wrapper.
    fn inner(&self) -> Option<&dyn Law> {
        None
    }

    /// Whether a value costs so much more alone than in a batch that [`Self::quantiles`] pays.
    fn prefers_batches(&self) -> bool {
        self.inner().is_some_and(Law::prefers_batches)
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        for (x, &p) in x.iter_mut().zip(p) {
            *x = self.quantile(p);
        }
    }

    /// [`Self::value_at`] of any numbers, if the law has a quicker way than by their probabilities.
    fn values_at_once(&self, _u: &[f64], _x: &mut [f64]) -> bool {
        false
    }

    fn hazard(&self, x: f64) -> f64 {
        (self.log_pdf(x) - self.probability(x).log_above()).exp()
    }

    fn value_at(&self, u: f64) -> f64 {
        self.quantile(Probability::from_standard(u))
    }

    fn standard_at(&self, x: f64) -> f64 {
        self.probability(x).to_standard()
    }

    fn normal_based(&self) -> Option<&dyn NormalBased> {
        None
    }

    fn closed_map(&self) -> Option<ClosedMap> {
        None
    }
}

/// Equality between laws whose types are not known.
pub(super) trait Comparable: Any {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> Comparable for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// The chain rule: `outer` holds f, f′, f″ at t, and `slope` and `curvature` are t′ and t″.
pub(super) fn chain(outer: [f64; 3], slope: f64, curvature: f64) -> [f64; 3] {
    let [x, first, second] = outer;
    if first == 0.0 && second == 0.0 {
        return outer;
    }
    [x, first * slope, second * slope * slope + first * curvature]
}

/// t′ and t″ by `u` of a variable t whose log-density and its derivative at t(u) are given.
pub(super) fn slopes(u: f64, log_density: f64, score: f64) -> (f64, f64) {
    let slope = (crate::math::normal::log_pdf(u) - log_density).exp();
    (slope, -slope * (u + score * slope))
}

/// The derivatives of x(−u), from those of x at −u.
pub(super) fn reversed([x, first, second]: [f64; 3]) -> [f64; 3] {
    [x, -first, second]
}

/// The log-density at the bound of a law whose CDF starts as (distance/scale)^power.
pub(super) fn log_pdf_at_bound(power: f64, scale: f64) -> f64 {
    if power == 1.0 {
        -scale.ln()
    } else {
        (1.0 - power) * f64::INFINITY
    }
}
