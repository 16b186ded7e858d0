//! A model's inputs as a Gaussian process sees them: of order one, and in logarithms if positive.
//!
//! They come from the inputs' own values, not from standard space, so runs that were made under
//! other distributions or correlations still serve.

use super::matrix::Matrix;
use crate::distribution::Distribution;
use crate::math::linear::scaled;
use crate::math::{normal, vector};
use crate::model::Space;

/// A variable that is positive this many deviations down is taken as a positive quantity.
const DEEP: f64 = 6.5;
/// Heavy tails and values beyond a bound are held to this many units.
const FARTHEST: f64 = 30.0;
/// A positive parameter that changes by this share has moved by about one unit, as a typical
/// variable does in one deviation.
const PARAMETER_COV: f64 = 0.1;
/// How strongly an input that has no logarithm is bent by a power of 0 or 2.
const MILD_BEND: f64 = 0.1;
/// This many points tell a conditional variable's centre and spread to about a tenth of the spread.
const PROBES: usize = 256;

/// The map of one input to `t = (ln(x − origin) − centre)/unit`, or without an origin
/// `(x − centre)/unit`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feature {
    /// The input's row.
    pub(super) row: usize,
    origin: Option<f64>,
    centre: f64,
    unit: f64,
}

impl Feature {
    pub(super) fn of_variable(row: usize, law: &Distribution) -> Self {
        let (lower, upper) = law.support();
        let deep = law.from_standard(-DEEP);
        let origin = if upper.is_infinite() && lower.is_finite() && deep > lower {
            Some(lower)
        } else {
            (deep > 0.0).then_some(0.0)
        };
        let at = |z: f64| {
            let x = law.from_standard(z);
            origin.map_or(x, |origin| (x - origin).ln())
        };
        // A load that is mostly absent has its spread farther out.
        let spreads = [1.0, 3.0, DEEP].map(|z| (at(z) - at(-z)) / (2.0 * z));
        let unit = spreads.into_iter().find(|spread| spread.is_normal());
        Self {
            row,
            origin,
            centre: at(0.0),
            unit: unit.unwrap_or(1.0),
        }
    }

    /// A conditional variable has no stated marginal distribution, so fixed points stand in for it.
    pub(super) fn of_conditional(row: usize, space: &Space, variable: usize) -> Self {
        // A Kronecker sequence, with irrational steps that differ from axis to axis.
        let coordinate = |place: usize| {
            let step = ((place / PROBES) as f64 + 2.3).sqrt();
            normal::ppf(
                (((place % PROBES) as f64 + 0.5) * step)
                    .fract()
                    .clamp(1e-3, 0.999),
            )
        };
        let u: Vec<f64> = (0..space.marginals.len() * PROBES)
            .map(coordinate)
            .collect();
        let sorted = |widening: f64| {
            let mut x = vec![0.0; PROBES];
            space.fill(variable, &scaled(&u, widening), PROBES, &mut x, true);
            x.retain(|x| x.is_finite());
            x.sort_by(f64::total_cmp);
            x
        };
        // The farthest points lie 2.5 to 3 deviations out.
        let (x, wide) = (sorted(1.0), sorted(DEEP / 2.5));
        let origin = (x.iter().chain(&wide).all(|&x| x > 0.0)).then_some(0.0);
        let at = |x: &[f64], z: f64| {
            let value = x.get((normal::cdf(z) * x.len() as f64) as usize);
            value.map_or(0.0, |&x| origin.map_or(x, |_| x.ln()))
        };
        let spreads = [(&x, 2.0), (&wide, 2.0 * DEEP / 2.5)]
            .map(|(x, length)| (at(x, 1.0) - at(x, -1.0)) / length);
        Self {
            row,
            origin,
            centre: at(&x, 0.0),
            unit: (spreads.into_iter().find(|spread| spread.is_normal())).unwrap_or(1.0),
        }
    }

    /// `None` if no run has another value than the present one.
    pub(super) fn of_parameter(row: usize, present: f64, values: &[f64]) -> Option<Self> {
        let spread = values
            .iter()
            .fold(0.0, |most: f64, x| most.max((x - present).abs()));
        let is_positive = present > 0.0 && values.iter().all(|&x| x > 0.0);
        (spread > 0.0).then_some(if is_positive {
            Self {
                row,
                origin: Some(0.0),
                centre: present.ln(),
                unit: PARAMETER_COV,
            }
        } else {
            Self {
                row,
                origin: None,
                centre: present,
                unit: spread / 2.0,
            }
        })
    }

    /// Whether it has a logarithm, so that its power is that of a Box-Cox transform.
    pub(super) fn is_positive(&self) -> bool {
        self.origin.is_some()
    }

    /// The rate `a` at which `(exp(a t) − 1)/a` is linear in the input to this power, and its
    /// derivative by the power.
    pub(super) fn rate(&self, power: f64) -> (f64, f64) {
        match self.origin {
            Some(_) => (power * self.unit.min(1.0), self.unit.min(1.0)),
            None => ((power - 1.0) * MILD_BEND, MILD_BEND),
        }
    }

    /// Whether a value is one that the map tells from its neighbours.
    pub(super) fn holds(&self, x: f64) -> bool {
        let mut t = [0.0];
        self.apply(&[x], &mut t);
        t[0].abs() < FARTHEST
    }

    fn apply(&self, x: &[f64], t: &mut [f64]) {
        match self.origin {
            Some(origin) => {
                let above: Vec<f64> = x.iter().map(|x| (x - origin).max(1e-300)).collect();
                vector::log(&above, t);
            }
            None => t.copy_from_slice(x),
        }
        for t in t {
            *t = ((*t - self.centre) / self.unit).clamp(-FARTHEST, FARTHEST);
        }
    }
}

/// A row for each of `count` points, whose inputs are given one after the other.
pub(super) fn reduced(features: &[Feature], inputs: &[f64], count: usize) -> Matrix {
    let mut matrix = Matrix::zeros(count, features.len());
    let columns = matrix.as_mut_slice().chunks_exact_mut(count.max(1));
    for (feature, t) in features.iter().zip(columns) {
        feature.apply(&inputs[feature.row * count..][..count], t);
    }
    matrix
}
