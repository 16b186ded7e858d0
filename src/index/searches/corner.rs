//! The nearest point at which several margins fail together, as in a parallel system.
//!
//! It usually lies on an edge, where the combined margin has no gradient. So this is successive
//! approach with a plane for each margin: move to the nearest point beyond all of them.

use super::surface::{Failure, Outcome, Surface, Tangent};
use crate::error::Result;
use crate::math::linear::{add_scaled, dot, norm, normalize, scaled, step};
use crate::math::polyhedron::nearest_point;
use crate::model::Margin;

pub(crate) fn search<'a>(
    surface: &mut Surface<'a>,
    pieces: &'a [Margin],
    start: &[f64],
) -> Result<Outcome> {
    let (mut u, mut trial) = (start.to_vec(), start.to_vec());
    let mut factor: f64 = 1.0;
    let mut last_direction = vec![0.0; u.len()];
    for _ in 0..2 * surface.policy().most_iterations {
        if surface.is_attracted(&u) {
            return Ok(Outcome::Known);
        }
        surface.iterations += 1;
        let (mut planes, mut owners, mut tolerance) = (Vec::new(), Vec::new(), 0.0f64);
        for piece in pieces {
            surface.evaluator.select(piece);
            tolerance = tolerance.max(10.0 * surface.tolerance());
            let mut plane = Tangent::at(&u);
            if surface.linearize(&mut plane)? {
                planes.push(plane);
                owners.push(piece);
            } else if !surface.value(&u).map(|h| surface.is_beyond(h))? {
                return Ok(Outcome::Failed(Failure::NoGradient));
            }
        }
        let Some((mut direction, weight)) = nearest_beyond(&planes, u.len()) else {
            return Ok(Outcome::Failed(Failure::Stalled));
        };
        add_scaled(&mut direction, -1.0, &u);
        let length = norm(&direction);
        if length <= tolerance * (1.0 + norm(&u)) {
            add_scaled(&mut u, 1.0, &direction);
            return Ok(stationary(u, planes));
        }
        // Steps that reverse each other overshoot, even where the merit falls a little.
        factor = if dot(&direction, &last_direction) < 0.0 {
            0.5 * factor
        } else {
            (1.5 * factor).min(1.0)
        };
        let penalty = 2.0 * weight.max(norm(&u)) + 0.1;
        let current =
            0.5 * dot(&u, &u) + penalty * planes.iter().fold(0.0, |most, p| p.gap.max(most));
        let mut fraction = (surface.longest_step(&u) / length).min(factor);
        loop {
            step(&mut trial, &u, fraction, &direction);
            let mut worst = 0.0f64;
            for (plane, piece) in planes.iter().zip(&owners) {
                surface.evaluator.select(piece);
                let gap = surface.value(&trial)? / plane.slope;
                worst = if gap.is_nan() {
                    f64::INFINITY
                } else {
                    worst.max(gap)
                };
            }
            let is_tiny = length < 100.0 * tolerance && worst.is_finite();
            if 0.5 * dot(&trial, &trial) + penalty * worst < current || is_tiny {
                break;
            }
            fraction *= 0.4;
            if fraction * length < 0.01 * tolerance {
                return Ok(Outcome::Failed(Failure::Stalled));
            }
        }
        std::mem::swap(&mut u, &mut trial);
        last_direction = direction;
    }
    Ok(Outcome::Failed(Failure::TooManySteps))
}

/// The end of a search at a corner: its normal passes through the origin, and its slope is zero.
pub(crate) fn stationary(u: Vec<f64>, planes: Vec<Tangent>) -> Outcome {
    let mut normal = scaled(&u, -1.0);
    if normalize(&mut normal).is_none() {
        let binding = planes.into_iter().max_by(|a, b| a.gap.total_cmp(&b.gap));
        normal = binding.map_or(normal, |plane| plane.normal);
    }
    Outcome::Stationary(Tangent {
        u,
        normal,
        slope: 0.0,
        gap: 0.0,
    })
}

/// The point nearest the origin that is beyond all the planes, and the sum of its multipliers.
pub(crate) fn nearest_beyond(planes: &[Tangent], dimension: usize) -> Option<(Vec<f64>, f64)> {
    let normals: Vec<&[f64]> = planes.iter().map(|p| p.normal.as_slice()).collect();
    let offsets: Vec<f64> = planes.iter().map(Tangent::offset).collect();
    let (point, multipliers) = nearest_point(&normals, &offsets, dimension)?;
    Some((point, multipliers.iter().sum()))
}
