//! Integrals of the maps from standard space, from which Pearson correlations follow.

use std::sync::{Arc, LazyLock};

use super::grid::{self, Grid};
use super::{Distribution, Kind, cached};
use crate::math::{normal, quadrature};

/// Enough terms for most smooth maps.
const FEW_TERMS: usize = 48;
/// For maps with a corner, a step or a heavy tail, whose coefficients fall slowly.
const MANY_TERMS: usize = 4096;

/// The Pearson correlation when the second standard normal is `sign` times the first.
pub(crate) fn extreme_correlation(a: &Distribution, b: &Distribution, sign: f64) -> f64 {
    if sign > 0.0 && a == b {
        return 1.0;
    }
    let breaks = Grid::new(b.law(), 2.0, 1.0, Vec::new())
        .edges()
        .iter()
        .map(|u| sign * u)
        .collect();
    let grid = Grid::new(a.law(), 2.0, 1.0, breaks);
    let others = grid::values(b.law(), grid.nodes().map(|node| sign * node.u));
    let (first, second) = (standardizer(a), standardizer(b));
    let term = |(node, other): (grid::Node, f64)| {
        node.weight * normal::pdf(node.u) * first(node.x) * second(other)
    };
    grid.nodes().zip(others).map(term).sum()
}

/// A value that is not finite lies so far out that it has no weight.
fn standardizer(distribution: &Distribution) -> impl Fn(f64) -> f64 {
    let (mean, std) = (distribution.mean(), distribution.std());
    move |x| if x.is_finite() { (x - mean) / std } else { 0.0 }
}

/// A standardized map from standard space in orthonormal Hermite polynomials, from degree 1.
pub(crate) struct Expansion {
    pub(crate) coefficients: Vec<f64>,
    /// The share of the variance that the coefficients miss or overstate.
    pub(crate) remainder: f64,
}

impl Expansion {
    pub(crate) fn of(distribution: &Distribution) -> Arc<Self> {
        let compute = || Arc::new(Self::new(distribution));
        match &distribution.kind {
            Kind::Shared(shared) => cached(&shared.expansion, compute),
            _ => compute(),
        }
    }

    fn new(distribution: &Distribution) -> Self {
        static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| quadrature::gauss_hermite(64));
        let (law, standardized) = (distribution.law(), standardizer(distribution));
        if law.kinks().is_empty() {
            let values = grid::values(law, RULE.iter().map(|node| node.0));
            let nodes = RULE
                .iter()
                .zip(values)
                .map(|(&(u, weight), x)| (u, weight * standardized(x)));
            let short = Self::projected(nodes, FEW_TERMS);
            if short.remainder < 1e-12 {
                return short;
            }
        }
        // The highest polynomial has 2.5 waves in such a panel. Reaching as far as a fourth moment
        // would need is a margin for the polynomials' own growth.
        let grid = Grid::new(law, 4.0, 0.25, Vec::new());
        let nodes = grid.nodes().map(|node| {
            (
                node.u,
                node.weight * normal::pdf(node.u) * standardized(node.x),
            )
        });
        Self::projected(nodes, MANY_TERMS)
    }

    /// From nodes u, each with its weight times the map's value.
    fn projected(nodes: impl Iterator<Item = (f64, f64)>, terms: usize) -> Self {
        let (u, mut current): (Vec<f64>, Vec<f64>) = nodes.unzip();
        let mut previous = vec![0.0; u.len()];
        let mut next_coefficient = |degree: usize| {
            let (back, forward) = ((degree as f64).sqrt(), (degree as f64 + 1.0).sqrt().recip());
            for ((previous, current), u) in previous.iter_mut().zip(&current).zip(&u) {
                *previous = (u * current - back * *previous) * forward;
            }
            std::mem::swap(&mut previous, &mut current);
            current.iter().sum()
        };
        let coefficients: Vec<f64> = (0..terms).map(&mut next_coefficient).collect();
        let remainder = (1.0 - coefficients.iter().map(|c| c * c).sum::<f64>()).abs();
        Self {
            coefficients,
            remainder,
        }
    }
}
