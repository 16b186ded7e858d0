//! Hypersphere: solve for the point at which a sphere about the origin touches the surface.
//!
//! The n equations are `h = 0` and `uᵢ ∂h/∂uₖ − uₖ ∂h/∂uᵢ = 0` for `i ≠ k`, where `k` has the
//! largest derivative. A damped Newton method solves them, with the margin's second derivatives.

use super::surface::{Failure, Outcome, Surface, Tangent};
use crate::error::Result;
use crate::math::linear::{norm, scale, solve, step};

pub(crate) fn search(surface: &mut Surface, start: &[f64]) -> Result<Outcome> {
    let n = start.len();
    let (mut here, mut trial) = (Tangent::at(start), Tangent::at(start));
    let mut matrix = vec![0.0; n * n];
    let mut memory = vec![0.0; 2 * n];
    let (direction, spare) = memory.split_at_mut(n);

    'steps: for _ in 0..surface.policy().most_iterations / 2 {
        if let Some(outcome) = surface.arrive(&mut here)? {
            return Ok(outcome);
        }
        let size = |i: &usize| here.normal[*i].abs();
        let pivot = (0..n).fold(0, |best, i| if size(&i) > size(&best) { i } else { best });
        // Without second derivatives the matrix is never singular, so that is the second try.
        // At the origin they drop out anyway.
        let tries: &[bool] = if norm(&here.u) == 0.0 {
            &[false]
        } else {
            &[true, false]
        };
        for &curved in tries {
            if curved {
                surface.evaluator.hessian(&here.u, &mut matrix)?;
                scale(&mut matrix, surface.sign / here.slope);
            } else {
                matrix.fill(0.0);
            }
            jacobian(&here, pivot, &mut matrix, spare);
            equations(&here, pivot, direction);
            let error = norm(direction);
            if !solve(&mut matrix, direction) {
                continue;
            }
            let mut fraction = (surface.longest_step(&here.u) / norm(direction)).min(1.0);
            for _ in 0..10 {
                step(&mut trial.u, &here.u, -fraction, direction);
                if surface.linearize(&mut trial)? {
                    equations(&trial, pivot, spare);
                    if norm(spare) * trial.slope / here.slope < (1.0 - 1e-4 * fraction) * error {
                        std::mem::swap(&mut here, &mut trial);
                        continue 'steps;
                    }
                }
                fraction *= 0.4;
            }
        }
        return Ok(Outcome::Failed(Failure::Stalled));
    }
    Ok(Outcome::Failed(Failure::TooManySteps))
}

/// The equations' left sides, divided by the gradient's length.
fn equations(at: &Tangent, pivot: usize, out: &mut [f64]) {
    for (i, out) in out.iter_mut().enumerate() {
        *out = at.u[i] * at.normal[pivot] - at.u[pivot] * at.normal[i];
    }
    out[pivot] = at.gap;
}

/// Turns the Hessian in `matrix` into the equations' Jacobian.
fn jacobian(at: &Tangent, pivot: usize, matrix: &mut [f64], pivot_row: &mut [f64]) {
    let n = at.u.len();
    pivot_row.copy_from_slice(&matrix[pivot * n..][..n]);
    for (i, row) in matrix.chunks_exact_mut(n).enumerate() {
        for (entry, of_pivot) in row.iter_mut().zip(&*pivot_row) {
            *entry = at.u[i] * of_pivot - at.u[pivot] * *entry;
        }
        row[i] += at.normal[pivot];
        row[pivot] -= at.normal[i];
    }
    matrix[pivot * n..][..n].copy_from_slice(&at.normal);
}
