//! The linear map from independent standard normals `u` to correlated ones `z`.

use super::problem::Definition;
use crate::error::{Result, refuse};
use crate::math::linear::cholesky;

/// The dense factor takes n² memory and n³ time.
const MOST_CORRELATED: usize = 2_000;

/// The rows of the Cholesky factor, without its zeros.
///
/// Variables that the limit state does not use are factored last, so that it depends on none of
/// their axes, and those axes are left out.
#[derive(Clone, Debug)]
pub(super) struct Dependence {
    /// For each variable, the axes it is made of, with their weights.
    rows: Vec<Vec<(usize, f64)>>,
    independent: bool,
    stretch: f64,
}

impl Dependence {
    /// `pairs` holds correlations of `z`; `origin` says in messages where they come from.
    pub(super) fn new(
        definition: &Definition,
        active: &[usize],
        pairs: &[(usize, usize, f64)],
        origin: &str,
    ) -> Result<Self> {
        let count = definition.names.len();
        let mut axes = vec![None; count];
        for (axis, &variable) in active.iter().enumerate() {
            axes[variable] = Some(axis);
        }
        let own = |axis: &Option<usize>| axis.iter().map(|&axis| (axis, 1.0)).collect();
        let mut rows: Vec<Vec<_>> = axes.iter().map(own).collect();

        let mut members: Vec<usize> = pairs.iter().flat_map(|&(i, j, _)| [i, j]).collect();
        members.sort_unstable_by_key(|&variable| (axes[variable].is_none(), variable));
        members.dedup();
        let n = members.len();
        if n > MOST_CORRELATED {
            refuse!("{n} correlated variables are more than the limit of {MOST_CORRELATED}");
        }
        let mut places = vec![0; count];
        let mut matrix = vec![0.0; n * n];
        for (place, &variable) in members.iter().enumerate() {
            places[variable] = place;
            matrix[place * n + place] = 1.0;
        }
        for &(i, j, value) in pairs {
            matrix[places[i].max(places[j]) * n + places[i].min(places[j])] = value;
        }
        if let Err(place) = cholesky(&mut matrix, n, 1e-14) {
            refuse!(
                "the correlations contradict each other: their matrix{origin} is not positive \
                 definite. Check those of '{}' with the variables before it; pairs that are not \
                 given count as 0",
                definition.names[members[place]]
            );
        }
        for (place, &variable) in members.iter().enumerate() {
            rows[variable] = (members.iter().zip(&matrix[place * n..][..=place]))
                .filter(|&(_, &weight)| weight != 0.0)
                .filter_map(|(&other, &weight)| Some((axes[other]?, weight)))
                .collect();
        }
        let independent = active.iter().all(|&variable| rows[variable].len() == 1);
        let mut sums = vec![1.0; n];
        for &(i, j, value) in pairs {
            sums[places[i]] += value.abs();
            sums[places[j]] += value.abs();
        }
        Ok(Self {
            rows,
            independent,
            stretch: sums.into_iter().fold(1.0, f64::max),
        })
    }

    /// Whether each variable in use has an axis to itself.
    pub(super) fn is_independent(&self) -> bool {
        self.independent
    }

    /// A bound on the correlation matrix's largest eigenvalue (Gershgorin).
    pub(super) fn stretch(&self) -> f64 {
        self.stretch
    }

    pub(super) fn row(&self, variable: usize) -> &[(usize, f64)] {
        &self.rows[variable]
    }

    /// One component of `L u`.
    pub(super) fn correlate(&self, variable: usize, u: &[f64]) -> f64 {
        self.rows[variable]
            .iter()
            .map(|&(axis, weight)| weight * u[axis])
            .sum()
    }

    /// Adds to `out` one variable's part of `Lᵀ v`, where `value` is its component of `v`.
    pub(super) fn scatter(&self, variable: usize, value: f64, out: &mut [f64]) {
        for &(axis, weight) in &self.rows[variable] {
            out[axis] += weight * value;
        }
    }
}
