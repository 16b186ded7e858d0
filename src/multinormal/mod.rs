//! The probability of regions of standard normal space that are bounded by planes.
//!
//! Errors are relative, however small the probability. No answer depends on a seed.

mod bivariate;
mod conditioning;
mod factor;
mod lattice;
mod tilt;
mod union;

pub(crate) use union::{Union, union};

use crate::math::linear::{dot, scaled};

/// The half-space `beta + alpha·u <= 0`, with a unit `alpha`. Its probability is `Φ(-beta)`.
#[derive(Clone, Debug)]
pub(crate) struct Plane {
    pub(crate) alpha: Vec<f64>,
    pub(crate) beta: f64,
}

/// The intersection of half-spaces. With none it is the whole space.
pub(crate) type Cell = Vec<Plane>;

impl Plane {
    pub(crate) fn opposite(&self) -> Self {
        Self {
            alpha: scaled(&self.alpha, -1.0),
            beta: -self.beta,
        }
    }

    pub(crate) fn correlation(&self, other: &Self) -> f64 {
        dot(&self.alpha, &other.alpha).clamp(-1.0, 1.0)
    }

    /// Whether they differ by no more than the error of a search.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let is_near = |a: f64, b: f64| (a - b).abs() < 1e-6;
        is_near(self.beta, other.beta)
            && self
                .alpha
                .iter()
                .zip(&other.alpha)
                .all(|(&a, &b)| is_near(a, b))
    }

    /// The probability of lying in both.
    pub(crate) fn overlap(&self, other: &Self) -> Option<f64> {
        bivariate::both_exceed(self.beta, other.beta, self.correlation(other))
    }
}

/// The probability of lying in at least `k` half-spaces, if one common factor correlates them.
pub(crate) fn at_least(k: usize, planes: &[Plane]) -> Option<f64> {
    let betas: Vec<f64> = planes.iter().map(|plane| plane.beta).collect();
    factor::at_least(k, &betas, |i, j| planes[i].correlation(&planes[j]))
}

/// P(lower < U < upper) for a standard normal U, accurate in both tails.
fn between(lower: f64, upper: f64) -> f64 {
    use crate::math::normal::{cdf, sf};
    if lower >= upper {
        0.0
    } else if upper < 0.0 {
        cdf(upper) - cdf(lower)
    } else {
        sf(lower) - sf(upper)
    }
}
