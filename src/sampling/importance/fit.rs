//! The cross-entropy update: the normal density nearest to weighted points.
//!
//! Among many variables, fitting everything would mostly fit noise, and the weights' variance
//! grows exponentially with that noise. So there only what stands out from it is kept.

use super::gaussian::Gaussian;
use super::tuning::{FEW_VARIABLES, MOST_FOR_EIGENVECTORS, SMALLEST_DEVIATION};
use crate::math::linear::{add_scaled, dot, eigen, normalize, project_out, scale};
use crate::math::vector;
use crate::random::sample::{Sample, add_projection, inner};

pub(super) struct Fit {
    pub(super) gaussian: Gaussian,
    /// Whether the full weights were used. If not, this is only a step towards the target.
    pub(super) is_final: bool,
    /// The effective number of points.
    pub(super) effective: f64,
}

/// Fits points that count `shares` each, times the weights with the logarithms `logs`.
/// `None` if they are too few.
pub(super) fn fit(
    previous: &Gaussian,
    points: Sample,
    shares: &[f64],
    logs: &[f64],
) -> Option<Fit> {
    let dimension = previous.mean.len();
    let available = effective(shares);
    if available.is_nan() || available < 8.0 + 0.2 * dimension as f64 {
        return None;
    }
    let wanted = (0.35 * available).min(80.0 + 4.0 * dimension as f64);
    let (mut weights, power) = temper(shares, logs, wanted);
    let effective = effective(&weights);
    let total: f64 = weights.iter().sum();
    scale(&mut weights, 1.0 / total);
    let mean: Vec<f64> = points.axes().map(|axis| inner(axis, &weights)).collect();
    let gaussian = if dimension <= FEW_VARIABLES {
        full(
            previous,
            &deviations(points, &mean, &weights),
            mean,
            effective,
        )?
    } else {
        let mean = steady_mean(previous, mean, effective);
        sparse(deviations(points, &mean, &weights), mean, effective, power)?
    };
    Some(Fit {
        gaussian,
        is_final: power == 1.0,
        effective,
    })
}

fn effective(weights: &[f64]) -> f64 {
    weights.iter().sum::<f64>().powi(2) / inner(weights, weights)
}

/// The weights to the highest power, at most 1, that leaves `wanted` effective points.
fn temper(shares: &[f64], logs: &[f64], wanted: f64) -> (Vec<f64>, f64) {
    let largest = logs.iter().copied().fold(f64::MIN, f64::max);
    let logs: Vec<f64> = logs.iter().map(|log| log - largest).collect();
    let (mut exponents, mut weights) = (logs.clone(), logs.clone());
    let mut suffices = |power: f64, weights: &mut [f64]| {
        exponents
            .iter_mut()
            .zip(&logs)
            .for_each(|(exponent, log)| *exponent = (power * log).max(-200.0));
        vector::exp(&exponents, weights);
        weights
            .iter_mut()
            .zip(shares)
            .for_each(|(weight, share)| *weight *= share);
        effective(weights) >= wanted
    };
    if suffices(1.0, &mut weights) {
        return (weights, 1.0);
    }
    let (mut low, mut high) = (1e-9f64, 1.0f64);
    for _ in 0..8 {
        let middle = (low * high).sqrt();
        *(if suffices(middle, &mut weights) {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    suffices(low, &mut weights);
    (weights, low)
}

/// The points less the mean, times the roots of their weights.
fn deviations(mut points: Sample, mean: &[f64], weights: &[f64]) -> Sample {
    let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
    for (axis, mean) in points.u.chunks_exact_mut(points.count).zip(mean) {
        axis.iter_mut()
            .zip(&roots)
            .for_each(|(u, root)| *u = (*u - mean) * root);
    }
    points
}

fn covariance(deviations: &Sample) -> Vec<f64> {
    let axes: Vec<&[f64]> = deviations.axes().collect();
    let n = axes.len();
    let mut matrix = vec![0.0; n * n];
    for i in 0..n {
        for j in 0..=i {
            matrix[i * n + j] = inner(axes[i], axes[j]);
            matrix[j * n + i] = matrix[i * n + j];
        }
    }
    matrix
}

/// The whole covariance, steadied by a few points' worth of the previous one.
fn full(
    previous: &Gaussian,
    deviations: &Sample,
    mean: Vec<f64>,
    effective: f64,
) -> Option<Gaussian> {
    let n = mean.len();
    let kept = (n as f64 / (effective + n as f64)).min(0.5);
    let mut matrix = covariance(deviations);
    scale(&mut matrix, 1.0 - kept);
    for (i, row) in matrix.chunks_exact_mut(n).enumerate() {
        row[i] += kept * previous.spread.powi(2);
        for (axis, deviation) in &previous.axes {
            add_scaled(
                row,
                kept * axis[i] * (deviation.powi(2) - previous.spread.powi(2)),
                axis,
            );
        }
    }
    // Too narrow costs far more than too wide.
    let deviation = |variance: f64| {
        (variance.max(0.0).sqrt() * (1.0 + 0.15 / n as f64 + 0.03)).max(SMALLEST_DEVIATION)
    };
    let mut pairs = eigen(&matrix, n)?;
    let spread = deviation(pairs.pop()?.0);
    let axes = pairs
        .into_iter()
        .map(|(variance, axis)| (axis, deviation(variance)))
        .collect();
    Some(Gaussian { mean, axes, spread })
}

/// Shrinks the move across the previous mean's direction by the share that is noise (James, Stein).
fn steady_mean(previous: &Gaussian, mut mean: Vec<f64>, effective: f64) -> Vec<f64> {
    let mut across = mean.clone();
    let mut direction = previous.mean.clone();
    if normalize(&mut direction).is_some() {
        project_out(&mut across, &direction);
    }
    let noise = mean.len() as f64 * previous.spread.powi(2) / effective;
    // Moves along the fitted axes are the ones that matter, and few.
    previous
        .axes
        .iter()
        .for_each(|(axis, _)| project_out(&mut across, axis));
    add_scaled(
        &mut mean,
        -(noise / dot(&across, &across)).min(1.0),
        &across,
    );
    mean
}

/// A deviation along the mean, along each eigenvector that stands out, and one for the rest.
fn sparse(mut deviations: Sample, mean: Vec<f64>, effective: f64, power: f64) -> Option<Gaussian> {
    let (n, count) = (mean.len(), deviations.count);
    let mut axes = Vec::new();
    let mut direction = mean.clone();
    let noise = n as f64 / effective;
    if normalize(&mut direction).is_some_and(|length| length * length > 3.0 * noise) {
        let mut along = vec![0.0; count];
        add_projection(&mut along, &direction, &deviations.u, count);
        for (axis, weight) in deviations.u.chunks_exact_mut(count).zip(&direction) {
            add_scaled(axis, -weight, &along);
        }
        axes.push((
            direction,
            (1.15 * inner(&along, &along).sqrt()).max(SMALLEST_DEVIATION),
        ));
    }
    let mut rest = (n - axes.len()) as f64;
    let mut trace = inner(&deviations.u, &deviations.u);
    if n <= MOST_FOR_EIGENVECTORS && noise < 0.5 && (power > 0.1 || n <= 40) {
        let mut pairs = eigen(&covariance(&deviations), n)?.split_off(axes.len());
        // Pure noise spreads the eigenvalues over (1 ± √ratio)² (Marchenko, Pastur).
        let ratio = 1.3 * noise + 4.0 / effective;
        let mut outliers = Vec::new();
        while pairs.len() > 2 {
            let bulk = trace / rest;
            let (least, most) = (pairs[0].0 / bulk, pairs[pairs.len() - 1].0 / bulk);
            let outlier = if most > 1.1 * (1.0 + ratio.sqrt()).powi(2) {
                pairs.pop()?
            } else if least < 0.85 * (1.0 - ratio.sqrt()).powi(2) {
                pairs.remove(0)
            } else {
                break;
            };
            (trace, rest) = (trace - outlier.0, rest - 1.0);
            outliers.push(outlier);
        }
        let bulk = trace / rest;
        axes.extend(outliers.into_iter().map(|(variance, axis)| {
            (
                axis,
                (1.05 * (bulk * true_variance(variance / bulk, noise)).sqrt())
                    .max(SMALLEST_DEVIATION),
            )
        }));
    }
    let variance = trace / rest;
    let is_standard = (variance - 1.0).abs() < 3.0 * (2.0 / (rest * effective)).sqrt();
    Some(Gaussian {
        mean,
        axes,
        spread: if is_standard {
            1.0
        } else {
            variance.sqrt().max(SMALLEST_DEVIATION)
        },
    })
}

/// The variance along a sample eigenvector with eigenvalue `seen`, both relative to the bulk.
/// The sample exaggerates it (the spiked model of Baik, Silverstein and Paul).
fn true_variance(seen: f64, noise: f64) -> f64 {
    let middle = seen + 1.0 - noise;
    let root = (middle * middle - 4.0 * seen)
        .max(0.0)
        .sqrt()
        .copysign(seen - 1.0);
    let excess = 0.5 * (middle + root) - 1.0;
    let overlap = (1.0 - noise / (excess * excess)) / (1.0 + noise / excess);
    if overlap.is_finite() {
        (1.0 + excess * overlap.clamp(0.0, 1.0)).max(seen.min(1.0))
    } else {
        seen
    }
}
