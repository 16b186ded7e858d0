//! Showing that a design point is the nearest of all, without searching for others.
//!
//! At a design point `p`, the Lagrangian `|u|²/2 + λh(u)` is stationary, with `λ = |p| / |∇h|`.
//! If it is convex over a ball, `p` is its minimum there. Any `u` in the ball with `h(u) <= 0` then
//! has `|u|²/2 >= |u|²/2 + λh(u) >= |p|²/2`. So `p` is neither a saddle nor a far design point.

use super::search::{Explorer, Found};
use super::surface::{Outcome, Tangent};
use crate::error::Result;
use crate::math::linear::{dot, norm};

/// The least eigenvalue accepted for the Lagrangian's Hessian.
const CONVEX: f64 = 0.01;

impl Explorer<'_> {
    /// Whether the Lagrangian of a point is convex out to `beyond` past its distance.
    pub(super) fn is_convex_around(&mut self, at: &Tangent, beyond: f64) -> bool {
        let radius = norm(&at.u);
        if self.pieces.is_some() || at.slope == 0.0 || dot(&at.u, &at.normal) > 0.0 {
            return false;
        }
        self.select_whole();
        let factor = self.surface.sign * radius / at.slope;
        let bend = self.surface.evaluator.bend(radius + beyond + 1e-3);
        bend.is_some_and(|bend| 1.0 + bend.times(factor).low > CONVEX)
    }

    /// Runs one search from the origin, and keeps its end if that is provably the nearest point.
    /// The distance alone takes fewer steps than the point.
    pub(crate) fn prove_nearest(&mut self, needs_point: bool) -> Result<bool> {
        if !self.surface.evaluator.has_exact_derivatives() || self.pieces.is_some() {
            return Ok(false);
        }
        let origin = vec![0.0; self.surface.evaluator.dimension()];
        let search = if needs_point {
            Self::search_selected
        } else {
            Self::search_roughly
        };
        let Outcome::Stationary(tangent) = search(self, self.plan.searches[0], &origin)? else {
            return Ok(false);
        };
        let is_proven =
            self.is_convex_around(&tangent, 0.0) && self.surface.evaluator.is_valid(&tangent.u)?;
        if is_proven {
            self.found.push(Found {
                radius: norm(&tangent.u),
                tangent,
                correction: None,
            });
        }
        Ok(is_proven)
    }
}
