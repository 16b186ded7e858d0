//! Bounds on a system's probability from those of single events and of pairs.

use super::tuning::MOST_HARD_PAIRS;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::multinormal::{Cell, union};

/// Bounds on the probability that at least `k` events happen (Rüger).
///
/// If no two of their margins are negatively correlated, independence bounds a series system from
/// above and a parallel one from below (Slepian).
pub(super) fn simple(k: usize, probabilities: &[f64], is_positive: bool) -> (f64, f64) {
    let n = probabilities.len();
    let mut rising = probabilities.to_vec();
    rising.sort_by(f64::total_cmp);
    let mut upper = (0..k)
        .map(|j| rising[..n - j].iter().sum::<f64>() / (k - j) as f64)
        .fold(1.0, f64::min);
    let mut lower = (0..=n - k)
        .map(|j| (rising[j..].iter().sum::<f64>() - (k - 1) as f64) / (n - j - k + 1) as f64)
        .fold(0.0, f64::max);
    if is_positive && k == 1 {
        upper = -rising.iter().map(|p| (-p).ln_1p()).sum::<f64>().exp_m1();
    }
    if is_positive && k == n {
        lower = rising.iter().product();
    }
    (lower, upper.max(lower))
}

/// Ditlevsen's bounds on the union of regions, taken from the likeliest down.
pub(super) fn ditlevsen(
    regions: &[Vec<Cell>],
    probabilities: &[f64],
    monitor: &Monitor,
) -> Result<Option<(f64, f64)>> {
    let mut order: Vec<usize> = (0..regions.len())
        .filter(|&i| probabilities[i] > 0.0)
        .collect();
    order.sort_by(|&i, &j| probabilities[j].total_cmp(&probabilities[i]));
    let hard = (order.iter().map(|&i| &regions[i]))
        .filter(|cells| cells.iter().any(|cell| cell.len() > 1))
        .map(Vec::len);
    let cells: usize = regions.iter().map(Vec::len).sum();
    if hard.sum::<usize>() * cells > 2 * MOST_HARD_PAIRS {
        return Ok(None);
    }
    let (mut lower, mut upper) = (0.0, 0.0);
    for (place, &i) in order.iter().enumerate() {
        let (mut sum, mut largest) = (0.0, 0.0f64);
        for &j in &order[..place] {
            let both = overlap(&regions[i], &regions[j], monitor)?.min(probabilities[i]);
            (sum, largest) = (sum + both, largest.max(both));
        }
        lower += (probabilities[i] - sum).max(0.0);
        upper += probabilities[i] - largest;
    }
    Ok(Some((f64::min(lower, 1.0), f64::min(upper, 1.0))))
}

fn overlap(a: &[Cell], b: &[Cell], monitor: &Monitor) -> Result<f64> {
    if let ([a], [b]) = (a, b)
        && let ([a], [b]) = (&a[..], &b[..])
        && let Some(both) = a.overlap(b)
    {
        return Ok(both);
    }
    let cells: Vec<Cell> = (a.iter())
        .flat_map(|a| b.iter().map(move |b| [&a[..], b].concat()))
        .collect();
    Ok(union(&cells, monitor)?.probability)
}
