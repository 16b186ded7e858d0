//! Directional cosines: find the distance and the unit vector at which the ray from the origin
//! meets the surface along its normal.
//!
//! Every iterate lies on the surface. For each direction the distance is a root along the ray;
//! the direction then turns towards the normal there, as far as shortens the distance.

use super::surface::{Failure, Outcome, Surface, Tangent, secant_factor};
use crate::error::Result;
use crate::math::linear::{add_scaled, dot, norm, normalize, project_out, scale, scaled, step};

pub(crate) fn search(surface: &mut Surface, start: &[f64]) -> Result<Outcome> {
    let mut here = Tangent::at(start);
    if let Some(outcome) = surface.arrive(&mut here)? {
        return Ok(outcome);
    }
    if !reach_surface(surface, &mut here)? {
        return Ok(Outcome::Failed(Failure::Stalled));
    }
    let n = start.len();
    let mut memory = vec![0.0; 4 * n];
    let (directions, turns) = memory.split_at_mut(2 * n);
    let ((direction, trial), (turn, last_turn)) =
        (directions.split_at_mut(n), turns.split_at_mut(n));
    let mut moved = vec![0.0; n];
    let mut factor = 1.0;

    for iteration in 0..surface.policy().most_iterations {
        if let Some(outcome) = surface.arrive(&mut here)? {
            return Ok(outcome);
        }
        direction.copy_from_slice(&here.u);
        let radius = normalize(direction).unwrap_or(0.0);
        let cosine = -dot(direction, &here.normal);
        if cosine <= 0.0 {
            return Ok(Outcome::Failed(Failure::NoCrossing));
        }
        // To judge the last small turns, the distance must be that of the surface itself.
        let radius = radius + here.gap / cosine;
        // A factor of 1 turns the direction into the normal.
        last_turn.copy_from_slice(turn);
        turn.copy_from_slice(&here.normal);
        project_out(turn, direction);
        scale(turn, -1.0 / cosine);
        if iteration > 0 {
            add_scaled(last_turn, -1.0, turn);
            factor = secant_factor(dot(&moved, &moved), dot(&moved, last_turn), factor);
        }
        let angle = norm(turn);
        let mut fraction = factor.min(1.0 / angle);
        loop {
            step(trial, direction, fraction, turn);
            normalize(trial);
            let rate = here.slope * dot(trial, &here.normal);
            let guess = radius * cosine * here.slope / -rate;
            let is_tiny = fraction * angle < 100.0 * surface.tolerance();
            let root = ray(surface, trial, guess, rate, &mut here.u)?;
            if root.is_some_and(|root| root < radius || is_tiny) {
                break;
            }
            if is_tiny {
                return Ok(Outcome::Failed(Failure::Stalled));
            }
            fraction *= 0.4;
        }
        step(&mut moved, trial, -1.0, direction);
    }
    Ok(Outcome::Failed(Failure::TooManySteps))
}

/// Moves to the surface along the ray against the gradient or, if that misses it, down the slope.
fn reach_surface(surface: &mut Surface, here: &mut Tangent) -> Result<bool> {
    let start = here.u.clone();
    let direction = scaled(&here.normal, -1.0);
    let guess = (here.gap + dot(&start, &direction)).min(surface.longest_step(&start));
    // From a start on the surface, the ray might lead to another region.
    let is_far = here.gap.abs() > 0.1 || norm(&start) == 0.0;
    if is_far && guess > 0.0 && ray(surface, &direction, guess, -here.slope, &mut here.u)?.is_some()
    {
        return Ok(true);
    }
    Ok(surface.settle(&start)?.map(|u| here.u = u).is_some())
}

/// The root of `h` along a ray, by secant steps from `radius`, where its derivative is about
/// `rate`. Leaves that point in `u`.
fn ray(
    surface: &mut Surface,
    direction: &[f64],
    mut radius: f64,
    mut rate: f64,
    u: &mut [f64],
) -> Result<Option<f64>> {
    let (mut inside, mut outside) = (0.0, f64::INFINITY);
    let mut last: Option<(f64, f64)> = None;
    for _ in 0..60 {
        u.iter_mut()
            .zip(direction)
            .for_each(|(u, d)| *u = radius * d);
        let h = surface.value(u)?;
        // An undefined point bounds the search just as one beyond the surface does.
        *(if h > 0.0 { &mut inside } else { &mut outside }) = radius;
        if h.is_finite() {
            rate = last.map_or(rate, |(before, value)| (h - value) / (radius - before));
            last = Some((radius, h));
        }
        let change = -h / rate;
        let tolerance = 0.1 * surface.tolerance() * (1.0 + radius);
        if change.abs() <= tolerance {
            return Ok(Some(radius + change));
        }
        if outside - inside <= tolerance || (outside.is_infinite() && rate >= 0.0) {
            break;
        }
        radius = if radius + change > inside && radius + change < outside {
            radius + change.min(0.5 * surface.longest_step(u))
        } else if outside.is_finite() {
            0.5 * (inside + outside)
        } else {
            break;
        };
    }
    Ok(None)
}
