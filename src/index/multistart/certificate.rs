//! The convexity certificate: a design point is the nearest of all, with no search for others.
//!
//! At a design point `p`, the Lagrangian `|u|²/2 + λh(u)` is stationary, with `λ = |p| / |∇h|`.
//! If it is convex over a ball, `p` is its minimum there. Any `u` in the ball with `h(u) <= 0` then
//! has `|u|²/2 >= |u|²/2 + λh(u) >= |p|²/2`. So `p` is neither a saddle nor a far design point.

use super::{Found, MultiStart};
use crate::error::Result;
use crate::index::searches::surface::{Outcome, Tangent};
use crate::index::tuning::{CONVEX, SHORTCUT_STEPS};
use crate::math::linear::{dot, norm, scale};

impl MultiStart<'_> {
    /// Whether the Lagrangian of a point is convex out to `beyond` past its distance.
    pub(super) fn is_convex_around(&mut self, at: &Tangent, beyond: f64) -> bool {
        let radius = norm(&at.u);
        if self.pieces.is_some() || at.slope == 0.0 || dot(&at.u, &at.normal) > 0.0 {
            return false;
        }
        self.select_whole();
        let factor = self.surface.sign * radius / at.slope;
        let bend = self
            .surface
            .evaluator
            .hessian_bounds(radius + beyond + 1e-3);
        bend.is_some_and(|bend| 1.0 + bend.times(factor).low > CONVEX)
    }

    /// Runs one search from `start`, and keeps its end if that is provably the nearest point.
    /// The distance alone takes fewer steps than the point.
    pub(crate) fn certify_nearest(&mut self, start: &[f64], needs_point: bool) -> Result<bool> {
        if !self.surface.evaluator.has_exact_derivatives() || self.pieces.is_some() {
            return Ok(false);
        }
        let tangent = match self.shortcut(start, if needs_point { 1e-8 } else { 3e-5 })? {
            Some(tangent) => tangent,
            None => match self.search_selected(self.plan.searches[0], &vec![0.0; start.len()])? {
                Outcome::Stationary(tangent) => tangent,
                _ => return Ok(false),
            },
        };
        let is_certified =
            self.is_convex_around(&tangent, 0.0) && self.surface.evaluator.is_valid(&tangent.u)?;
        if is_certified {
            self.found.push(Found {
                radius: norm(&tangent.u),
                tangent,
                correction: None,
            });
        }
        Ok(is_certified)
    }

    /// Newton's method with the part of the Hessian that costs nothing: the curvature of each
    /// variable's own map. It has no safeguards, since the certificate judges where it ends.
    fn shortcut(&mut self, start: &[f64], tolerance: f64) -> Result<Option<Tangent>> {
        let (evaluator, mut at) = (&mut self.surface.evaluator, Tangent::at(start));
        let mut inverses = vec![0.0; start.len()];
        for _ in 0..SHORTCUT_STEPS {
            let g = evaluator.gradient(&at.u, &mut at.normal)?;
            evaluator.own_curvatures(&mut inverses);
            let squared = dot(&at.normal, &at.normal);
            let multiplier = -dot(&at.u, &at.normal) / squared;
            let (mut residual, mut weight) = (g, 0.0);
            for ((inverse, u), slope) in inverses.iter_mut().zip(&at.u).zip(&at.normal) {
                *inverse = 1.0 / (1.0 + multiplier * *inverse).max(0.1);
                residual -= slope * *inverse * u;
                weight += slope * *inverse * slope;
            }
            let (multiplier, mut moved) = (residual / weight, 0.0);
            for ((inverse, u), slope) in inverses.iter().zip(&mut at.u).zip(&at.normal) {
                let step = inverse * (*u + multiplier * slope);
                *u -= step;
                moved += step * step;
            }
            if moved <= tolerance * tolerance {
                at.slope = squared.sqrt();
                scale(&mut at.normal, self.surface.sign / at.slope);
                return Ok(Some(at));
            }
            if moved.is_nan() || moved > 400.0 {
                break;
            }
        }
        Ok(None)
    }
}
