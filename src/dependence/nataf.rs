//! Nataf's model: the variables' `z` are jointly normal, and give the stated Pearson correlations.

use super::independent::Independent;
use super::{Dependence, Linear, normal_correlation};
use crate::distribution::Marginal;
use crate::error::{Result, refuse};
use crate::math::linear::{cholesky, scaled};

/// The dense factor takes n² memory and n³ time.
const MOST_CORRELATED: usize = 2_000;
/// A squared pivot below this is rounding error, and the matrix counts as singular.
const LEAST_PIVOT: f64 = 1e-14;
/// A singular matrix is tried again with these shares of independent variance. They outweigh the
/// rounding of a thousand entries, as computed or written to ten digits, and no true contradiction.
const NUGGETS: [f64; 2] = [1e-10, 1e-8];

/// The rows of the Cholesky factor, without its zeros.
///
/// Variables that the limit state does not use are factored last, so that it depends on none of
/// their axes, and those axes are left out.
#[derive(Debug)]
pub(super) struct Nataf {
    rows: Vec<Vec<(usize, f64)>>,
    is_identity: bool,
    /// By Gershgorin's theorem.
    stretch: f64,
}

impl Nataf {
    /// The pairs in `normal` are correlations of the `z` themselves.
    pub(super) fn new(
        names: &[String],
        marginals: &[Marginal],
        active: &[usize],
        pearson: &[(usize, usize, f64)],
        normal: &[(usize, usize, f64)],
    ) -> Result<Self> {
        let mut pairs = pearson.to_vec();
        for (i, j, value) in &mut pairs {
            let (a, b) = (&names[*i], &names[*j]);
            *value = normal_correlation(
                &marginals[*i].distribution,
                &marginals[*j].distribution,
                *value,
            )
            .map_err(|error| error.within(format_args!("correlation of '{a}' and '{b}'")))?;
        }
        pairs.extend(normal);
        let axes = Independent::new(names.len(), active);
        let mut rows: Vec<_> = (0..names.len()).map(|i| axes.row(i).to_vec()).collect();

        let mut members: Vec<usize> = pairs.iter().flat_map(|&(i, j, _)| [i, j]).collect();
        members.sort_unstable_by_key(|&variable| (axes.own_axis(variable).is_none(), variable));
        members.dedup();
        let n = members.len();
        if n > MOST_CORRELATED {
            refuse!("{n} correlated variables are more than the limit of {MOST_CORRELATED}");
        }
        let mut places = vec![0; names.len()];
        let mut matrix = vec![0.0; n * n];
        for (place, &variable) in members.iter().enumerate() {
            places[variable] = place;
            matrix[place * n + place] = 1.0;
        }
        let mut sums = vec![1.0; n];
        for &(i, j, value) in &pairs {
            sums[places[i]] += value.abs();
            sums[places[j]] += value.abs();
            matrix[places[i].max(places[j]) * n + places[i].min(places[j])] = value;
        }
        let matrix = factor(&matrix, n).or_else(|place| {
            let origin = if pairs == pearson {
                ""
            } else {
                ", carried to normal space,"
            };
            refuse!(
                "the correlations contradict each other: their matrix{origin} is not positive \
                 definite. Check those of '{}' with the variables before it; pairs that are not \
                 given count as 0",
                names[members[place]]
            )
        })?;
        for (place, &variable) in members.iter().enumerate() {
            rows[variable] = (members.iter().zip(&matrix[place * n..][..=place]))
                .filter(|&(_, &weight)| weight != 0.0)
                .filter_map(|(&other, &weight)| Some((axes.own_axis(other)?, weight)))
                .collect();
        }
        Ok(Self {
            is_identity: active.iter().all(|&variable| rows[variable].len() == 1),
            stretch: sums.into_iter().fold(1.0, f64::max),
            rows,
        })
    }
}

/// The Cholesky factor, or the row at which the matrix proves not to be positive semidefinite.
fn factor(matrix: &[f64], n: usize) -> std::result::Result<Vec<f64>, usize> {
    let attempt = |nugget: f64| {
        let mut factor = scaled(matrix, 1.0 - nugget);
        factor.iter_mut().step_by(n + 1).for_each(|one| *one = 1.0);
        cholesky(&mut factor, n, LEAST_PIVOT).map(|()| factor)
    };
    (NUGGETS.iter()).fold(attempt(0.0), |found, &nugget| {
        found.or_else(|_| attempt(nugget))
    })
}

impl Linear for Nataf {
    fn row(&self, variable: usize) -> &[(usize, f64)] {
        &self.rows[variable]
    }

    fn stretch(&self) -> f64 {
        self.stretch
    }

    fn is_identity(&self) -> bool {
        self.is_identity
    }
}
