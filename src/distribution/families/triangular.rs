//! The triangular distribution.

use std::f64::consts::{SQRT_2, TAU};

use super::arguments::{
    Arguments, Form, LOWER, MEAN, MODE, MOMENTS, SKEW, STD, UPPER, representable,
};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::{normal, probability::Probability};

pub(super) const FORMS: &[Form] = &[(LOWER | MODE | UPPER, 0), (MOMENTS, SKEW)];

/// The skew of a right triangle.
const GREATEST_SKEW: f64 = 0.4 * SQRT_2;

/// The formulas are written for the rising side; the falling side is its mirror image.
#[derive(Debug, PartialEq)]
struct Triangular {
    lower: f64,
    mode: f64,
    upper: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let [lower, mode, upper] = if given.has(MEAN) {
        let skew = given.get(SKEW);
        if skew.abs() > GREATEST_SKEW + 1e-15 {
            refuse!("skew must lie within ±{GREATEST_SKEW:.6}, not {skew:?}");
        }
        // The corners are the three roots of a cubic, in Viète's trigonometric form.
        let angle = (skew / GREATEST_SKEW).clamp(-1.0, 1.0).acos();
        let corner = |turns: f64| {
            given.get(MEAN) + 2.0 * SQRT_2 * given.get(STD) * ((angle + turns * TAU) / 3.0).cos()
        };
        [
            corner(1.0),
            corner(-1.0).max(corner(1.0)).min(corner(0.0)),
            corner(0.0),
        ]
    } else {
        [LOWER, MODE, UPPER].map(|key| given.get(key))
    };
    given.bounds(lower, upper)?;
    if mode < lower || mode > upper {
        refuse!("mode must lie from lower = {lower:?} to upper = {upper:?}, not at {mode:?}");
    }
    representable(lower, upper - lower)?;
    Ok(Distribution::shared(Triangular { lower, mode, upper }))
}

impl Triangular {
    fn mirrored(&self) -> Self {
        Self {
            lower: -self.upper,
            mode: -self.mode,
            upper: -self.lower,
        }
    }

    /// The lengths of the rising side, the falling side and both.
    fn lengths(&self) -> [f64; 3] {
        [
            self.mode - self.lower,
            self.upper - self.mode,
            self.upper - self.lower,
        ]
    }

    fn falls_at(&self, x: f64) -> bool {
        x > self.mode || self.mode == self.lower
    }

    fn falls_at_share(&self, p: Probability) -> bool {
        let [rise, fall, width] = self.lengths();
        rise == 0.0
            || if p.is_upper() {
                p.above() < fall / width
            } else {
                p.below() > rise / width
            }
    }

    fn rising_log_pdf(&self, x: f64) -> f64 {
        let [rise, _, width] = self.lengths();
        (2.0 * (x - self.lower) / rise).ln() - width.ln()
    }

    fn rising_probability(&self, x: f64) -> Probability {
        let [rise, fall, width] = self.lengths();
        let (height, base) = ((x - self.lower) / rise, (x - self.lower) / width);
        if height * base <= 0.5 {
            Probability::from_below_or_log(height * base, || height.ln() + base.ln())
        } else {
            Probability::from_above((fall + (self.mode - x) * (1.0 + height)) / width)
        }
    }

    /// The quantile and its distance from the lower bound.
    fn rising_quantile(&self, p: Probability) -> (f64, f64) {
        let [rise, fall, width] = self.lengths();
        let height = (0.5 * p.log_below()).exp() * (width / rise).sqrt();
        let x = if p.is_upper() {
            self.mode - (p.above() * width - fall) / (1.0 + height)
        } else {
            self.lower + rise * height
        };
        (x, rise * height)
    }

    fn rising_derivatives(&self, u: f64) -> [f64; 3] {
        let (x, distance) = self.rising_quantile(Probability::from_standard(u));
        let rate = 0.5 * normal::hazard(-u);
        [x, distance * rate, -distance * rate * (u + rate)]
    }
}

impl Law for Triangular {
    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        if self.falls_at(x) {
            self.mirrored().rising_log_pdf(-x)
        } else {
            self.rising_log_pdf(x)
        }
    }

    fn probability(&self, x: f64) -> Probability {
        if self.falls_at(x) {
            self.mirrored().rising_probability(-x).mirrored()
        } else {
            self.rising_probability(x)
        }
    }

    fn quantile(&self, p: Probability) -> f64 {
        if self.falls_at_share(p) {
            -self.mirrored().rising_quantile(p.mirrored()).0
        } else {
            self.rising_quantile(p).0
        }
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        if self.falls_at_share(Probability::from_standard(u)) {
            let [x, slope, curvature] = self.mirrored().rising_derivatives(-u);
            [-x, slope, -curvature]
        } else {
            self.rising_derivatives(u)
        }
    }

    fn moments(&self) -> Moments {
        let [rise, fall, width] = self.lengths();
        let (left, right) = (rise / width, fall / width);
        let spread = 1.0 - left * right;
        Moments {
            mean: self.mode + (fall - rise) / 3.0,
            std: width * (spread / 18.0).sqrt(),
            skew: 0.2 * SQRT_2 * (right - left) * (1.0 + left) * (1.0 + right) / spread.powf(1.5),
            excess: -0.6,
        }
    }

    fn kinks(&self) -> Vec<f64> {
        vec![self.mode]
    }
}
