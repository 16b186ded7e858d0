//! A distribution on the condition that its value lies between two bounds, both included.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

use super::arguments::{Arguments, Form, LOWER, UPPER};
use super::law::{chain, slopes};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::special::{log_difference, log_sum};
use crate::math::{normal, probability::Probability, quadrature};

pub(super) const FORMS: &[Form] = &[(LOWER, UPPER), (UPPER, 0)];

/// Two points are close if the logarithm of the share of their tail that lies between them is below this.
const CLOSE: f64 = -2.0;

#[derive(Debug, PartialEq)]
struct Truncated {
    inner: Distribution,
    /// The lower and the upper bound.
    bounds: [Point; 2],
    /// The logarithm of the probability kept.
    log_mass: f64,
}

/// A value, with the way it splits the inner distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Point {
    x: f64,
    p: Probability,
}

pub(super) fn build(inner: &Distribution, given: &Arguments) -> Result<Distribution> {
    let (lower, upper) = given.bounds(f64::NEG_INFINITY, f64::INFINITY)?;
    let (least, greatest) = inner.support();
    let mut bounds = [
        Point {
            x: lower.max(least),
            p: if lower <= least {
                Probability::ZERO
            } else {
                inner.probability_before(lower)
            },
        },
        Point {
            x: upper.min(greatest),
            p: inner.probability(upper),
        },
    ];
    let log_mass = log_between(inner, bounds[0], bounds[1]);
    let is_empty = match inner.has_atoms() {
        true => bounds[0].x > bounds[1].x,
        false => bounds[0].x >= bounds[1].x,
    };
    if is_empty || !log_mass.is_finite() {
        refuse!(
            "no probability lies between {lower:?} and {upper:?}; the distribution ranges from {least:?} to {greatest:?}"
        );
    }
    // Differences of logarithms this large have fewer than seven digits left.
    // A discrete variable lists its values only as far out as their probabilities can be held.
    if log_mass < if inner.is_discrete() { -600.0 } else { -1e8 } {
        refuse!(
            "the range from {lower:?} to {upper:?} is too far out in the tail to compute with; check the units"
        );
    }
    if inner.is_discrete() {
        // The bounds must be values, since quantiles are kept within them.
        let mut values = inner.kinks();
        values.retain(|&x| (lower..=upper).contains(&x) && inner.pmf(x) > 0.0);
        for (bound, value) in bounds.iter_mut().zip([values.first(), values.last()]) {
            if bound.x.is_finite() && inner.pmf(bound.x) == 0.0 {
                bound.x = value.copied().unwrap_or(bound.x);
            }
        }
    }
    if bounds[0].x == bounds[1].x {
        return Ok(Distribution::at(bounds[0].x));
    }
    Ok(Distribution::shared(Truncated {
        inner: inner.clone(),
        bounds,
        log_mass,
    }))
}

/// The logarithm of the probability between two points in rising order.
fn log_between(inner: &Distribution, from: Point, to: Point) -> f64 {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| quadrature::gauss_legendre(6));
    let (whole, part) = if from.p.is_upper() {
        (from.p.log_above(), to.p.log_above())
    } else {
        (to.p.log_below(), from.p.log_below())
    };
    let difference = log_difference(whole, part);
    let width = to.x - from.x;
    if difference - whole > CLOSE || !whole.is_finite() || !width.is_finite() {
        return difference;
    }
    // Between close points the difference cancels, and the density is the better source.
    let reference = inner.logpdf(from.x + 0.5 * width);
    let average = quadrature::apply(
        &RULE,
        |t| (inner.logpdf(from.x + t * width) - reference).exp(),
        0.0,
        1.0,
    );
    let integral = reference + average.ln() + width.ln();
    // A step or corner in between spoils the integral, which then strays beyond the rounding.
    let rounding =
        32.0 * f64::EPSILON * (1.0 - whole + (from.x.abs().ln() + reference - whole).exp());
    if ((integral - whole).exp() - (difference - whole).exp()).abs() <= rounding {
        integral
    } else {
        difference
    }
}

impl Truncated {
    /// The logarithm of the inner probability between the lower or upper bound and `point`.
    fn log_from_bound(&self, upper: bool, point: Point) -> f64 {
        let [from, to] = if upper {
            [point, self.bounds[1]]
        } else {
            [self.bounds[0], point]
        };
        log_between(&self.inner, from, to)
    }

    fn inner_probability(&self, p: Probability) -> Probability {
        // Seen in a mirror if need be, so that the nearer bound is the lower.
        let bound = self.bounds[usize::from(p.is_upper())]
            .p
            .mirrored_if(p.is_upper());
        let log_step = p.log_tail() + self.log_mass;
        let moved = if bound.is_upper() {
            Probability::from_log_above(log_difference(bound.log_above(), log_step))
        } else {
            Probability::from_log_below(log_sum(bound.log_below(), log_step))
        };
        moved.mirrored_if(p.is_upper())
    }

    /// The quantile from the inner one, `rough`, which cannot resolve a small step from a bound.
    fn refined(&self, p: Probability, rough: f64) -> f64 {
        let upper = p.is_upper();
        let (bound, inward) = (
            self.bounds[usize::from(upper)],
            if upper { -1.0 } else { 1.0 },
        );
        let inside = |x: f64| x.clamp(self.bounds[0].x, self.bounds[1].x);
        let log_step = p.log_tail() + self.log_mass;
        let log_share = log_step - bound.p.log_tail();
        if log_share > CLOSE || self.inner.pmf(inside(rough)) > 0.0 {
            return inside(rough);
        }
        let by_density = bound.x + inward * (log_step - self.inner.logpdf(bound.x)).exp();
        let x = inside(if log_share < -18.0 && by_density.is_finite() {
            by_density
        } else {
            rough
        });
        // One step of Newton's method.
        let log_density = self.inner.logpdf(x);
        let log_reached = self.log_from_bound(
            upper,
            Point {
                x,
                p: self.inner.probability(x),
            },
        );
        let step = (log_step - log_density).exp() - (log_reached - log_density).exp();
        if step.is_finite() {
            inside(x + inward * step)
        } else {
            inside(rough)
        }
    }
}

impl Law for Truncated {
    fn support(&self) -> (f64, f64) {
        (self.bounds[0].x, self.bounds[1].x)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        self.inner.logpdf(x) - self.log_mass
    }

    fn probability(&self, x: f64) -> Probability {
        let point = Point {
            x,
            p: self.inner.probability(x),
        };
        let log_below = self.log_from_bound(false, point) - self.log_mass;
        if log_below <= -LN_2 {
            Probability::from_log_below(log_below)
        } else {
            Probability::from_log_above(self.log_from_bound(true, point) - self.log_mass)
        }
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.refined(p, self.inner.quantile(self.inner_probability(p)))
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        let inner: Vec<_> = p.iter().map(|&p| self.inner_probability(p)).collect();
        self.inner.quantiles(&inner, x);
        // Refining goes point by point, which would undo the batch for the sake of the last digits.
        for x in x {
            *x = x.clamp(self.bounds[0].x, self.bounds[1].x);
        }
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let p = Probability::from_standard(u);
        let v = self.inner_probability(p).to_standard();
        let (slope, curvature) = slopes(u, normal::log_pdf(v) - self.log_mass, -v);
        let [rough, slope, curvature] = chain(self.inner.standard_derivatives(v), slope, curvature);
        [self.refined(p, rough), slope, curvature]
    }

    fn moments(&self) -> Moments {
        Moments::by_quadrature(self)
    }

    fn tail_indices(&self) -> [f64; 2] {
        let inner = self.inner.law().tail_indices();
        [0, 1].map(|side| {
            if self.bounds[side].x.is_finite() {
                f64::INFINITY
            } else {
                inner[side]
            }
        })
    }

    fn inner(&self) -> Option<&dyn Law> {
        Some(self.inner.law())
    }
}
