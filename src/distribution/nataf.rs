//! Nataf's model: the correlation of two standard normals that gives their images a Pearson correlation.
//!
//! By Mehler's formula the Pearson correlation is Σ aₖbₖrᵏ, where aₖ and bₖ are the coefficients of
//! the standardized maps in orthonormal Hermite polynomials. They are found once for each variable.

use std::f64::consts::PI;
use std::sync::{Arc, LazyLock};

use super::grid::{self, Grid};
use super::{ClosedMap, Distribution, Kind, cached};
use crate::error::{Result, refuse};
use crate::math::{normal, quadrature, root};

/// Enough terms for most smooth maps.
const FEW_TERMS: usize = 48;
/// For maps with a corner, a step or a heavy tail, whose coefficients fall slowly.
const MANY_TERMS: usize = 4096;
/// A correlation this close to the least or greatest possible counts as that one.
const SLACK: f64 = 1e-9;

/// The correlation in standard normal space that gives `a` and `b` the correlation `pearson`.
pub(crate) fn normal_correlation(a: &Distribution, b: &Distribution, pearson: f64) -> Result<f64> {
    if !(-1.0..=1.0).contains(&pearson) {
        refuse!("a correlation must lie from -1 to 1, not at {pearson:?}");
    }
    if pearson == 0.0 {
        return Ok(0.0);
    }
    for std in [a.std(), b.std()] {
        if !std.is_normal() {
            refuse!(
                "a Pearson correlation needs finite, positive deviations, but one is {std:?}; truncate a heavy tail, or choose a lighter one"
            );
        }
    }
    match (a.closed_map().map(rate), b.closed_map().map(rate)) {
        (Some(s), Some(t)) => between_lognormals(s, t, pearson),
        _ => by_series(a, b, pearson),
    }
}

/// The signed deviation of the logarithm, which is zero for a normal variable.
fn rate(map: ClosedMap) -> f64 {
    match map {
        ClosedMap::Affine { .. } => 0.0,
        ClosedMap::Exp { rate, .. } | ClosedMap::ExpM1 { rate, .. } => rate,
    }
}

/// pearson = expm1(s·t·r)/√(expm1(s²)·expm1(t²)), written to hold for s or t of zero too.
fn between_lognormals(s: f64, t: f64, pearson: f64) -> Result<f64> {
    let growth = |x: f64| if x == 0.0 { 1.0 } else { x.exp_m1() / x };
    let spread = growth(s * s).sqrt() * growth(t * t).sqrt();
    let product = s * t;
    if let Some(end) = at_an_end(
        pearson,
        [-1.0, 1.0].map(|r| r * growth(product * r) / spread),
    )? {
        return Ok(end);
    }
    Ok(if product == 0.0 {
        pearson * spread
    } else {
        (pearson * spread * product).ln_1p() / product
    })
}

/// ±1 if `pearson` is the least or greatest possible, and an error if it lies beyond.
fn at_an_end(pearson: f64, [least, greatest]: [f64; 2]) -> Result<Option<f64>> {
    let (limit, word) = if pearson < 0.0 {
        (least, "least")
    } else {
        (greatest, "greatest")
    };
    let beyond = pearson / limit - 1.0;
    if beyond > SLACK || beyond.is_nan() {
        let shown = if limit.abs() < 1e-3 {
            format!("{limit:.3e}")
        } else {
            format!("{}", (limit * 1e6).round() / 1e6)
        };
        refuse!(
            "these two distributions cannot have a correlation of {pearson:?}: the {word} possible is {shown}"
        );
    }
    Ok((beyond >= -1e-14).then(|| pearson.signum()))
}

fn by_series(a: &Distribution, b: &Distribution, pearson: f64) -> Result<f64> {
    let (first, second) = (Expansion::of(a), Expansion::of(b));
    let products: Vec<f64> = first
        .coefficients
        .iter()
        .zip(&second.coefficients)
        .map(|(a, b)| a * b)
        .collect();
    let terms = products.len() as f64;
    let series = |r: f64| {
        // Powers of r below exp(−40) add nothing.
        let needed = (1.0 + 40.0 / r.abs().ln().abs()).min(terms) as usize;
        products[..needed]
            .iter()
            .rev()
            .fold(0.0, |sum, c| (sum + c) * r)
    };
    let end = pearson.signum();
    // By Cauchy and Schwarz the terms left out sum to no more than this, times r^terms.
    let left_out = (first.remainder * second.remainder).sqrt();
    if let Some(r) = root::brent(|r| series(r) - pearson, 0.0, end, 1e-15)
        && left_out * r.abs().powf(terms) < 1e-10
        && r.abs() < 1.0 - SLACK
    {
        return Ok(r);
    }
    let limit = extreme_correlation(a, b, end);
    if let Some(end) = at_an_end(pearson, [limit; 2])? {
        return Ok(end);
    }
    // What is left out is known at the end. It matters only if both maps have a step in the same
    // place, and then its terms fall as k^(−3/2), which gives this share of it at r.
    let missing = limit - series(end);
    let share = |r: f64| {
        let t = (-terms * r.abs().ln()).min(1e3);
        (-t).exp() - (PI * t).sqrt() * libm::erfc(t.sqrt())
    };
    match root::brent(
        |r| series(r) + missing * share(r) - pearson,
        0.0,
        end,
        1e-15,
    ) {
        Some(r) => Ok(r),
        None => refuse!(
            "no correlation in normal space gives these two distributions a correlation of {pearson:?}"
        ),
    }
}

/// The Pearson correlation when the second standard normal is `sign` times the first.
fn extreme_correlation(a: &Distribution, b: &Distribution, sign: f64) -> f64 {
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
pub(super) struct Expansion {
    coefficients: Vec<f64>,
    /// The share of the variance that the coefficients miss or overstate.
    remainder: f64,
}

impl Expansion {
    fn of(distribution: &Distribution) -> Arc<Self> {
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
