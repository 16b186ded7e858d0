//! Successive approach (Fiessler; Hasofer, Lind, Rackwitz): linearise the margin, and move to
//! that plane's point nearest the origin.
//!
//! The plain iteration oscillates or crawls where the surface is curved, so the part of the step
//! along the plane is scaled by a secant estimate of the curvature, and the whole step is
//! shortened until the merit `|u|²/2 + c|h|` falls. A step takes O(n) time and memory.

use super::surface::{Failure, Outcome, Surface, Tangent, secant_factor};
use crate::error::Result;
use crate::math::linear::{add_scaled, dot, norm, project_out, scale, step};

pub(super) fn search(surface: &mut Surface, start: &[f64]) -> Result<Outcome> {
    let n = start.len();
    let mut here = Tangent::at(start);
    let mut trial = vec![0.0; n];
    let mut memory = vec![0.0; 4 * n];
    let (residuals, moves) = memory.split_at_mut(2 * n);
    let ((residual, change), (direction, moved)) =
        (residuals.split_at_mut(n), moves.split_at_mut(n));
    let mut factor = 1.0;

    for _ in 0..surface.most_iterations() {
        if let Some(outcome) = surface.arrive(&mut here)? {
            return Ok(outcome);
        }
        let along = dot(&here.u, &here.normal);
        change.copy_from_slice(residual);
        step(residual, &here.u, -along, &here.normal);
        // Only a move that ran mostly along the surface tells its curvature.
        let across = dot(moved, &here.normal);
        project_out(moved, &here.normal);
        if norm(moved) > across.abs() {
            scale(change, -1.0);
            add_scaled(change, 1.0, residual);
            factor = secant_factor(moved, change, factor);
        }
        if here.gap.abs() > 0.1 {
            factor = factor.min(1.0);
        }
        direction.fill(0.0);
        add_scaled(direction, -factor, residual);
        add_scaled(direction, -here.gap, &here.normal);

        let penalty = 2.0 * norm(&here.u).max((along - here.gap).abs()) + 0.1;
        let merit = |u: &[f64], gap: f64| 0.5 * dot(u, u) + penalty * gap.abs();
        let current = merit(&here.u, here.gap);
        let descent = dot(&here.u, direction) - penalty * here.gap.abs();
        let length = norm(direction);
        // So near the end, the merit changes by less than its rounding error.
        let is_tiny = length < 100.0 * surface.tolerance();
        let mut fraction = (surface.longest_step(&here.u) / length).min(1.0);
        loop {
            step(&mut trial, &here.u, fraction, direction);
            let gap = surface.value(&trial)? / here.slope;
            let goal = current + 1e-4 * fraction * descent;
            if merit(&trial, gap) < goal || (is_tiny && gap.is_finite()) {
                break;
            }
            // A good step along a curved surface leaves it; return to it before judging.
            let drift = gap - (1.0 - fraction) * here.gap;
            if drift.abs() < 0.5 * fraction * length {
                add_scaled(&mut trial, -drift, &here.normal);
                if merit(&trial, surface.value(&trial)? / here.slope) < goal {
                    break;
                }
            }
            fraction *= 0.4;
            if fraction * length < surface.tolerance() {
                return Ok(Outcome::Failed(Failure::Stalled));
            }
        }
        step(moved, &trial, -1.0, &here.u);
        std::mem::swap(&mut here.u, &mut trial);
    }
    Ok(Outcome::Failed(Failure::TooManySteps))
}
