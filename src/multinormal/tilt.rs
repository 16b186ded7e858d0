//! Minimax tilting (Botev, 2017): the shifts of the axes that make the largest weight least.

use crate::math::linear::{add_scaled, dot, norm, scaled, solve, step};
use crate::math::normal::hazard;

/// The shifts for the region `M y >= bounds`, where `M` is unit lower triangular and row `k` has
/// `k + 1` entries. Any shift leaves the integral right, so `None` only costs accuracy.
///
/// With `s` the bounds that the shifted axes see at the saddle point and `h` the normal hazard,
/// Botev's equations reduce to `s + (M Mᵀ - I) h(s) = bounds`. The shifts are `(Mᵀ - I) h(s)`.
pub(super) fn shifts(rows: &[Vec<f64>], bounds: &[f64]) -> Option<Vec<f64>> {
    let n = rows.len();
    let mut coupling = vec![0.0; n * n];
    let (mut s, mut means) = (Vec::new(), Vec::new());
    for (i, row) in rows.iter().enumerate() {
        for (j, other) in rows[..=i].iter().enumerate() {
            coupling[i * n + j] = dot(&row[..=j], other) - f64::from(i == j);
            coupling[j * n + i] = coupling[i * n + j];
        }
        s.push(bounds[i] - dot(&row[..i], &means));
        means.push(hazard(s[i]));
    }
    let evaluate = |s: &[f64]| {
        let h: Vec<f64> = s.iter().map(|&s| hazard(s)).collect();
        let residual: Vec<f64> = (coupling.chunks_exact(n).zip(s).zip(bounds))
            .map(|((row, s), bound)| s + dot(row, &h) - bound)
            .collect();
        (h, residual)
    };
    let (mut h, mut residual) = evaluate(&s);
    let mut trial = s.clone();
    for _ in 0..100 {
        let size = norm(&residual);
        if size < 1e-9 * (1.0 + norm(bounds)) {
            let mut shifts = vec![0.0; n];
            for (i, row) in rows.iter().enumerate() {
                add_scaled(&mut shifts[..i], h[i], &row[..i]);
            }
            return Some(shifts);
        }
        let mut jacobian = coupling.clone();
        for (i, row) in jacobian.chunks_exact_mut(n).enumerate() {
            for ((entry, h), s) in row.iter_mut().zip(&h).zip(&s) {
                *entry *= (h * (h - s)).clamp(0.0, 1.0);
            }
            row[i] += 1.0;
        }
        let mut direction = scaled(&residual, -1.0);
        if !solve(&mut jacobian, &mut direction) {
            return None;
        }
        (h, residual) = (0..40).find_map(|halvings| {
            step(&mut trial, &s, 0.5f64.powi(halvings), &direction);
            Some(evaluate(&trial)).filter(|(_, residual)| norm(residual) < size)
        })?;
        s.clone_from(&trial);
    }
    None
}
