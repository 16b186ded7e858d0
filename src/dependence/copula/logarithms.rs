//! What the Archimedean families share: functions from logarithms to logarithms.
//!
//! A probability `v` is held as `ln h`, where `v = exp(−h)`. That neither rounds next to 1 nor
//! underflows next to 0.

use super::real::{Jet, Real};
use crate::math::probability::Probability;
use crate::math::{normal, root::brent};

/// Below this logarithm, `x`, `eˣ − 1` and `ln(1 + x)` are equal to rounding.
const NEGLIGIBLE: f64 = -40.0;

/// `ln(−ln Φ(z))`.
pub(super) fn log_exponent<T: Real>(z: T) -> T {
    let log = Probability::from_standard(z.value()).log_exponent();
    z.chain(log, || log_exponent_slopes(z.value(), log))
}

/// The inverse of [`log_exponent`].
pub(super) fn standard<T: Real>(log: T) -> T {
    let z = Probability::from_exponent(log.value().exp(), || log.value()).to_standard();
    log.invert(z, || log_exponent_slopes(z, log.value()))
}

fn log_exponent_slopes(z: f64, log: f64) -> [f64; 2] {
    let slope = if z > 0.0 {
        -(normal::log_pdf(z) + log.exp() - log).exp()
    } else {
        -normal::hazard(-z) / log.exp()
    };
    [slope, slope * (log.exp_m1() * slope - z)]
}

/// `ln(eˣ − 1)` from `ln x`.
pub(super) fn log_expm1<T: Real>(log: T) -> T {
    if log.value() < NEGLIGIBLE {
        return log;
    }
    let x = log.value().exp();
    let share = -(-x).exp_m1();
    log.chain(x + share.ln(), || {
        let slope = x / share;
        [slope, slope * (1.0 - slope * (-x).exp())]
    })
}

/// `ln ln(1 + x)` from `ln x`: the inverse of [`log_expm1`].
pub(super) fn log_ln1p<T: Real>(log: T) -> T {
    if log.value() < NEGLIGIBLE {
        return log;
    }
    let inner = softplus(log.value());
    log.chain(inner.ln(), || {
        let slope = -(-inner).exp_m1() / inner;
        [slope, slope * ((-inner).exp() - slope)]
    })
}

/// `ln(1 + x)` from `ln x`.
pub(super) fn softplus<T: Real>(log: T) -> T {
    log_sum(log, T::from(0.0))
}

/// `ln(eᵃ + eᵇ)`.
pub(super) fn log_sum<T: Real>(a: T, b: T) -> T {
    let (high, low) = if a.value() > b.value() {
        (a, b)
    } else {
        (b, a)
    };
    if low.value() == f64::NEG_INFINITY {
        return high;
    }
    high + (low - high).exp().ln_1p()
}

/// A polynomial with positive coefficients and no constant term, as in the derivatives of a
/// generator. It holds the logarithms of the coefficients of `x`, `x²`, ...
#[derive(Debug)]
pub(super) struct Polynomial(Vec<f64>);

impl Polynomial {
    /// Those of degrees 1 to `count`, the first being `first · x`. From degree `k` to the next,
    /// the term in `xʲ` gives `factors(k, j)` times itself to the terms in `xʲ` and `xʲ⁺¹`.
    pub(super) fn sequence(
        count: usize,
        first: f64,
        factors: impl Fn(f64, f64) -> [f64; 2],
    ) -> Vec<Self> {
        let next = |Self(terms): &Self| {
            let mut next = vec![f64::NEG_INFINITY; terms.len() + 1];
            for (j, term) in terms.iter().enumerate() {
                let [same, higher] = factors(terms.len() as f64, (j + 1) as f64);
                next[j] = log_sum(next[j], term + same.ln());
                next[j + 1] = term + higher.ln();
            }
            Some(Self(next))
        };
        std::iter::successors(Some(Self(vec![first.ln()])), next)
            .take(count)
            .collect()
    }

    /// The coefficients of `x`, `x²`, ..., over the one at this place.
    pub(super) fn relative_to(&self, place: usize) -> Vec<f64> {
        self.0.iter().map(|c| (c - self.0[place]).exp()).collect()
    }

    /// Each power with the logarithm of its term.
    fn terms<T: Real>(&self, log_x: T) -> impl Iterator<Item = (f64, T)> {
        let powers = (1..).map(f64::from);
        powers.zip(&self.0).map(move |(j, &c)| (j, log_x * j + c))
    }

    pub(super) fn log_value<T: Real>(&self, log_x: T) -> T {
        (self.terms(log_x)).fold(T::from(f64::NEG_INFINITY), |sum, term| log_sum(sum, term.1))
    }

    /// `ln(−ln r)`, where `r` is the ratio by which the value falls when each term in `xʲ` is
    /// multiplied by `exp(−rate(j) d)`.
    pub(super) fn log_decay<T: Real>(&self, log_x: T, log_d: T, rate: impl Fn(f64) -> f64) -> T {
        /// Below this `ln d` the decay is in proportion to `d`.
        const LINEAR: f64 = -100.0;
        if self.0.len() == 1 {
            return log_d + rate(1.0).ln();
        }
        if log_d.value() < LINEAR {
            return self.log_decay(log_x, T::from(LINEAR), rate) + (log_d + -LINEAR);
        }
        let (d, total) = (log_d.exp(), self.log_value(log_x));
        let shares = || (self.terms(log_x)).map(|(j, term)| (term - total, d * -rate(j)));
        let change = shares().fold(T::from(0.0), |sum, (share, fall)| {
            sum + share.exp() * fall.exp_m1()
        });
        let log_ratio = if change.value() > -0.5 {
            change.ln_1p()
        } else {
            shares().fold(T::from(f64::NEG_INFINITY), |sum, (share, fall)| {
                log_sum(sum, share + fall)
            })
        };
        // Scaled to 1 first, since the square of a tiny value's reciprocal would overflow.
        let size = -log_ratio.value();
        (log_ratio * -size.recip()).chain(size.ln(), || [1.0, -1.0])
    }
}

/// A conditional probability's `ln h`, which rises with `ln d`. `state` sums up the earlier members.
pub(super) trait Conditional {
    fn log_exponent<T: Real>(&self, member: usize, state: T, log_d: T) -> T;

    /// The `ln d` between `bounds` at which [`Self::log_exponent`] is `goal`.
    fn solve<T: Real>(&self, member: usize, state: T, goal: T, [low, high]: [f64; 2]) -> T {
        /// Keeps rounding from putting the root outside a tight bound.
        const SLACK: f64 = 1e-6;
        let miss = |log_d: f64| self.log_exponent(member, state.value(), log_d) - goal.value();
        let root = brent(miss, low - SLACK, high + SLACK, 1e-15).unwrap_or(f64::NAN);
        if T::ORDER == 0 {
            return T::from(root);
        }
        // At the root, each Newton step makes one more order of derivatives exact.
        let at = self.log_exponent(member, Jet::from(state.value()), Jet::new(root, 1.0, 0.0));
        (0..T::ORDER).fold(T::from(root), |log_d, _| {
            let step = (goal - self.log_exponent(member, state, log_d)) * at.first.recip();
            log_d + step.chain(0.0, || [1.0, 0.0])
        })
    }
}
