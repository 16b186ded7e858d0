//! Successive approach (Fiessler; Hasofer, Lind, Rackwitz): linearise the margin, and move to
//! that plane's point nearest the origin.
//!
//! The plain iteration oscillates or crawls where the surface is curved, so the part of the step
//! along the plane is scaled by a secant estimate of the curvature, and the whole step is
//! shortened until the merit `|u|²/2 + c|h|` falls. A step takes O(n) time and memory.

use super::surface::{Failure, Outcome, Surface, Tangent, secant_factor};
use crate::error::Result;
use crate::math::linear::{add_scaled, dot, step};

pub(crate) fn search(surface: &mut Surface, start: &[f64]) -> Result<Outcome> {
    let n = start.len();
    let mut here = Tangent::at(start);
    // Between steps, this holds the point before.
    let mut trial = start.to_vec();
    let mut memory = vec![0.0; 2 * n];
    let (residual, direction) = memory.split_at_mut(n);
    let mut factor: f64 = 1.0;

    for _ in 0..surface.policy().most_iterations {
        if let Some(outcome) = surface.arrive(&mut here)? {
            return Ok(outcome);
        }
        let along = dot(&here.u, &here.normal);
        // The residual is the part of `u` along the plane.
        let (mut squared, mut moved, mut across, mut curvature, mut change_across) =
            (0.0, 0.0, 0.0, 0.0, 0.0);
        for (((u, normal), before), residual) in here
            .u
            .iter()
            .zip(&here.normal)
            .zip(&trial)
            .zip(&mut *residual)
        {
            let (shift, change) = (u - before, u - along * normal - *residual);
            *residual = u - along * normal;
            squared += *residual * *residual;
            moved += shift * shift;
            across += shift * normal;
            curvature += shift * change;
            change_across += change * normal;
        }
        // Only a move that ran mostly along the surface tells its curvature.
        if moved > 2.0 * across * across {
            factor = secant_factor(
                moved - across * across,
                curvature - across * change_across,
                factor,
            );
        }
        if here.gap.abs() > 0.1 {
            factor = factor.min(1.0);
        }
        for ((direction, residual), normal) in
            direction.iter_mut().zip(&*residual).zip(&here.normal)
        {
            *direction = -factor * residual - here.gap * normal;
        }

        let penalty = 2.0
            * (along * along + squared)
                .sqrt()
                .max((along - here.gap).abs())
            + 0.1;
        let merit = |u: &[f64], gap: f64| 0.5 * dot(u, u) + penalty * gap.abs();
        let current = merit(&here.u, here.gap);
        let descent = -factor * squared - here.gap * along - penalty * here.gap.abs();
        let length = (factor * factor * squared + here.gap * here.gap).sqrt();
        // Far from the surface, where the margin is nearly flat, the square may overflow.
        let length = if length.is_finite() {
            length
        } else {
            here.gap.abs()
        };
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
        std::mem::swap(&mut here.u, &mut trial);
    }
    Ok(Outcome::Failed(Failure::TooManySteps))
}
