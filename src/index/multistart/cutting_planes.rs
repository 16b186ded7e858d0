//! The nearest point on a kink that the formula does not show, as in `r * max(x, y)` or a callback.
//!
//! This is a cutting-plane method with a trust region. The tangent planes of recent points nearby
//! stand for the margin's smooth sides, and the region shrinks around their common nearest point.

use super::MultiStart;
use crate::error::Result;
use crate::index::Search;
use crate::index::searches::corner::{nearest_beyond, stationary};
use crate::index::searches::successive_approach;
use crate::index::searches::surface::{Failure, Outcome, Surface, Tangent};
use crate::index::tuning::{MOST_PLANES, MOST_SADDLES, SAME_SIDE};
use crate::math::linear::{add_scaled, distance, dot, norm, scaled};

impl MultiStart<'_> {
    /// The last resort, where no smooth search has succeeded. Returns as `follow`.
    pub(super) fn follow_kink(&mut self, start: &[f64]) -> Result<bool> {
        self.select_whole();
        let known = self.radius();
        self.surface.attractors.clear();
        let outcome = self.search_edge(start, search)?;
        if let Outcome::Stationary(tangent) = &outcome {
            if tangent.slope == 0.0 {
                self.accept(0, Search::SuccessiveApproach, outcome, 0)?.ok();
            } else {
                let part = self.part_holding(&scaled(&tangent.u, 1.001))?;
                self.descend(part, Search::SuccessiveApproach, &tangent.u, MOST_SADDLES)?
                    .ok();
            }
        }
        Ok(self.radius() != known)
    }
}

fn search(surface: &mut Surface, start: &[f64]) -> Result<Outcome> {
    // Differences taken across the kink mix its sides, so the region stays wider than their step.
    let is_exact = surface.evaluator.has_exact_derivatives();
    let finest = match is_exact {
        true => 1e-5,
        false => 5.0 * surface.resolution(),
    };
    let (mut u, mut reach) = (start.to_vec(), 0.5);
    let mut planes: Vec<Tangent> = Vec::new();
    let mut last_direction = vec![0.0; u.len()];
    for _ in 0..2 * surface.policy().most_iterations {
        if surface.is_attracted(&u) {
            return Ok(Outcome::Known);
        }
        surface.iterations += 1;
        let mut here = Tangent::at(&u);
        if !surface.linearize(&mut here)? {
            return Ok(Outcome::Failed(Failure::NoGradient));
        }
        planes.retain(|old| still_holds(old, &here, reach, is_exact));
        if planes.len() == MOST_PLANES {
            planes.remove(0);
        }
        planes.push(here);
        let Some((target, _)) = nearest_beyond(&planes, u.len()) else {
            planes.drain(..planes.len() - 1);
            reach *= 0.5;
            continue;
        };
        let mut direction = target.clone();
        add_scaled(&mut direction, -1.0, &u);
        let length = norm(&direction);
        add_scaled(&mut u, (reach / length).min(1.0), &direction);
        if length < 0.25 * reach {
            if reach <= finest {
                return conclude(surface, target, planes);
            }
            reach = (0.2 * reach).max(finest);
        } else if length > reach && dot(&direction, &last_direction) > 0.0 {
            reach *= 1.3;
        } else if planes.len() == 1 && dot(&direction, &last_direction) < 0.0 {
            // The other side's plane no longer holds over this distance, so the steps zigzag.
            reach = (0.5 * reach).max(finest);
        }
        last_direction = direction;
    }
    Ok(Outcome::Failed(Failure::TooManySteps))
}

/// Whether an older plane is near, adds a side, and lies below the margin. One that lies above
/// is from across a step, or across a kink like that of `min`, which holds no design point.
fn still_holds(old: &Tangent, here: &Tangent, reach: f64, is_exact: bool) -> bool {
    /// No smooth side bends this much, so it marks even the slight kink of a fine table.
    const KINK_CURVATURE: f64 = 10.0;
    let apart = distance(&old.u, &here.u);
    let predicted = old.gap + dot(&here.u, &old.normal) - dot(&old.u, &old.normal);
    let is_sudden = is_exact && distance(&old.normal, &here.normal) > KINK_CURVATURE * apart;
    apart <= 3.0 * reach
        && (is_sudden || dot(&old.normal, &here.normal) < SAME_SIDE)
        && predicted <= here.gap * here.slope / old.slope + 0.01 * apart
}

fn conclude(surface: &mut Surface, u: Vec<f64>, planes: Vec<Tangent>) -> Result<Outcome> {
    if planes.len() == 1 {
        return successive_approach::search(surface, &u);
    }
    let share = surface.resolution() / norm(&u);
    let before = surface.value(&scaled(&u, 1.0 - share))?;
    let after = surface.value(&scaled(&u, 1.0 + share))?;
    Ok(if before > 0.0 && surface.is_beyond(after) {
        stationary(u, planes)
    } else {
        Outcome::Failed(Failure::NoCrossing)
    })
}
