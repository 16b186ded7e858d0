//! The probability beyond a paraboloid, from its distance and principal curvatures.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, choose};
use crate::index::tuning::NEARLY_ZERO;
use crate::math::normal;
use crate::text::Short;

/// A second-order correction of the first-order probability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SormFormula {
    /// `Φ(-β) Π (1 + βκ)^(-1/2)`, exact as β grows.
    Breitung,
    /// The same with `φ(β) / Φ(-β)` for β in the product (Hohenbichler and Rackwitz).
    Hohenbichler,
    /// Breitung's with two more terms.
    Tvedt,
}

impl SormFormula {
    pub(in crate::index) const ALL: [Self; 3] = [Self::Breitung, Self::Hohenbichler, Self::Tvedt];

    pub(crate) fn name(self) -> &'static str {
        ["breitung", "hohenbichler", "tvedt"][self as usize]
    }

    /// The logarithm of the probability, or why the formula has none. A positive curvature bends
    /// the surface away from the origin.
    pub(super) fn log_probability(self, radius: f64, curvatures: &[f64]) -> Result<f64, String> {
        let hazard = normal::hazard(radius);
        let log_product = |x: f64| -0.5 * curvatures.iter().map(|k| (x * k).ln_1p()).sum::<f64>();
        let (largest, term) = match self {
            Self::Breitung => (radius, "beta"),
            Self::Hohenbichler => (hazard, "pdf(beta) / sf(beta)"),
            Self::Tvedt => (radius + 1.0, "(beta + 1)"),
        };
        let least = (curvatures.iter()).fold(1.0, |least: f64, k| least.min(1.0 + largest * k));
        if least < NEARLY_ZERO {
            return Err(format!(
                "1 + {term} * curvature is {}, and must be at least {NEARLY_ZERO}",
                Short(least, 2)
            ));
        }
        let log_factor = if self == Self::Tvedt {
            // The product at `radius + i`, by its modulus and angle.
            let (mut log_modulus, mut angle) = (0.0, 0.0);
            for &k in curvatures {
                log_modulus -= 0.5 * k.hypot(1.0 + radius * k).ln();
                angle -= 0.5 * k.atan2(1.0 + radius * k);
            }
            let first = log_product(radius);
            let second = 1.0 - (log_product(radius + 1.0) - first).exp();
            let third = (radius + 1.0) * (1.0 - (log_modulus - first).exp() * f64::cos(angle));
            first + ((radius - hazard) * (second + third)).ln_1p()
        } else {
            log_product(largest)
        };
        match normal::log_sf(radius) + log_factor {
            log if log.is_finite() && log < 0.0 => Ok(log),
            _ => Err("its value is no probability between 0 and 1".into()),
        }
    }
}

impl fmt::Display for SormFormula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for SormFormula {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose(
            "formula",
            name,
            &Self::ALL.map(|formula| (formula.name(), formula)),
        )
    }
}
