//! Margins that one common factor correlates, as one load does.
//!
//! With `ρᵢⱼ = lᵢ lⱼ` they are independent once the factor is known, and a single integral is left
//! (Dunnett and Sobel).

use crate::math::{normal, quadrature};

/// A correlation may differ from the product of its loadings by this much.
const MISFIT: f64 = 1e-7;
/// The normal density underflows beyond this.
const REACH: f64 = 40.0;
/// The widest panel of the quadrature over the common factor, in its deviations.
const PANEL: f64 = 4.0;

/// The probability that at least `k` standard normals exceed their `betas`.
/// `None` unless one factor explains their correlations.
pub(super) fn at_least(k: usize, betas: &[f64], rho: impl Fn(usize, usize) -> f64) -> Option<f64> {
    let loadings = loadings(betas.len(), rho)?;
    let margins: Vec<[f64; 3]> = (betas.iter().zip(loadings))
        .map(|(&beta, loading)| [beta, loading, (1.0 - loading * loading).sqrt().max(1e-300)])
        .collect();
    let mut counts = vec![0.0; k + 1];
    let mut integrand = |t: f64| {
        let distances = margins
            .iter()
            .map(|[beta, loading, own]| (beta - loading * t) / own);
        if k == betas.len() {
            // Nine deviations below the mean, the probability rounds to 1.
            return normal::pdf(t)
                * distances
                    .filter(|&d| d > -9.0)
                    .map(normal::sf)
                    .product::<f64>();
        }
        // `counts[j]` is the probability that at least j of those so far exceed.
        counts.fill(0.0);
        counts[0] = 1.0;
        for p in distances.map(normal::sf) {
            for j in (1..=k).rev() {
                counts[j] += p * (counts[j - 1] - counts[j]);
            }
        }
        normal::pdf(t) * counts[k]
    };
    let mut edges = edges(&margins);
    let peak = edges
        .iter()
        .fold(0.0, |peak: f64, &t| peak.max(integrand(t)));
    let reach = (-2.0 * (1e-14 * peak).ln()).sqrt();
    edges.retain(|t| t.abs() < reach + PANEL);
    quadrature::integrate(integrand, &edges, 1e-9)
}

/// A grid, and panels around each margin that changes too abruptly for the grid to see.
fn edges(margins: &[[f64; 3]]) -> Vec<f64> {
    let panels = (2.0 * REACH / PANEL) as u32;
    let mut edges: Vec<f64> = (0..=panels).map(|i| PANEL * f64::from(i) - REACH).collect();
    for [beta, loading, own] in margins {
        let width = own / loading.abs();
        if width < 0.03 {
            edges.extend([-8.0, 0.0, 8.0].map(|step| beta / loading + step * width));
        }
    }
    edges.retain(|t| t.abs() <= REACH);
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

fn loadings(count: usize, rho: impl Fn(usize, usize) -> f64) -> Option<Vec<f64>> {
    let pairs = || (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
    let Some((a, b)) = strongest(pairs(), |(i, j)| rho(i, j)) else {
        return Some(vec![0.0; count]);
    };
    let others = (0..count).filter(|&c| c != a && c != b);
    let square = match strongest(others, |c| rho(b, c)) {
        Some(c) => rho(a, b) * rho(a, c) / rho(b, c),
        None => rho(a, b).abs(),
    };
    if square <= 0.0 {
        return None;
    }
    let first = square.sqrt();
    let loadings: Vec<f64> = (0..count)
        .map(|i| if i == a { first } else { rho(a, i) / first })
        .map(|loading| loading.clamp(-1.0, 1.0))
        .collect();
    // Near ±1 a probability follows the root of what a correlation lacks, so the fit must be closer.
    let fits = |(i, j): (usize, usize)| {
        let slack = MISFIT * (1.0 - rho(i, j).abs()) + 1e-14;
        (loadings[i] * loadings[j] - rho(i, j)).abs() <= slack
    };
    pairs().all(fits).then_some(loadings)
}

/// The item with the largest correlation, unless all are negligible.
fn strongest<T: Copy>(items: impl Iterator<Item = T>, rho: impl Fn(T) -> f64) -> Option<T> {
    (items.map(|item| (rho(item).abs(), item)))
        .filter(|&(size, _)| size > 0.1 * MISFIT)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, item)| item)
}
