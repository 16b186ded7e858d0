//! The point nearest the origin at which `offset + normal·u <= 0` for each of several planes.

use super::linear::{add_scaled, dot, scaled, solve};

/// The point and its [`multipliers`], or `None` if there is no such point.
pub(crate) fn nearest_point(
    normals: &[&[f64]],
    offsets: &[f64],
    dimension: usize,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let multipliers = multipliers(offsets, |i, j| dot(normals[i], normals[j]))?;
    let mut point = vec![0.0; dimension];
    for (normal, multiplier) in normals.iter().zip(&multipliers) {
        add_scaled(&mut point, -multiplier, normal);
    }
    Some((point, multipliers))
}

/// The weights with which the normals sum to minus that point, from the cosines between them.
///
/// This least-distance problem is the dual of a non-negative least-squares one, which an
/// active-set method solves (Lawson and Hanson).
pub(crate) fn multipliers(
    offsets: &[f64],
    cosine: impl Fn(usize, usize) -> f64,
) -> Option<Vec<f64>> {
    let count = offsets.len();
    let unit = offsets.iter().fold(1e-3, |most: f64, &b| most.max(b));
    let offsets = scaled(offsets, 1.0 / unit);
    let gram = |i: usize, j: usize| cosine(i, j) + offsets[i] * offsets[j];
    let mut weights = vec![0.0; count];
    let mut active: Vec<usize> = Vec::new();
    for _ in 0..3 * count + 3 {
        let excess =
            |i: usize| offsets[i] - active.iter().map(|&j| gram(i, j) * weights[j]).sum::<f64>();
        let idle = (0..count)
            .filter(|i| !active.contains(i))
            .map(|i| (excess(i), i));
        match idle.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((excess, i)) if excess > 1e-13 => active.push(i),
            _ => break,
        }
        while !active.is_empty() {
            let mut matrix: Vec<f64> = active
                .iter()
                .flat_map(|&i| active.iter().map(move |&j| gram(i, j)))
                .collect();
            let mut free: Vec<f64> = active.iter().map(|&i| offsets[i]).collect();
            if !solve(&mut matrix, &mut free) {
                return None;
            }
            let blocking = (active.iter().zip(&free))
                .filter(|&(_, &free)| free <= 0.0)
                .map(|(&i, free)| (weights[i] / (weights[i] - free + f64::MIN_POSITIVE), i))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let fraction = blocking.map_or(1.0, |(fraction, _)| fraction);
            active
                .iter()
                .zip(&free)
                .for_each(|(&i, free)| weights[i] += fraction * (free - weights[i]));
            let Some((_, blocked)) = blocking else { break };
            weights[blocked] = 0.0;
            active.retain(|&i| i != blocked);
        }
    }
    let rest = 1.0 - dot(&offsets, &weights);
    if rest < 1e-9 {
        return None;
    }
    Some(scaled(&weights, unit / rest))
}
