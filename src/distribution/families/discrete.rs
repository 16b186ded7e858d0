//! A variable that takes listed values.

use std::fmt;

use super::arguments::{Form, Lists, own_key};
use super::{ClosedMap, Distribution, Law, Moments};
use crate::distribution::atoms::{normalized, reaches};
use crate::error::{Result, refuse};
use crate::math::probability::Probability;

pub(super) const KEYS: &[&str] = &["values", "probabilities"];
pub(super) const FORMS: &[Form] = &[(own_key(0), own_key(1))];

#[derive(PartialEq)]
struct Discrete {
    /// Rising, and each with a probability above zero.
    values: Vec<f64>,
    masses: Vec<f64>,
    /// P(X ≤ value), summed from the nearer end.
    shares: Vec<Probability>,
}

pub(super) fn build([values, probabilities]: &Lists) -> Result<Distribution> {
    if values.is_empty() {
        refuse!("values must not be empty");
    }
    let masses = match probabilities.is_empty() {
        true => vec![1.0 / values.len() as f64; values.len()],
        false => normalized(KEYS[1], probabilities, values.len(), KEYS[0])?,
    };
    // Adding zero turns -0 into 0.
    let mut pairs: Vec<(f64, f64)> = values.iter().map(|x| x + 0.0).zip(masses).collect();
    pairs.retain(|&(_, mass)| mass > 0.0);
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (values, masses): (Vec<f64>, Vec<f64>) = (pairs.chunk_by(|a, b| a.0 == b.0))
        .map(|equal| (equal[0].0, equal.iter().map(|pair| pair.1).sum::<f64>()))
        .unzip();
    let (mut shares, mut above, mut below) = (vec![Probability::ONE; values.len()], 0.0, 0.0);
    for (share, mass) in shares.iter_mut().zip(&masses).rev() {
        *share = Probability::from_above(above);
        above += mass;
    }
    for (share, mass) in shares.iter_mut().zip(&masses) {
        below += mass;
        if below <= 0.5 {
            *share = Probability::from_below(below);
        }
    }
    Ok(Distribution::shared(Discrete {
        values,
        masses,
        shares,
    }))
}

impl Distribution {
    /// The variable that is always `value`.
    pub(in crate::distribution) fn at(value: f64) -> Self {
        Self::shared(Discrete {
            values: vec![value],
            masses: vec![1.0],
            shares: vec![Probability::ONE],
        })
    }
}

impl Law for Discrete {
    fn support(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    fn log_pdf(&self, _: f64) -> f64 {
        f64::NEG_INFINITY
    }

    fn mass(&self, x: f64) -> f64 {
        let place = self.values.partition_point(|&value| value < x);
        match self.values.get(place) {
            Some(&value) if value == x => self.masses[place],
            _ => 0.0,
        }
    }

    fn probability(&self, x: f64) -> Probability {
        match self.values.partition_point(|&value| value <= x) {
            0 => Probability::ZERO,
            count => self.shares[count - 1],
        }
    }

    fn quantile(&self, p: Probability) -> f64 {
        let place = self.shares.partition_point(|&share| !reaches(share, p));
        self.values[place.min(self.values.len() - 1)]
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        [self.value_at(u), 0.0, 0.0]
    }

    fn moments(&self) -> Moments {
        let parts = self.masses.iter().zip(&self.values);
        Moments::of_mixture(parts.map(|(&mass, &x)| (mass, Moments::of_constant(x))))
    }

    fn kinks(&self) -> Vec<f64> {
        self.values.clone()
    }

    fn is_discrete(&self) -> bool {
        true
    }

    fn closed_map(&self) -> Option<ClosedMap> {
        (self.values.len() == 1).then(|| ClosedMap::Affine {
            offset: self.values[0],
            slope: 0.0,
        })
    }
}

impl fmt::Debug for Discrete {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Discrete"))
            .field("values", &self.values)
            .field("probabilities", &self.masses)
            .finish()
    }
}
