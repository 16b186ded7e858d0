//! Values that have a probability of their own, and what follows from them.

use super::Distribution;
use crate::error::{Result, refuse};
use crate::math::probability::Probability;
use crate::math::special::log_difference;

/// Shares this close, in proportion, count as equal, so that rounding moves no fractile off its step.
const SLACK: f64 = 1e-12;
/// Probabilities written to seven digits pass for summing to 1.
const SUM_TOLERANCE: f64 = 1e-6;

/// Whether the share below is at least that of `target`.
pub(super) fn reaches(share: Probability, target: Probability) -> bool {
    match target.is_upper() {
        true => share.log_above() <= target.log_tail() + SLACK,
        false => share.log_below() >= target.log_tail() - SLACK,
    }
}

/// Checked probabilities, one for each of `count` things, scaled to sum to 1.
pub(super) fn normalized(name: &str, given: &[f64], count: usize, thing: &str) -> Result<Vec<f64>> {
    if given.len() != count {
        refuse!(
            "there are {count} {thing} but {} {name}; give one for each",
            given.len()
        );
    }
    if let Some(bad) = given.iter().find(|p| !(p.is_finite() && **p >= 0.0)) {
        refuse!("{name} must lie from 0 to 1, not at {bad:?}");
    }
    let total: f64 = given.iter().sum();
    if (total - 1.0).abs() > SUM_TOLERANCE {
        refuse!("{name} must sum to 1, not to {}", total as f32);
    }
    Ok(given.iter().map(|p| p / total).collect())
}

impl Distribution {
    /// P(X = x), which is zero for a continuous variable.
    pub fn pmf(&self, x: f64) -> f64 {
        if x.is_nan() {
            return x;
        }
        if !self.has_atoms() || x.is_infinite() {
            return 0.0;
        }
        self.law().mass(x)
    }

    /// Whether every value has a probability of its own.
    pub(crate) fn is_discrete(&self) -> bool {
        self.law().is_discrete()
    }

    /// Whether some value may have a probability of its own.
    pub(crate) fn has_atoms(&self) -> bool {
        self.law().has_atoms()
    }

    /// Whether it is a mixture, or wraps one.
    pub(crate) fn has_mixture(&self) -> bool {
        std::iter::successors(Some(self.law()), |law| law.inner())
            .any(|law| !law.components().is_empty())
    }

    /// Whether it falls into several cases: the values if it is discrete, or a mixture's components.
    pub(crate) fn has_cases(&self) -> bool {
        let (lower, upper) = self.support();
        lower < upper && (self.is_discrete() || !self.law().components().is_empty())
    }

    /// Those cases, each with its probability and the distribution that holds in it.
    pub(crate) fn cases(&self) -> Vec<(f64, Self)> {
        if self.is_discrete() {
            let weighed = self.kinks().into_iter().map(|x| (self.pmf(x), x));
            let possible = weighed.filter(|&(mass, _)| mass > 0.0);
            return possible.map(|(mass, x)| (mass, Self::at(x))).collect();
        }
        match self.law().components() {
            [] => vec![(1.0, self.clone())],
            components => (components.iter())
                .flat_map(|(weight, component)| {
                    let cases = component.cases().into_iter();
                    cases.map(move |(share, case)| (weight * share, case))
                })
                .collect(),
        }
    }

    /// The standard value nearest to the origin that maps to `x`.
    pub(crate) fn nearest_standard(&self, x: f64) -> f64 {
        /// So far inside a step, in proportion to its width, that rounding keeps the value.
        const INSIDE: f64 = 1e-6;
        let (from, to) = (
            self.probability_before(x).to_standard(),
            self.to_standard(x),
        );
        if from < to {
            let margin = INSIDE * (to - from).min(1.0);
            0.0_f64.max(from + margin).min(to - margin)
        } else {
            to
        }
    }

    /// The points in the support at which the density has a corner or the CDF a jump, rising.
    pub(crate) fn kinks(&self) -> Vec<f64> {
        let (lower, upper) = self.support();
        let mut kinks = self.law().kinks();
        kinks.retain(|x| (lower..=upper).contains(x));
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
    }
}

/// The probability between two ways of splitting a distribution, from the tail that keeps its digits.
pub(super) fn between(from: Probability, to: Probability) -> f64 {
    let (whole, part) = match from.is_upper() {
        true => (from.log_above(), to.log_above()),
        false => (to.log_below(), from.log_below()),
    };
    if whole > part {
        log_difference(whole, part).exp()
    } else {
        0.0
    }
}

/// A discrete variable's map from standard space, for sampling at speed. It has no error.
#[derive(Debug)]
pub(super) struct StepTable {
    values: Vec<f64>,
    /// The greatest standard value that maps to each.
    edges: Vec<f64>,
    /// For each cell of standard space, the first value that it may map to.
    first: Vec<u32>,
}

/// The table covers `|u| < REACH`, in cells so narrow that few hold a step.
const REACH: f64 = 8.0;
const CELLS_PER_UNIT: f64 = 128.0;

impl StepTable {
    pub(super) fn new(distribution: &Distribution) -> Self {
        let ends = [-REACH, REACH].map(|u| distribution.from_standard(u));
        let mut values = distribution.kinks();
        values.retain(|x| (ends[0]..ends[1]).contains(x));
        let mut edges = Vec::from_iter(values.iter().map(|&x| distribution.to_standard(x)));
        values.push(ends[1]);
        edges.push(f64::INFINITY);
        let first = (0..=(2.0 * REACH * CELLS_PER_UNIT) as u32)
            .map(|cell| f64::from(cell) / CELLS_PER_UNIT - REACH - 1e-9)
            .map(|start| edges.partition_point(|&edge| edge < start) as u32)
            .collect();
        Self {
            values,
            edges,
            first,
        }
    }

    pub(super) fn apply(&self, distribution: &Distribution, u: &[f64], x: &mut [f64]) {
        for (x, &u) in x.iter_mut().zip(u) {
            *x = if u.abs() < REACH {
                let mut step = self.first[((u + REACH) * CELLS_PER_UNIT) as usize] as usize;
                while self.edges[step] < u {
                    step += 1;
                }
                self.values[step]
            } else {
                distribution.from_standard(u)
            };
        }
    }
}
